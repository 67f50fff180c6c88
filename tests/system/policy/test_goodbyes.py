"""require_neighbor waits for a neighbour that said goodbye, and only for as long as it should."""

import time

import pytest

from lab import wait_for
from support.gates import become_open, become_sealed, stay_open
from support.policy import PAST_THE_TIMERS_S, change, make_links, no_frame_lost, speak

# Without a goodbye, require_neighbor waits 10 s.
PAST_THE_GRACE_S = 13


def test_a_change_of_protocol_on_many_ports_blocks_none(lab):
    left, right = make_links(lab, 24, protocol="auto", require_neighbor="true",
                             shutdown_mode="hybrid")
    with no_frame_lost(left[-1], right[-1]):
        left[0].switch.configure(protocol="udld")
        stay_open(lab, left + right, PAST_THE_TIMERS_S)
    wait_for(lambda: speak("udld", *left, *right))


def test_the_ends_may_change_protocol_far_apart(lab, make_link):
    a, b = make_link(require_neighbor="true")
    with no_frame_lost(a, b):
        a.configure(protocol="udld")
        stay_open(lab, [a, b], PAST_THE_GRACE_S)
        b.configure(protocol="udld")
        wait_for(lambda: speak("udld", a, b))


def test_auto_waits_its_hold_time_for_a_udld_neighbor(lab, make_link):
    a, b = make_link(protocol="auto", require_neighbor="true", hold_time=20)
    b.configure(protocol="udld")
    wait_for(lambda: speak("udld", a, b))
    stay_open(lab, [a], 4)  # A port that has just started gives its UDLD neighbour 3 s more.
    b.switch.syncd.stop()
    stay_open(lab, [a], PAST_THE_GRACE_S)
    become_sealed(lab, [a], 20)


def test_a_classic_goodbye_is_given_our_own_hold_time(lab, make_link):
    a, b = make_link(extensions="off", require_neighbor="true", hold_time=20)
    b.switch.syncd.stop()
    stay_open(lab, [a], PAST_THE_GRACE_S)
    become_sealed(lab, [a], 20)


def test_a_neighbor_that_is_turned_off_is_given_ten_seconds(lab, make_link):
    a, b = make_link(require_neighbor="true")
    b.configure(admin_mode="disabled")
    stay_open(lab, [a], 5)
    become_sealed(lab, [a], 20)


def change_protocol(lab, port):
    change(port, protocol="udld")


def flap(lab, port):
    lab.plant.set_carrier(port, False)
    wait_for(lambda: port.get("state") == "inactive")
    lab.plant.set_carrier(port, True)
    become_open(lab, [port])


def restart(lab, port):
    port.switch.syncd.stop()
    port.switch.syncd.start()


def crash(lab, port):
    port.switch.syncd.kill()
    port.switch.syncd.start()


@pytest.mark.parametrize("event", [change_protocol, flap, restart, crash])
def test_the_wait_outlasts_what_happens_at_our_end(lab, make_link, event):
    hold_s = 25
    a, b = make_link(require_neighbor="true", hold_time=hold_s)
    stopped_at = time.monotonic()
    b.switch.syncd.stop()
    wait_for(lambda: a.get("peer_left") == "true")
    event(lab, a)
    stay_open(lab, [a], stopped_at + hold_s - 2 - time.monotonic())
    become_sealed(lab, [a], 20)
