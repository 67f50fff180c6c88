"""`dldp show metrics` and the sample alerts, as judged by promtool."""

import re

from support.cli import CLI, diagnosis, run, show_json
from support.metrics import ALERTS, assert_firing, metrics, promtool
from lab import wait_for


def test_a_fault_shows_and_raises_its_alert(lab, make_fast_link, tmp_path):
    a, b = make_fast_link()
    wait_for(lambda: b.counter("rx_advertisement") and b.get("interval_ms") == "300")
    samples = metrics(b.switch)
    assert samples['dldp_port_neighbors{port="Ethernet0",state="two_way"}'] == "1"
    assert samples['dldp_port_interval_seconds{port="Ethernet0"}'] == "0.3"
    assert int(samples['dldp_port_received_frames_total{port="Ethernet0",kind="advertisement"}'])
    assert_firing(tmp_path, samples, [])

    lab.cut(a, b)
    wait_for(lambda: b.is_blocked() and b.counter("disables"))
    samples = metrics(b.switch)
    for series in ('blocked{port="Ethernet0"}', 'state{port="Ethernet0",state="disable"}',
                   'disable_reason{port="Ethernet0",reason="neighbor_silent"}',
                   'neighbor_info{port="Ethernet0",neighbor="a Ethernet0"}'):
        assert samples[f"dldp_port_{series}"] == "1"
    assert_firing(tmp_path, samples, ["DldpOneWayLink"])


def test_stale_states_are_left_out(link, tmp_path):
    switch = link[0].switch
    switch.syncd.kill()
    wait_for(lambda: metrics(switch)["dldp_stale"] == "1")
    samples = metrics(switch)
    assert not any(series.startswith("dldp_port_state") for series in samples)
    assert_firing(tmp_path, samples, ["DldpDaemonDown"])


def test_a_redis_that_is_away_raises_an_alert(lab, tmp_path):
    switch = lab.switch("a", start=False)
    switch.redis.kill()
    assert metrics(switch) == {"dldp_stale": "1"}
    assert_firing(tmp_path, metrics(switch), ["DldpStateStale"])


def test_odd_names_are_escaped(link, tmp_path):
    switch = link[0].switch
    switch.write('DLDP_PORT|a"b\\c', admin_mode="enabled")
    wait_for(lambda: len(switch.state_db.keys("DLDP_CONFIG_STATUS_TABLE|*")) == 3)
    assert_firing(tmp_path, metrics(switch), ["DldpConfigRejected"])


def test_the_alerts_are_valid_and_use_only_our_metrics():
    promtool("check", "rules", ALERTS)
    source = (CLI / "dldp_cli" / "metrics.py").read_text()
    for name in re.findall(r"\bdldp_(\w+)", ALERTS.read_text()):
        assert f'    "{name}": "' in source


def test_a_route_into_a_block_raises_an_alert(make_blocked_link, tmp_path):
    _, b = make_blocked_link()
    assert metrics(b.switch)['dldp_port_still_used{port="Ethernet0"}'] == "0"
    b.switch.namespace.run("ip", "route", "add", "default", "dev", b.name)
    wait_for(lambda: b.enforcement()["still_used_by"])
    assert_firing(tmp_path, metrics(b.switch), ["DldpBlockedPortStillUsed", "DldpOneWayLink"])


def test_a_warning_of_dldporchd_shows_everywhere(link, tmp_path):
    _, b = link
    switch = b.switch
    b.ip_set("mode", "dormant", "state", "dormant")
    wait_for(lambda: b.enforcement()["warning"])
    detail = b.enforcement()["warning_detail"]
    samples = metrics(switch)
    assert samples['dldp_port_enforcement_warning{port="Ethernet0",warning="foreign_dormant"}']
    assert_firing(tmp_path, samples, ["DldpEnforcementWarning"])

    assert show_json(switch)["ports"][0]["problems"] == ["foreign_dormant"]
    assert f"foreign_dormant: {detail}" in run(switch, "show", "interface")
    [record] = show_json(switch, "interface")["ports"]
    assert (record["enforcement_warning"], record["enforcement_warning_detail"]) == (
        "foreign_dormant", detail)
    assert detail in diagnosis(b, "another program keeps it dormant")
