"""Our commands within SONiC's."""

import json

import pytest

from support.cli import config_of, row_of
from lab import wait_for
from support.sonic_cli import Host


def add_ports(switch, *numbers):
    for number in numbers:
        switch.write(f"PORT|Ethernet{number}", alias=f"etp{number // 4 + 1}")


@pytest.fixture
def switch(lab):
    switch = lab.switch("a", start=False)
    add_ports(switch, 0, 4, 8)
    return switch


@pytest.fixture
def host(tmp_path, switch):
    return Host(tmp_path, switch)


def test_all_three_commands(tmp_path, make_blocked_link):
    _, b = make_blocked_link()
    add_ports(b.switch, 0)
    host = Host(tmp_path, b.switch)
    assert "See: show dldp diagnose" in host.run("show dldp")
    assert "etp1: our receive direction is dead" in host.run("show dldp diagnose etp1",
                                                             SONIC_CLI_IFACE_MODE="alias")
    wait_for(lambda: b.counter("disables"))
    host.run("sonic-clear dldp statistics")
    wait_for(lambda: not b.counter("disables"))
    host.run("config dldp reset etp1", SONIC_CLI_IFACE_MODE="alias")
    wait_for(b.is_forwarding)


def test_other_commands_do_not_pay_for_ours(host):
    assert "dldp" in host.run("show -?") and "diagnose" in host.run("show dldp -?")
    assert not {"redis", "tabulate", "dldp_cli.show"} & set(host.run("show modules").split())


def test_ports_come_from_the_port_table_and_saving_is_left_to_sonic(host, switch):
    result = host.call("config dldp interface enable Ethernet0,Ethernet1")
    assert result.returncode == 2 and "allowed: Ethernet0, Ethernet4, Ethernet8" in result.stderr
    assert config_of(switch) == {}
    host.run("config dldp interface enable all")
    assert set(config_of(switch)) == {f"DLDP_PORT|Ethernet{number}" for number in (0, 4, 8)}
    assert not (switch.directory / "redis.rdb").exists()


def test_aliases(host, switch):
    assert host.call("config dldp interface enable etp2").returncode == 2
    host.environment["SONIC_CLI_IFACE_MODE"] = "alias"
    host.run("config dldp interface enable etp2-3")
    assert set(config_of(switch)) == {"DLDP_PORT|Ethernet4", "DLDP_PORT|Ethernet8"}
    assert row_of(host.run("show dldp"), "etp2").startswith("etp2 off")
    [record] = json.loads(host.run("show dldp interface etp3 --json"))["ports"]
    assert record["port"] == "Ethernet8"
    assert host.complete("config dldp interface enable e") == ["etp1", "etp2", "etp3"]


def test_completion(host, switch):
    assert host.complete("show dldp d") == ["diagnose"]
    assert host.complete("sonic-clear dldp s") == ["statistics"]
    assert host.complete("config dldp work-mode ") == ["enhanced", "normal"]
    assert host.complete("config dldp interface enable Ethernet0,Ethernet8") == [
        "Ethernet0,Ethernet8"]
    switch.redis.kill()
    assert host.complete("config dldp interface enable E") == []


def test_completion_with_click_7(host):
    assert host.run("config complete-as-click-7 dldp work-mode").split() == ["enhanced", "normal"]
    assert host.run("config complete-as-click-7 dldp interface enable").split() == [
        "Ethernet0", "Ethernet4", "Ethernet8", "all"]


def test_namespaces(lab, host, switch):
    asics = [lab.switch(f"asic{number}", start=False) for number in (0, 1)]
    add_ports(asics[0], 0, 4)
    add_ports(asics[1], 8, 12)
    (switch.directory / "database_global.json").write_text(json.dumps({"INCLUDES": [
        {"include": "database_config.json"},
        {"container_name": "dpu0", "include": "../dpu0/database_config.json"},
        *({"namespace": asic.name, "include": f"../{asic.name}/database_config.json"}
          for asic in asics)]}))

    host.run("config dldp enable")
    host.run("config dldp -n asic1 interval 2")
    host.run("config dldp interface enable Ethernet4-8")
    on = {"admin_mode": "enabled"}
    assert config_of(switch) == {}
    assert config_of(asics[0]) == {"DLDP|GLOBAL": on, "DLDP_PORT|Ethernet4": on}
    assert config_of(asics[1]) == {"DLDP|GLOBAL": {**on, "interval": "2"},
                                   "DLDP_PORT|Ethernet8": on}

    def shown(options):
        ports = json.loads(host.run(f"show dldp interface --json {options}"))["ports"]
        return [(port["namespace"], port["port"]) for port in ports]

    assert shown("") == [("asic0", "Ethernet4"), ("asic1", "Ethernet8")]
    assert shown("-n asic1") == [("asic1", "Ethernet8")]
    assert "asic1: dldpsyncd is not running" in host.run("show dldp")
    assert 'dldp_enabled{asic="asic1"} 1' in host.run("show dldp metrics")
    assert "allowed: asic0, asic1" in host.call("show dldp -n asic7").stderr
    assert host.call("config dldp interface enable Ethernet0 -n asic1").returncode == 2
    assert host.complete("show dldp -n ") == ["asic0", "asic1"]

    assert "choose one with -n" in host.call("show dldp running-config").stderr
    host.run("config dldp unset interval")
    saved = host.directory / "saved.json"
    saved.write_text(host.run("show dldp running-config"))
    host.run("config dldp interface remove all")
    assert "DLDP_PORT|Ethernet8: no such port" in host.call(
        f"config dldp load {saved} -n asic0").stderr
    assert host.run(f"config dldp load --replace {saved}").splitlines() == [
        "asic0: DLDP_PORT|Ethernet4: admin_mode (unset) -> enabled",
        "asic1: DLDP_PORT|Ethernet8: admin_mode (unset) -> enabled", "2 settings changed."]

    # What one ASIC would reject is written to none.
    host.run("config dldp auth-mode hmac-sha256 key -n asic1")
    assert "asic1: GLOBAL: extensions" in host.call("config dldp extensions off").stderr
    assert config_of(asics[0])["DLDP|GLOBAL"] == on
