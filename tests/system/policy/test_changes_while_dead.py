"""Settings that change while dldpsyncd is dead, so that its neighbour has had no goodbye."""

import pytest

from lab import wait_for
from support.gates import become_open, become_sealed, stay_open
from support.policy import PAST_THE_TIMERS_S, change, kernels_answer, no_frame_lost, speak


def change_while_dead(port, **settings):
    port.switch.syncd.kill()
    change(port, **settings)
    port.switch.syncd.start()


@pytest.mark.parametrize("protocol", ["dldp", "udld"])
def test_a_port_that_was_turned_off_still_says_goodbye(lab, make_link, protocol):
    a, b = make_link(protocol=protocol)
    with no_frame_lost(a, b):
        change_while_dead(a, admin_mode="disabled")
        stay_open(lab, [a, b], PAST_THE_TIMERS_S)
    assert not b.neighbors()


@pytest.mark.parametrize("settings", [{"admin_mode": "disabled"}, {"protocol": "udld"},
                                      {"port_id": 77}], ids=lambda settings: next(iter(settings)))
def test_a_fast_neighbor_forgets_what_the_port_was(lab, make_fast_link, settings):
    a, b = make_fast_link(disable_on="any_neighbor", shutdown_mode="hybrid")
    wait_for(lambda: kernels_answer(a, b))
    [former] = b.neighbors()
    with no_frame_lost(a, b):
        change_while_dead(a, **settings)
        stay_open(lab, [a, b], 6)
        wait_for(lambda: former not in b.neighbors(), 15)


def test_auto_follows_a_neighbor_that_comes_back_with_udld(lab, make_link):
    a, b = make_link(protocol="auto")
    wait_for(lambda: kernels_answer(a, b))
    with no_frame_lost(a, b):
        change_while_dead(a, protocol="udld")
        wait_for(lambda: speak("udld", a, b), 30)
    lab.cut(b, a)
    become_sealed(lab, [a])


def test_turning_off_a_held_port_releases_its_neighbor_too(lab, make_fast_link):
    a, b = make_fast_link()
    change(a, shutdown_mode="hybrid")
    lab.cut(a, b)
    become_sealed(lab, [a, b])
    lab.mend(a, b)

    a.configure(admin_mode="disabled")
    become_open(lab, [a, b], 15)
    wait_for(lambda: not b.neighbors())
    stay_open(lab, [a, b], 3)
