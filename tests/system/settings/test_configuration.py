"""Settings written with plain Redis commands apply live, and bad ones change nothing."""

import pytest

from lab import Port, frames, holds, wait_for
from lab.traffic import Tap


def rejection(switch, name="GLOBAL"):
    wait_for(lambda: switch.config_status(name).get("status") == "rejected")
    return switch.config_status(name)["error"]


def effective(port):
    return port.switch.appl_db.hgetall(f"DLDP_PORT_TABLE:{port.name}")


@pytest.fixture
def port(lab):
    """A port with nothing at the far end, that has been running for a moment."""
    port = lab.port(lab.switch("a"), "eth1")
    port.switch.enable(interval=1)
    port.enable()
    wait_for(port.is_forwarding)
    return port


def test_redis_cli_applies_live_and_a_port_overrides(lab, port):
    switch = port.switch

    def hset(*words):
        switch.namespace.run("redis-cli", "-s", str(switch.redis.socket_path), "-n", "4", "hset",
                             *words)

    with Tap(lab, port) as tap:
        hset("DLDP|GLOBAL", "interval", "2", "dst_mac", "0180-c200-0002")
        wait_for(lambda: any(frames.interval_of(frame) == 2 and frame[:6].hex() == "0180c2000002"
                             for frame in tap.dldp()))
        hset("DLDP_PORT|eth1", "interval", "3", "port_id", "77")
        wait_for(
            lambda: any(frames.interval_of(frame) == 3 and frame[47] == 77 for frame in tap.dldp()))
    assert "01:80:c2:00:00:02" in switch.namespace.run("ip", "maddr", "show", "dev", "eth1")


def test_a_port_runs_only_when_both_switches_are_on(lab, port):
    other = lab.port(port.switch, "eth2")
    other.configure(interval=2)
    wait_for(lambda: port.switch.config_status("eth2"))
    assert effective(other) == {}
    with Tap(lab, port) as tap:
        port.switch.configure(admin_mode="disabled")
        wait_for(lambda: tap.dldp("flush"))


def test_a_bad_value_is_rejected_and_the_last_good_runs_on(port):
    switch = port.switch
    switch.configure(interval=0, work_mode="normal")
    expected = 'DLDP|GLOBAL: interval is "0"; allowed: 1 to 100 seconds'
    assert rejection(switch) == expected
    wait_for(lambda: expected in switch.mgrd.log)

    # Even across a restart, and ports can still be changed meanwhile.
    switch.mgrd.kill()
    switch.mgrd.start()
    port.configure(delaydown=4)
    wait_for(lambda: effective(port).get("delaydown") == "4")
    assert (effective(port)["interval"], effective(port)["work_mode"]) == ("1", "enhanced")

    switch.configure(interval=7)
    wait_for(lambda: effective(port)["work_mode"] == "normal")
    wait_for(lambda: switch.config_status() == {"status": "ok", "error": ""})


def test_a_rejected_port_still_follows_the_global_settings(port):
    port.configure(delaydown=2)
    wait_for(lambda: effective(port)["delaydown"] == "2")
    port.configure(delaydown=9)
    assert rejection(port.switch, "eth1").startswith('DLDP_PORT|eth1: delaydown is "9"')
    port.switch.configure(interval=4)
    wait_for(lambda: effective(port)["interval"] == "4")
    assert effective(port)["delaydown"] == "2"


def test_settings_as_people_type_them_one_at_a_time(lab):
    a, b = lab.link(lab.switch("a"), lab.switch("b"), "eth1")
    b.switch.enable(interval=5, auth_mode="sha256", passkey="secret")
    b.enable()
    for field, value in [("NULL", "NULL"), ("auth_mode", "sha"), ("admin_mode", "Enabled"),
                         ("interval", " 5 "), ("work_mode", "enhance"), ("passkey", "secret"),
                         ("require_neighbor", "True"), ("dst_mac", "010f-e200-0001")]:
        a.switch.configure(**{field: value})
        a.configure(NULL="NULL")
        wait_for(a.switch.config_status)
    a.configure(admin_mode="ENABLE")
    wait_for(a.is_two_way)
    assert a.switch.config_status()["status"] == "ok"


@pytest.mark.parametrize("fields, words", [
    ({"intervall": "5"}, 'unknown field "intervall"; allowed: admin_mode, interval'),
    ({"interval": "9" * 2**20}, '999..."; allowed: 1 to 100'),
    ({"work_mode": "\x1b[2J\nfake"}, r'work_mode is "\x1b[2J\x0afake"'),
    ({"x" * 2**20: "1"}, 'unknown field "xxx'),
], ids=["unknown field", "megabyte value", "control characters", "megabyte field"])
def test_hostile_entries(port, fields, words):
    before = effective(port)
    port.configure(**fields)
    error = rejection(port.switch, "eth1")
    assert words in error and len(error) < 500 and error.isprintable()
    wait_for(lambda: error in port.switch.mgrd.log)
    assert effective(port) == before


def test_a_key_of_the_wrong_type(port):
    port.switch.config_db.set("DLDP|GLOBAL", "enabled")
    assert "not a hash" in rejection(port.switch)
    holds(port.is_forwarding, 1)


@pytest.mark.parametrize("key, name, words", [
    ("DLDP|global", "global", "unknown key; allowed: GLOBAL"),
    ('DLDP_PORT|x"; flush ruleset', 'x"; flush ruleset', "not a port name"),
    ("DLDP_PORT|eth\n1", r"eth\x0a1", "not a port name"),
    ("DLDP_PORT|eth*", "eth*", "not a port name"),
])
def test_bad_keys(port, key, name, words):
    port.switch.write(key, admin_mode="enabled")
    assert words in rejection(port.switch, name)
    assert port.switch.appl_db.keys("DLDP_PORT_TABLE:*") == ["DLDP_PORT_TABLE:eth1"]
    port.switch.config_db.delete(key)
    wait_for(lambda: not port.switch.config_status(name))


def test_port_ids_are_unique_and_survive_a_cold_start(lab):
    switch = lab.switch("a", start=False)
    names = [f"swp{number}" for number in range(300)] + ["Ethernet0", "Ethernet12"]
    switch.enable()
    for name in names:
        switch.write(f"DLDP_PORT|{name}", admin_mode="enabled")

    def ids():
        switch.appl_db.flushdb()
        switch.mgrd.start()
        wait_for(lambda: switch.appl_db.exists("DLDP_GLOBAL_TABLE:GLOBAL"))
        switch.mgrd.stop()
        return {name: effective(Port(switch, name))["port_id"] for name in names}

    first = ids()
    assert len(set(first.values())) == len(names)
    assert (first["Ethernet0"], first["Ethernet12"]) == ("1", "13")
    assert ids() == first


def test_a_port_id_cannot_be_taken_twice(port):
    port.configure(port_id=5)
    wait_for(lambda: port.get("port_id") == "5")
    port.switch.write("DLDP_PORT|aaa", admin_mode="enabled", port_id=5)
    assert 'port_id is "5", which eth1 has' in rejection(port.switch, "aaa")


def test_without_metadata_each_switch_derives_its_own_stable_identity(lab):
    ports = lab.link(lab.switch("a", start=False), lab.switch("b", start=False), "eth1")
    for port in ports:
        port.switch.config_db.flushdb()
        port.switch.enable(interval=1)
        port.enable()
        port.switch.start()
    a, b = ports
    wait_for(a.is_two_way)
    seen = list(a.neighbors())

    b.switch.stop()
    b.switch.appl_db.flushdb()
    wait_for(lambda: not a.neighbors())
    b.switch.start()
    wait_for(a.is_two_way)
    assert list(a.neighbors()) == seen


@pytest.mark.parametrize("options, words", [
    (["--notify-keyspace-events", "El"], "turned them on"),
    (["--rename-command", "CONFIG", ""], "reading it every second"),
    (["--rename-command", "INFO", ""], "refuses INFO"),
], ids=["off", "CONFIG refused", "INFO refused"])
def test_a_redis_without_keyspace_notifications(lab, options, words):
    port = lab.port(lab.switch("a", redis_options=options), "eth1")
    # Only the first daemon to connect finds them off.
    wait_for(lambda: any(words in log for _, log in lab.logs()))
    lab.loop(port)
    port.switch.enable()
    port.enable()
    wait_for(port.is_blocked)


def test_notifications_that_are_turned_off_later(port):
    port.switch.config_db.config_set("notify-keyspace-events", "")
    port.configure(interval=9)
    wait_for(lambda: port.get("interval_ms") == "9000")


def test_notifications_that_another_daemon_turns_back_on(port):
    """dldpmgrd never sees them off, and must still find what changed meanwhile."""
    switch = port.switch
    switch.mgrd.pause()
    with switch.config_db.pipeline() as transaction:
        transaction.config_set("notify-keyspace-events", "")
        transaction.hset("DLDP_PORT|eth1", "interval", 9)
        transaction.execute()
    wait_for(lambda: any(switch.config_db.config_get("notify-keyspace-events").values()))
    switch.mgrd.resume()
    wait_for(lambda: port.get("interval_ms") == "9000")


def test_an_interval_changed_one_end_at_a_time(lab, make_link):
    """Field case 15, between ports that keep to the manuals."""
    a, b = make_link(extensions="off")
    with Tap(lab, a) as tap:
        a.configure(interval=2)
        wait_for(lambda: any(frames.interval_of(frame) == 2 for frame in tap.dldp()))
    wait_for(lambda: b.get("warning") == "interval_mismatch")
    assert b.get("warning_detail") == "our interval is 1 s, the neighbor's is 2 s"
    wait_for(b.is_blocked)
    b.configure(interval=2)
    wait_for(lambda: all(port.is_two_way() and not port.get("warning") for port in (a, b)))


def test_a_steady_link_writes_nothing_to_state_db(link):
    a, _ = link
    wait_for(lambda: a.get("extended") == "true" and a.counter("rx_advertisement") >= 3)
    events = a.switch.state_db.pubsub(ignore_subscribe_messages=True)
    events.psubscribe("__keyspace@6__:*")
    counted = a.counter("rx_advertisement")
    holds(lambda: events.get_message() is None, 10)
    assert a.counter("rx_advertisement") > counted
    events.close()
