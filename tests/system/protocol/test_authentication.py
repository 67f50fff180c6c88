"""Passkeys: they work, they stay in CONFIG_DB, and a bad one never turns authentication off."""

import hashlib

import pytest

from lab import holds, wait_for
from lab.traffic import Tap

KEY = "correct horse"


def dropped_for_auth(port):
    return port.counter("drop_auth_type") + port.counter("drop_authenticator")


def wait_for_more_frames(*ports):
    """Until the counters cover everything up to now."""
    goals = [port.counter("rx_advertisement") + 6 for port in ports]
    wait_for(
        lambda: all(port.counter("rx_advertisement") >= goal for port, goal in zip(ports, goals)))


@pytest.mark.parametrize("mode", ["simple", "md5", "sha256", "hmac-sha256"])
@pytest.mark.smoke
def test_the_key_is_checked_and_never_leaves_config_db(make_link, mode):
    a, b = make_link(auth_mode=mode, passkey=KEY)
    b.configure(passkey="battery staple")
    wait_for(lambda: a.get("warning") == "auth_mismatch" and a.counter("drop_authenticator"))

    switch = a.switch
    text = "".join(daemon.log for daemon in switch.daemons.values())
    for db in (switch.appl_db, switch.state_db, switch.counters_db):
        text += str([db.hgetall(key) for key in db.keys()])
    assert "auth_mismatch" in text
    for secret in (KEY, KEY.encode().hex(), hashlib.md5(KEY.encode()).hexdigest()[:12],
                   hashlib.sha256(KEY.encode()).hexdigest()[:12]):
        assert secret not in text


@pytest.mark.parametrize("where", ["GLOBAL", "Ethernet0"])
@pytest.mark.parametrize("passkey, words", [
    ("", "passkey is empty"), ("x" * 17, "passkey is too long"), (None, "passkey is missing")])
def test_a_bad_passkey_is_rejected_by_name(make_link, where, passkey, words):
    """Field case 14."""
    a, b = make_link()
    key = "DLDP|GLOBAL" if where == "GLOBAL" else f"DLDP_PORT|{where}"
    for port in (a, b):
        port.switch.write(key, auth_mode="md5", passkey=KEY)
    wait_for_more_frames(a, b)
    dropped = dropped_for_auth(b)

    if passkey is None:
        a.switch.config_db.hdel(key, "passkey")
    else:
        a.switch.write(key, passkey=passkey)
    wait_for(lambda: words in a.switch.config_status(where)["error"])
    wait_for_more_frames(a, b)
    assert dropped_for_auth(b) == dropped and b.is_two_way()


def test_without_a_key_a_restarted_port_is_silent_not_open(lab, make_link):
    a, _ = make_link(auth_mode="md5", passkey=KEY)
    a.switch.syncd.stop()
    a.configure(passkey="")
    with Tap(lab, a) as tap:
        a.switch.syncd.start()
        wait_for(lambda: a.get("warning") == "passkey_unavailable")
        holds(lambda: not tap.dldp() and a.is_forwarding(), 3)
    a.configure(passkey=KEY)
    wait_for(a.is_two_way)


def test_a_new_key_is_never_sent_under_the_old_mode(lab, make_link):
    a, _ = make_link(auth_mode="simple", passkey=KEY)
    a.switch.mgrd.pause()
    with Tap(lab, a) as tap:
        a.configure(auth_mode="hmac-sha256", passkey="never in clear")
        wait_for(lambda: len(tap.dldp()) >= 3)
        a.switch.mgrd.resume()
        wait_for(lambda: tap.dldp()[-1][19] == 0x80)
        assert not any(b"never in clear" in frame for frame in tap.dldp())


@pytest.mark.parametrize("mode", ["md5", "hmac-sha256"])
def test_a_key_rotates_one_end_at_a_time(make_link, mode):
    a, b = make_link(auth_mode=mode, passkey="old")
    accept = f"DLDP_ACCEPT_KEY|{a.name}"
    a.switch.write(accept, passkey="new")
    b.switch.write(accept, passkey="old")
    wait_for_more_frames(a, b)
    for port in (b, a):
        port.configure(passkey="new")
        wait_for_more_frames(a, b)
    for port in (a, b):
        port.switch.config_db.delete(accept)
    wait_for_more_frames(a, b)
    assert dropped_for_auth(a) == dropped_for_auth(b) == 0

    b.configure(passkey="old")
    wait_for(lambda: dropped_for_auth(a))


def test_recorded_hmac_frames_are_useless(lab, make_fast_link):
    a, b = make_fast_link("Ethernet0", auth_mode="hmac-sha256", passkey=KEY * 4)
    other, _ = make_fast_link("Ethernet4", auth_mode="hmac-sha256", passkey=KEY * 4)
    with Tap(lab, b) as recorder:
        lab.cut(a, b)
        wait_for(a.is_blocked)
        lab.mend(a, b)
        wait_for(a.is_two_way)
        recording = recorder.dldp("disable")
    assert recording

    def replay_to(port):
        wait_for_more_frames(port)
        before, disables = port.counter("drop_replay"), port.counter("disables")
        with Tap(lab, port) as tap:
            for frame in recording:
                tap.inject(frame)
        wait_for(lambda: port.counter("drop_replay") >= before + len(recording))
        assert port.counter("disables") == disables

    replay_to(a)
    replay_to(other)
    for switch in (b.switch, a.switch):
        switch.syncd.stop()
        switch.counters_db.flushdb()
        switch.syncd.start()
        wait_for(lambda: a.is_two_way() and b.is_two_way())
        replay_to(a)
