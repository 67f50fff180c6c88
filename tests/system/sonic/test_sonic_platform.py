"""What `--platform sonic` adds to all three daemons."""

import pytest

from lab import holds, wait_for
from lab.traffic import Tap
from support.sonic_box import MARKER, boxes


@pytest.fixture
def make_box(lab):
    with boxes(lab) as make:
        yield make


@pytest.fixture
def box(make_box):
    return make_box()


def test_nothing_starts_before_sonic_is_ready(lab, box):
    port = box.add_port("Ethernet0")
    box.switch.config_db.set(MARKER, 0)
    with Tap(lab, port) as tap:
        box.switch.start()
        wait_for(lambda: "waiting for CONFIG_DB_INITIALIZED" in box.switch.mgrd.log)
        holds(lambda: not tap.dldp() and not box.switch.config_db.keys("LOGGER|*"), 2)
        box.switch.config_db.set(MARKER, 1)
        wait_for(lambda: "waiting for swss" in box.switch.mgrd.log)
        holds(lambda: not tap.dldp() and not box.switch.appl_db.keys("*"), 2)
    box.swss.start_cold()
    wait_for(port.is_two_way)


def test_new_port_waits_for_its_own_readiness(box):
    box.boot("Ethernet0")
    box.switch.state_db.hset("PORT_TABLE|Ethernet4", "host_tx_ready", "false")
    port = box.add_port("Ethernet4", create=False)
    wait_for(lambda: "Ethernet4: DLDP will start when" in box.switch.mgrd.log)
    holds(lambda: not port.row(), 2)
    box.swss.add_port(port.name)
    wait_for(port.is_two_way)


def test_ports_that_share_a_mac_and_an_index_are_told_apart(lab, box):
    first, second = box.boot("Ethernet0", "Ethernet1")
    assert first.link()["address"] == second.link()["address"]
    assert [list(box.far_end[port].neighbors()) for port in (first, second)] == [
        [f"{box.mac}|1"], [f"{box.mac}|2"]]

    lab.cross(first, box.far_end[first], second, box.far_end[second])
    wait_for(lambda: first.is_blocked() and second.is_blocked())


def test_one_instance_for_each_asic(make_box):
    """The namespaces of one chassis may have the same MAC."""
    asic0, asic1 = make_box("asic0"), make_box("asic1")
    asic1.mac = asic0.mac
    asic1.switch.write("DEVICE_METADATA|localhost", mac=asic0.mac)
    bad, = asic0.boot("Ethernet0")
    good, = asic1.boot("Ethernet64")
    writes = len(asic1.swss.taken)

    asic0.block(bad)
    assert good.is_two_way() and len(asic1.swss.taken) == writes
    asic0.switch.stop()
    asic0.switch.release()
    assert asic0.acl_keys() == [] and asic1.swss.punts(good.name)


def test_log_level_follows_logger(box):
    box.switch.write("LOGGER|dldpsyncd", LOGLEVEL="INFO")
    port, other = box.boot("Ethernet0", "Ethernet4")
    config_db = box.switch.config_db
    for program in ("dldpmgrd", "dldporchd"):
        wait_for(lambda: config_db.hgetall(f"LOGGER|{program}") == {"LOGLEVEL": "NOTICE",
                                                                    "LOGOUTPUT": "SYSLOG"})
    assert config_db.hget("LOGGER|dldpsyncd", "LOGLEVEL") == "INFO"
    port.configure(admin_mode="disabled")
    wait_for(lambda: "Ethernet0: DLDP is off" in box.switch.syncd.log)

    for program, daemon in box.switch.daemons.items():
        assert "level is NOTICE" not in daemon.log
        box.switch.write(f"LOGGER|{program}", LOGLEVEL="DEBUG")
        wait_for(lambda: "the log level is DEBUG" in daemon.log)
        box.switch.write(f"LOGGER|{program}", LOGLEVEL="LOUD")
        wait_for(lambda: 'ignoring LOGLEVEL "LOUD"; allowed: EMERG' in daemon.log)


def test_warm_restart_of_the_container_is_counted(box):
    box.boot("Ethernet0")

    def all_report(count, state):
        return lambda: all(box.warm_state(program) == {"restore_count": count, "state": state}
                           for program in box.switch.daemons)

    wait_for(all_report("0", "disabled"))
    for enable, count, state in [("true", "1", "reconciled"), ("true", "2", "reconciled"),
                                 ("false", "0", "disabled")]:
        box.switch.state_db.hset("WARM_RESTART_ENABLE_TABLE|dldp", "enable", enable)
        box.switch.stop()
        box.switch.start()
        wait_for(all_report(count, state))


def test_plain_linux_touches_no_sonic_table(link):
    switch = link[0].switch
    keys = switch.config_db.keys("*") + switch.appl_db.keys("*") + switch.state_db.keys("*")
    assert [key for key in keys if not key.startswith("DLDP")] == ["DEVICE_METADATA|localhost"]


def test_the_manuals_platform_check(box):
    """Its last two steps block a good link at one end, and release it."""
    for switch in (box.switch, box.peer):
        switch.configure(shutdown_mode="manual", fast_interval_ms=0)
    port = box.add_port("Ethernet0")
    box.boot()
    wait_for(lambda: port.is_two_way() and box.far_end[port].is_two_way())

    port.configure(shutdown_mode="auto", auth_mode="simple", passkey="check")
    wait_for(port.is_blocked)
    assert box.swss.drops(port.name) and box.far_end[port].is_forwarding()
    box.switch.config_db.hdel("DLDP_PORT|Ethernet0", "auth_mode", "passkey")
    wait_for(port.is_two_way)
