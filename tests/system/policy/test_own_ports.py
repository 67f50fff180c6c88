"""Two of our ports on a plain switch, which floods our frames from each to the other."""

import pytest

from lab import wait_for
from support.gates import become_open, stay_open
from support.policy import PAST_THE_TIMERS_S

DEPARTURES = {
    "unplugged": lambda lab, port: lab.plant.set_carrier(port, False),
    "shut down": lambda lab, port: port.ip_set("down"),
    "deleted": lambda lab, port: lab.plant.unplug(port),
}


def uplinks(lab, **settings):
    switch = lab.switch("a")
    ports = lab.ports(switch, ["eth1", "eth2"])
    lab.connect(*ports)
    switch.enable(interval=1, **settings)
    for port in ports:
        port.enable()
    wait_for(lambda: all(port.is_two_way() for port in ports))
    return ports


@pytest.mark.parametrize("protocol", ["dldp", "udld"])
def test_unplugging_one_uplink_leaves_the_other(lab, protocol):
    leaving, staying = uplinks(lab, protocol=protocol)
    lab.plant.set_carrier(leaving, False)
    stay_open(lab, [staying], PAST_THE_TIMERS_S)

    lab.plant.set_carrier(leaving, True)
    become_open(lab, [leaving, staying])
    wait_for(lambda: leaving.is_two_way() and staying.is_two_way())


@pytest.mark.parametrize("how", DEPARTURES)
def test_the_other_uplink_stays_in_fast_mode(lab, how):
    leaving, staying = uplinks(lab, fast_interval_ms=300, shutdown_mode="hybrid")
    wait_for(lambda: leaving.get("interval_ms") == staying.get("interval_ms") == "300")
    DEPARTURES[how](lab, leaving)
    stay_open(lab, [staying], 4)
