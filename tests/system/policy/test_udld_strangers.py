"""Another network's UDLD, which reaches us in a VLAN, beside our real neighbour's."""

import pytest

from lab import wait_for
from lab.traffic import is_sealed
from support.udld import ECHO, PROBE, RSY, RT, Cisco, make_frame

VLAN_100 = bytes.fromhex("81000064")


def customers(count):
    frames = (make_frame(device=b"CUSTOMER%03d" % number) for number in range(count))
    return [frame[:12] + VLAN_100 + frame[12:] for frame in frames]


@pytest.fixture
def cisco(lab):
    port = lab.port(lab.switch("a"), "eth1")
    with Cisco(lab, port) as cisco:
        port.switch.enable(protocol="udld", interval=1)
        port.enable()
        wait_for(lambda: cisco.heard() and port.is_forwarding())
        yield cisco


def repeat_until(cisco, frames, condition):
    def is_done():
        for frame in frames:
            cisco.inject(frame)
        return condition()

    wait_for(is_done, 30, poll=0.5)


def lists_the_neighbor(cisco):
    return any(b"FOC1234X5YZ" in frame.echo for frame in cisco.heard())


def test_a_stranger_hides_no_empty_echo(lab, cisco):
    cisco.come_up()
    repeat_until(cisco, [*customers(1), make_frame()], lambda: is_sealed(lab, cisco.port))


def test_strangers_yield_their_place_to_the_real_neighbor(lab, cisco):
    crowd = customers(20)
    repeat_until(cisco, crowd, lambda: cisco.port.counter("rx_udld_probe") >= len(crowd))
    repeat_until(cisco, [*crowd, make_frame(PROBE, RT | RSY)], lambda: lists_the_neighbor(cisco))

    listing = make_frame(ECHO, 0, [cisco.heard()[0].id])
    repeat_until(cisco, [*crowd, listing],
                 lambda: "two_way" in [row["state"] for row in cisco.port.neighbors().values()])
    assert not is_sealed(lab, cisco.port)
    repeat_until(cisco, [*crowd, make_frame()], lambda: is_sealed(lab, cisco.port))
