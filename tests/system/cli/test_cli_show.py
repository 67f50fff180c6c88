"""`dldp show`, against the real daemons."""

import re
import time

import pytest

from support.cli import refused, row_of, run, show_json
from lab import wait_for

VIEWS = [[], ["interface"], ["neighbors"], ["statistics", "all"], ["diagnose", "all"], ["history"]]


def every_output(switch):
    return [run(switch, "show", *words) for words in
            [*VIEWS, *([*view, "--json"] for view in VIEWS), ["metrics"]]]


def test_nothing_configured(lab):
    switch = lab.switch("a")
    wait_for(lambda: "WARNING" not in run(switch, "show"))
    outputs = every_output(switch)
    assert "DLDP is disabled" in outputs[0] and "not configured on any port" in outputs[0]
    assert "matches no port" in refused(switch, "show", "interface", "eth0")


def test_summary_puts_trouble_first(make_link, make_blocked_link):
    _, good = make_link("Ethernet4")
    make_link("Ethernet12")
    _, bad = make_blocked_link("Ethernet20")
    switch = good.switch
    switch.write("DLDP_PORT|Ethernet0", admin_mode="disabled")
    switch.write("DLDP_PORT|Ethernet24", admin_mode="enabled", interval=0)
    wait_for(lambda: switch.config_status("Ethernet24"))

    text = run(switch, "show")
    order = ["Ethernet20", "Ethernet24", "Ethernet4", "Ethernet12", "Ethernet0"]
    assert re.findall(r"^Ethernet\d+", text, re.M) == order
    assert [port["port"] for port in show_json(switch)["ports"]] == order
    assert "5 ports: 2 in trouble, 1 blocked, 2 two-way. See: dldp show diagnose" in text
    assert 'REJECTED: DLDP_PORT|Ethernet24: interval is "0"' in text
    assert re.fullmatch(r"Ethernet20 disable \w+ blocked a Ethernet20 \(last\) .* neighbor_silent",
                        row_of(text, bad.name))
    assert re.fullmatch(r"Ethernet4 advertisement \w+ forwarding a Ethernet4 1 s -",
                        row_of(text, good.name))


def test_neighbors_by_name_and_remembered(lab):
    leaf, spine = lab.switch("leaf1"), lab.switch("spine1")
    near, far = lab.port(leaf, "Ethernet0"), lab.port(spine, "Ethernet12")
    lab.connect(near, far)
    for port in (near, far):
        port.switch.enable(interval=1)
        port.enable()
    wait_for(lambda: near.is_two_way() and near.get("neighbor_host"))
    assert "Ethernet0 spine1 Ethernet12 two_way" in row_of(run(leaf, "show", "neighbors"),
                                                           near.name)

    lab.cut(far, near)
    wait_for(near.is_blocked)
    assert row_of(run(leaf, "show", "neighbors"), near.name) == (
        "Ethernet0 spine1 Ethernet12 last_known - - 02:00:00:00:00:02 13")
    [record] = show_json(leaf, "neighbors")["neighbors"]
    assert (record["port"], record["host"], record["remote_port"]) == (
        "Ethernet0", "spine1", "Ethernet12")


def test_a_classic_neighbor_goes_by_address(make_link):
    a, _ = make_link(extensions="off")
    assert "02:00:00:00:00:02 port 1 two_way" in row_of(run(a.switch, "show", "neighbors"), a.name)


def test_interface_gives_the_rate_in_force_and_each_settings_source(make_fast_link):
    a, _ = make_fast_link()
    wait_for(lambda: a.get("interval_ms") == "300")
    text = run(a.switch, "show", "interface", a.name)
    assert row_of(text, "Interval") == "Interval in force 300 ms"
    assert row_of(text, "interval") == "interval 1 global"
    assert row_of(text, "fast_interval_ms") == "fast_interval_ms 300 port"
    assert row_of(text, "delaydown") == "delaydown 1 default"
    assert show_json(a.switch, "interface")["ports"][0]["interval_ms"] == 300
    assert "300 ms" in row_of(run(a.switch, "show"), a.name)


def test_statistics_are_the_daemons_counters(link):
    a, _ = link
    wait_for(lambda: a.counter("rx_advertisement"))
    a.switch.syncd.kill()
    [record] = show_json(a.switch, "statistics")["ports"]
    assert record["received"]["advertisement"] == a.counter("rx_advertisement")
    text = run(a.switch, "show", "statistics", a.name)
    assert row_of(text, "advertisement").split()[1:] == [
        str(a.counter("tx_advertisement")), str(a.counter("rx_advertisement"))]
    assert f"Ethernet0 {sum(record['sent'].values())} " in " ".join(text.split())


def test_history_survives_a_restart(lab, make_blocked_link):
    a, b = make_blocked_link()
    lab.mend(a, b)
    wait_for(b.is_two_way)
    before = show_json(b.switch, "history", b.name)["history"]
    reasons = [entry["reason"] for entry in before]
    assert reasons[0] == "started" and reasons[-2:] == ["neighbor_silent", "recovered"]
    down, up = before[-2:]
    assert up["down_ms"] > 0 and abs(up["time_ms"] - down["time_ms"] - up["down_ms"]) <= 1

    b.switch.stop()
    b.switch.start()
    wait_for(lambda: [entry["reason"] for entry in show_json(b.switch, "history")["history"]]
             .count("started") == 2)
    assert show_json(b.switch, "history")["history"][:len(before)] == before
    assert re.search(r"^[\d-]{10} [\d:.]{12} +Ethernet0 +disable +active +recovered +[\d.m]+s$",
                     run(b.switch, "show", "history"), re.M)


@pytest.mark.parametrize("daemon", ["dldpmgrd", "dldpsyncd", "dldporchd"])
def test_it_says_when_a_daemon_is_not_running(link, daemon):
    switch = link[0].switch
    assert show_json(switch)["notices"] == []
    switch.daemons[daemon].kill()
    wait_for(lambda: show_json(switch)["notices"])
    for view in VIEWS:
        assert run(switch, "show", *view).startswith(f"WARNING: {daemon} is not running")
    assert show_json(switch)["stale"] == (daemon == "dldpsyncd")
    line = row_of(run(switch, "show"), "Ethernet0")
    assert ("advertisement (stale)" in line) == (daemon == "dldpsyncd")
    assert ("forwarding (stale)" in line) == (daemon == "dldporchd")


def test_a_hung_daemon_is_noticed_and_nothing_is_diagnosed(link):
    switch = link[0].switch
    switch.syncd.pause()
    wait_for(lambda: "dldpsyncd is not responding" in run(switch, "show"))
    text = run(switch, "show", "diagnose", "Ethernet0")
    assert "cannot be diagnosed" in text and "two-way" not in text


def test_no_view_prints_a_passkey(make_link):
    a, _ = make_link(auth_mode="simple", passkey="first-s3cret")
    a.switch.write("DLDP_ACCEPT_KEY|Ethernet0", passkey="second-s3cret")
    a.switch.write("DLDP_PORT|Ethernet4", passkey="idle-s3cret", pass_key="misspelt-s3cret")
    a.switch.configure(passkey="global-s3cret")
    wait_for(lambda: a.switch.config_status("Ethernet4"))
    outputs = every_output(a.switch)
    assert "passkey set port" in " ".join(outputs[1].split())
    assert not any("s3cret" in output for output in outputs)


def test_text_from_redis_is_made_harmless(link):
    a, _ = link
    wait_for(lambda: a.counter("tx_advertisement"))
    switch, nasty = a.switch, b"\x1b[2J\x07\r\n\xc2\x9b\xff\"\\"
    switch.mgrd.kill()
    for daemon in (switch.syncd, switch.orchd):
        daemon.pause()
    for database in (switch.state_db, switch.appl_db, switch.counters_db):
        for key in database.keys("DLDP*"):
            fields = [field for field in database.hkeys(key) if field != "server_id"]
            database.hset(key, mapping=dict.fromkeys([*fields, b"tx_" + nasty], nasty))
    switch.state_db.hset(b"DLDP_NEIGHBOR_TABLE|Ethernet0|" + nasty, "host", nasty)
    switch.state_db.hset(b"DLDP_CONFIG_STATUS_TABLE|" + nasty, "status", "rejected")
    switch.config_db.hset(b"DLDP_PORT|" + nasty, nasty, nasty)
    switch.state_db.set("DLDP_PORT_TABLE|eth9", "not a hash")

    outputs = every_output(switch)
    assert "?[2J" in outputs[0]
    for output in outputs:
        assert re.fullmatch(r"[ -~\n]+", output) and "\\u00" not in output


def test_ages_are_never_negative(link):
    a, _ = link
    a.switch.syncd.kill()
    for key in a.switch.state_db.keys("DLDP_[PN]*"):
        a.switch.state_db.hset(key, "since", int(time.time()) + 86400)
    assert show_json(a.switch)["ports"][0]["age_s"] == 0
    assert show_json(a.switch, "neighbors")["neighbors"][0]["age_s"] == 0
    assert " 0s " in row_of(run(a.switch, "show"), a.name)
