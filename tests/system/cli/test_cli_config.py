"""`dldp config` and `dldp clear`, against real Redis."""

import os
import pty
import select
import subprocess

import pytest

from support.cli import call, command_for, config_of, refused, run
from lab import wait_for

SECRET = "s3cret-key"


@pytest.fixture
def switch(lab):
    """Four ports and a bridge, and no daemons."""
    switch = lab.switch("a", start=False)
    lab.ports(switch, ["eth0", "eth4", "eth8", "eth12"])
    switch.bridge([])
    return switch


def configured_ports(switch):
    return {key.partition("|")[2] for key in switch.config_db.keys("DLDP_PORT|*")}


def test_a_link_comes_up_through_the_cli_alone(lab):
    ports = lab.link(lab.switch("a"), lab.switch("b", separate_servers=True), "eth1")
    for port in ports:
        run(port.switch, "config", "interval", "1")
        run(port.switch, "config", "auth-mode", "hmac-sha256", SECRET)
        assert "off globally" in call(port.switch, "config", "interface", "enable", "eth1").stderr
        run(port.switch, "config", "enable")
    wait_for(lambda: all(port.is_two_way() for port in ports))

    run(ports[0].switch, "config", "interface", "disable", "eth1")
    run(ports[1].switch, "config", "disable")
    wait_for(lambda: not any(port.row() for port in ports))


def test_values_are_stored_in_their_usual_spelling(switch):
    run(switch, "config", "work_mode", "Enhance")
    run(switch, "config", "dst", "0180-C200-0002")
    run(switch, "config", "interface", "require-neighbour", "eth0", "yes")
    assert config_of(switch) == {
        "DLDP|GLOBAL": {"work_mode": "enhanced", "dst_mac": "01:80:c2:00:00:02"},
        "DLDP_PORT|eth0": {"require_neighbor": "true"}}


@pytest.mark.parametrize("typed, expected", [
    ("eth0,eth8", "eth0 eth8"), ("eth1-8", "eth4 eth8"),
    ("eth8-eth99,eth0", "eth0 eth8 eth12"), ("all", "eth0 eth4 eth8 eth12")])
def test_port_lists(switch, typed, expected):
    run(switch, "config", "interface", "enable", typed)
    assert configured_ports(switch) == set(expected.split())


def test_a_port_may_be_configured_before_it_exists(switch):
    result = call(switch, "config", "interface", "enable", "eth99")
    assert result.returncode == 0 and "no Ethernet port eth99" in result.stderr
    assert configured_ports(switch) == {"eth99"}


@pytest.mark.parametrize("line, words", [
    ("interval 0", "allowed: 1 to 100 seconds"),
    ("interval -1", "allowed: 1 to 100 seconds"),
    ("fast-interval-ms 2", "3 to 999 milliseconds, or 0 for off"),
    ("shutdown-mode never", "allowed: auto, manual, hybrid"),
    ("dst-mac 02:00:00:00:00:01", "a multicast MAC"),
    ("port-id 3", "no such command; allowed:"),
    ("interface punt eth0 none", "no such command; allowed:"),
    ("inte 3", "ambiguous command; allowed: interface, interval"),
    ("interface enable eth0,a/b", "not a port name"),
    ("interface enable eth0,", "not a port name"),
    ("interface enable GLOBAL", "not a port name"),
    ("interface enable eth8-0", "allowed: eth0, eth4, eth8, eth12"),
    ("interface disable eth5", "matches no port"),
    ("interface port-id eth0,eth4 7", "port_id 7 is not unique"),
    ("unset colour", "allowed: admin-mode, interval"),
    ("auth-mode md5", "passkey is missing"),
    ("auth-mode none key", "takes no passkey"),
    ("-n asic0 enable", "no ASIC namespaces")])
def test_bad_input_writes_nothing(switch, line, words):
    assert words in refused(switch, "config", *line.split())


def test_rules_that_span_fields_and_entries(switch):
    run(switch, "config", "auth-mode", "hmac-sha256", "k" * 20)
    assert "extensions" in refused(switch, "config", "interface", "extensions", "all", "off")
    assert "too long" in refused(switch, "config", "interface", "auth-mode", "eth0", "md5")
    assert "passkey is missing" in refused(switch, "config", "unset", "passkey")

    run(switch, "config", "interface", "auth-mode", "eth0", "md5", "short")
    run(switch, "config", "accept-key", "j" * 20)  # eth0 has its own key, and so ignores this.
    assert "eth0: accept_key is too long" in refused(
        switch, "config", "interface", "accept-key", "eth0", "j" * 20)

    run(switch, "config", "interface", "unset", "eth0", "passkey", "auth-mode")
    run(switch, "config", "interface", "enable", "eth4")
    run(switch, "config", "interface", "auth-mode", "eth4", "hmac-sha256")
    run(switch, "config", "auth-mode", "none")
    assert "eth4: extensions" in refused(switch, "config", "extensions", "off")


def test_mode_and_key_are_one_write(switch):
    switch.config_db.config_resetstat()
    run(switch, "config", "auth-mode", "md5", stdin=f"{SECRET}\r\n")
    assert config_of(switch) == {"DLDP|GLOBAL": {"auth_mode": "md5", "passkey": SECRET}}
    assert switch.config_db.info("commandstats")["cmdstat_hset"]["calls"] == 1


def test_passkey_is_asked_for_without_echo(switch):
    ours, theirs = pty.openpty()
    seen = b""

    def appears(words):
        nonlocal seen
        while select.select([ours], [], [], 0)[0]:
            seen += os.read(ours, 1024)
        return words in seen

    with switch.namespace.entered():
        child = subprocess.Popen([*command_for(switch), "config", "passkey"], stdin=theirs,
                                 stdout=theirs, stderr=theirs, start_new_session=True)
    try:
        for prompt in (b"Passkey: ", b"confirmation: "):
            wait_for(lambda: appears(prompt))
            os.write(ours, f"{SECRET}\n".encode())
        assert child.wait(60) == 0
        assert not appears(SECRET.encode())
    finally:
        child.kill()
        os.close(ours)
        os.close(theirs)
    assert config_of(switch) == {"DLDP|GLOBAL": {"passkey": SECRET}}


@pytest.mark.parametrize("words", [
    ["auth-mode", SECRET], ["auth-mode", "md5", SECRET * 2], ["passkey", "two", SECRET],
    ["passkey", f"--{SECRET}"], ["passkey", f'"{SECRET}'], ["accept-key", SECRET * 9],
    ["interface", "passkey", f"{SECRET}/"], ["interface", "auth-mode", "md5", SECRET]])
def test_a_complaint_never_quotes_a_passkey(switch, words):
    assert SECRET not in refused(switch, "config", *words)


def test_unset_and_remove(switch):
    switch.enable(interval=2, delaydown=3)
    for name in ("eth0", "eth4"):
        switch.write(f"DLDP_PORT|{name}", admin_mode="enabled", interval=7)
    run(switch, "config", "interface", "accept-key", "eth0,eth4", SECRET)
    assert config_of(switch)["DLDP_ACCEPT_KEY|eth4"] == {"passkey": SECRET}

    run(switch, "config", "unset", "interval")
    run(switch, "config", "interface", "unset", "eth0", "interval", "accept_key")
    run(switch, "config", "interface", "remove", "eth4")
    assert config_of(switch) == {"DLDP|GLOBAL": {"admin_mode": "enabled", "delaydown": "3"},
                                 "DLDP_PORT|eth0": {"admin_mode": "enabled"}}


def test_a_broken_entry_can_be_mended_step_by_step(switch):
    switch.configure(interval=0, intervall=3)
    switch.config_db.set("DLDP_PORT|eth0", "not a hash")
    result = call(switch, "config", "interval", "2")
    assert result.returncode == 0 and 'unknown field "intervall"' in result.stderr
    assert call(switch, "config", "unset", "intervall").stderr == ""
    run(switch, "config", "interface", "enable", "eth0")
    assert config_of(switch) == {"DLDP|GLOBAL": {"interval": "2"},
                                 "DLDP_PORT|eth0": {"admin_mode": "enabled"}}


def test_settings_survive_a_crash_of_redis(switch):
    run(switch, "config", "interval", "9")
    switch.redis.kill()
    switch.redis.start()
    assert config_of(switch) == {"DLDP|GLOBAL": {"interval": "9"}}


@pytest.mark.parametrize("cause", ["disk", "forbidden"])
def test_it_says_when_redis_cannot_save(switch, cause):
    if cause == "disk":
        (switch.directory / "redis.rdb").mkdir()
    else:
        switch.config_db.execute_command("ACL", "SETUSER", "default", "-save")
    result = call(switch, "config", "interval", "9")
    assert result.returncode == 3 and "will not survive a reboot" in result.stderr
    assert config_of(switch) == {"DLDP|GLOBAL": {"interval": "9"}}


def test_a_write_that_redis_refuses_is_reported_without_the_key(switch):
    switch.config_db.execute_command("ACL", "SETUSER", "default", "-hset")
    result = call(switch, "config", "passkey", SECRET)
    assert result.returncode == 1 and "cannot use CONFIG_DB" in result.stderr
    assert SECRET not in result.stderr


def test_reset_releases_only_the_named_port(make_blocked_link):
    (_, first), (_, second) = make_blocked_link("Ethernet0"), make_blocked_link("Ethernet4")
    assert "matches no port that runs DLDP" in refused(first.switch, "config", "reset", "Ethernet8")
    run(first.switch, "config", "reset", "Ethernet0")
    wait_for(first.is_forwarding)
    assert second.is_blocked()
    run(first.switch, "config", "reset")
    wait_for(second.is_forwarding)


def test_clear_statistics(make_blocked_link):
    (_, first), (_, second) = make_blocked_link("Ethernet0"), make_blocked_link("Ethernet4")
    wait_for(lambda: first.counter("disables") and second.counter("disables"))
    run(first.switch, "clear", "statistics", "Ethernet0")
    wait_for(lambda: not first.counter("disables"))
    assert second.counter("disables")
    run(first.switch, "clear", "statistics")
    wait_for(lambda: not second.counter("disables"))


@pytest.mark.parametrize("line", ["config reset", "clear statistics"])
def test_a_request_needs_the_daemon(switch, line):
    result = call(switch, *line.split())
    assert result.returncode == 1 and "dldpsyncd is not running" in result.stderr
