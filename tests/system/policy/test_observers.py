"""A port in shutdown_mode manual shows what it would do, and makes nobody else do it."""

import pytest

from lab import frames, wait_for
from lab.traffic import Tap
from support.gates import become_open, become_sealed, stay_open
from support.policy import change


def shows(port, reason):
    return (port.get("state"), port.get("reason")) == ("disable", reason)


@pytest.mark.long
def test_its_limit_on_loss_blocks_neither_end(lab, make_fast_link):
    a, b = make_fast_link("Ethernet0")
    make_fast_link("Ethernet4")
    change(a, shutdown_mode="manual", max_loss_percent=1)
    lab.plant.spoil(b, 25)
    wait_for(lambda: shows(a, "lossy"), 120, poll=0.25)
    stay_open(lab, [a, b], 4)
    assert b.counter("disables") == 0


def test_its_any_neighbor_blocks_nobody_on_the_hub(lab):
    observer, good, mute = ports = [lab.port(lab.switch(name), "eth1") for name in "abc"]
    lab.connect(*ports)
    observer.configure(shutdown_mode="manual", disable_on="any_neighbor")
    for port in ports:
        port.switch.enable(interval=1, fast_interval_ms=300)
        port.enable()
    wait_for(lambda: all(port.is_two_way(2) and port.get("interval_ms") == "300" for port in ports))

    lab.plant.route({mute: []})
    wait_for(lambda: observer.get("state") == "disable")
    stay_open(lab, [observer, good], 5)
    assert observer.get("state") == "disable"


def test_its_require_neighbor_leaves_it_speaking_normally(lab):
    port = lab.port(lab.switch("a"), "eth1")
    with Tap(lab, port) as tap:
        port.switch.enable(interval=1)
        port.enable(shutdown_mode="manual", require_neighbor="true", initial_delay=1)
        wait_for(lambda: shows(port, "no_neighbor"))
        stay_open(lab, [port], 3)
        assert {frames.kind_of(frame) for frame in tap.dldp()} <= {"rsy", "advertisement"}


def test_its_flap_damping_holds_no_neighbor(lab, make_fast_link):
    a, b = make_fast_link()
    change(a, shutdown_mode="manual", flap_damping=60)
    for _ in range(2):
        lab.cut(b, a)
        become_sealed(lab, [b])
        lab.mend(b, a)
        become_open(lab, [a, b], 20)
        wait_for(lambda: all(port.is_two_way() and port.get("interval_ms") == "300"
                             for port in (a, b)))
