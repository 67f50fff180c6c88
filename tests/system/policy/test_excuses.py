"""The mass-failure guard and a planned stop excuse all silence, and nothing that is heard."""

import pytest

from lab import wait_for
from support.gates import become_sealed, stay_open
from support.policy import PAST_THE_TIMERS_S, make_links


@pytest.mark.parametrize("protocol", ["udld", "dldp"])
def test_the_guard_hides_no_crossing(lab, protocol):
    left, right = make_links(lab, 4, protocol=protocol, mass_failure_percent=25)
    crossed = left[0], right[0], left[1], right[1]
    lab.cross(*crossed)
    become_sealed(lab, crossed)
    stay_open(lab, left[2:] + right[2:], 1)


@pytest.mark.parametrize("protocol", ["udld", "dldp"])
def test_the_guard_hides_no_loop(lab, protocol):
    left, right = make_links(lab, 3, protocol=protocol, mass_failure_percent=25)
    lab.plant.route({left[0]: [left[0]], **{port: [] for port in right}})
    become_sealed(lab, left[:1], 30)
    stay_open(lab, left[1:], 1)


@pytest.mark.parametrize("protocol", ["udld", "dldp"])
def test_a_planned_stop_hides_no_new_loop(lab, make_link, protocol):
    a, b = make_link(protocol=protocol)
    b.switch.syncd.stop()
    wait_for(lambda: not a.neighbors())
    lab.plant.route({a: [a], b: []})
    become_sealed(lab, [a], 30)


@pytest.mark.parametrize("protocol", ["udld", "dldp"])
def test_the_guard_covers_require_neighbor(lab, protocol):
    left, right = make_links(lab, 3, protocol=protocol, extensions="off", work_mode="normal",
                             require_neighbor="true", mass_failure_percent=50)
    right[0].switch.syncd.kill()
    stay_open(lab, left, PAST_THE_TIMERS_S + 2)


@pytest.mark.long
def test_the_guard_holds_when_ports_fall_silent_far_apart(lab):
    """64 ports send in four batches, spread over the interval. At 14 s, the first batch has had its
    10 s of Probes before the last is missed."""
    interval = 14
    left, right = make_links(lab, 64, interval=interval, extensions="off", mass_failure_percent=80)
    stay_open(lab, left, interval + 1)
    right[0].switch.syncd.kill()
    stay_open(lab, left, 3 * interval + 12)
    wait_for(lambda: all(port.get("warning") == "mass_failure" for port in left))
