"""Flap damping and the mass-failure guard."""

import pytest

from lab import holds, wait_for


@pytest.mark.smoke
def test_flap_damping_holds_a_repeat_offender_and_survives_a_restart(lab, make_blocked_link):
    a, b = make_blocked_link(flap_damping=12)
    assert b.get("damping") == "0"
    lab.mend(a, b)
    wait_for(lambda: a.is_two_way() and b.is_two_way() and b.get("interval_ms") == "300")

    lab.cut(a, b)
    wait_for(lambda: b.get("damping") == "12" and a.is_blocked())
    b.switch.syncd.kill()
    b.switch.syncd.start()
    lab.mend(a, b)
    holds(lambda: a.get("dldp_down") == b.get("dldp_down") == "true", 9)
    assert b.get("warning") == "flap_damping"
    wait_for(lambda: a.is_two_way() and b.is_two_way())


def four_links(make_fast_link, percent):
    links = [make_fast_link(f"Ethernet{number}") for number in range(4)]
    switch = links[0][1].switch
    switch.configure(mass_failure_percent=percent)
    wait_for(lambda: switch.appl_db.hget("DLDP_GLOBAL_TABLE:GLOBAL",
                                         "mass_failure_percent") == str(percent))
    return links


@pytest.mark.smoke
def test_mass_failure_raises_an_alarm_instead_of_isolating_the_switch(lab, make_fast_link):
    links = four_links(make_fast_link, 50)
    switch = links[0][1].switch
    lab.plant.route({a: [] for a, _ in links[:3]})
    wait_for(lambda: all(b.get("warning") == "mass_failure" for _, b in links[:3]))
    holds(lambda: all(port.is_forwarding() for link in links for port in link), 5)
    assert switch.syncd.log.count("mass_failure:") == 1

    # Once it is no longer a mass failure, what remains is a real fault.
    lab.plant.route({a: [b] for a, b in links[1:3]})
    wait_for(links[0][1].is_blocked)
    wait_for(lambda: all(b.is_two_way() for _, b in links[1:]))
    wait_for(lambda: "Ethernet0: one-way link" in switch.syncd.log)
    assert switch.syncd.log.count("one-way link") == 1


def test_the_guard_is_off_by_default(lab, make_fast_link):
    """Field case 6, in mid-run."""
    links = four_links(make_fast_link, 0)
    lab.plant.route({a: [] for a, _ in links})
    wait_for(lambda: all(b.is_blocked() and b.get("warning") == "nothing_heard" for _, b in links))
