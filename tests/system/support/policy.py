"""Steps that the tests of the blocking policy share."""

import contextlib

from lab import wait_for
from lab.traffic import Stream

# The slowest verdict on silence at an interval of 1 s comes after 13 s.
PAST_THE_TIMERS_S = 15


def make_links(lab, count, **settings):
    """Two-way links between the new switches a and b, which both have these global settings.
    Returns a's ports, and b's."""
    names = [f"Ethernet{number}" for number in range(count)]
    left, right = (lab.ports(lab.switch(name), names) for name in "ab")
    lab.plant.route({**{a: [b] for a, b in zip(left, right)},
                     **{b: [a] for a, b in zip(left, right)}})
    for ports in left, right:
        for port in ports:
            port.enable()
    for ports in left, right:
        ports[0].switch.enable(**{"interval": 1, **settings})
    for port in left + right:
        wait_for(port.is_two_way)
    return left, right


def speak(protocol, *ports):
    return all(port.is_two_way() and port.get("protocol") == protocol for port in ports)


def kernels_answer(*ports):
    return all([row["kernel_answers"] for row in port.neighbors().values()] == ["true"]
               for port in ports)


def change(port, **settings):
    """Configure the port, and wait until dldpmgrd has passed that on."""
    port.configure(**settings)
    key = f"DLDP_PORT_TABLE:{port.name}"
    if settings.get("admin_mode") == "disabled":
        wait_for(lambda: not port.switch.appl_db.exists(key))
    else:
        wanted = {name: str(value) for name, value in settings.items()}
        wait_for(lambda: port.switch.appl_db.hgetall(key).items() >= wanted.items())


@contextlib.contextmanager
def no_frame_lost(sender, receiver):
    with Stream(sender, receiver) as stream:
        yield
    assert stream.sent and stream.received == stream.sent
