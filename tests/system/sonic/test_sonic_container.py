"""The container: its daemons are kept running, stopped with a goodbye, and dumped."""

import contextlib
import os
import shutil

import pytest

from lab import holds, wait_for
from lab.switch import PROGRAMS
from lab.traffic import Tap, is_sealed
from support import snmp
from support.sonic_box import MARKER, boxes, is_dormant
from support.sonic_container import CONFIGURATION, DOCKER, Container


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make(separate_servers=True)


@pytest.fixture
def container(box):
    container = Container(box.switch)
    box.switch.write("FEATURE|dldp", state="enabled")
    box.switch.config_db.set(MARKER, 1)
    box.swss.start_cold()
    container.start()
    yield container
    container.kill()
    print(container.log)
    assert "Sanitizer" not in container.log


@pytest.fixture
def ports(box, container):
    blocked, good = box.add_port("Ethernet0"), box.add_port("Ethernet4")
    box.wait_until_good(blocked, good)
    box.block(blocked)
    return blocked, good


def test_each_critical_process_runs_and_is_restarted(box, container, ports):
    blocked, good = ports
    with box.swss.always(lambda: box.swss.drops(blocked.name)):
        for program in PROGRAMS:
            wait_for(container.is_healthy)
            before = container.control("pid", program)
            container.control("signal", "KILL", program)
            wait_for(lambda: container.control("pid", program) not in (before, "0\n"))
        wait_for(container.is_healthy)
        wait_for(lambda: blocked.is_blocked() and good.is_two_way())


def test_the_sub_agent_runs_if_the_image_has_it(box):
    switch = box.switch
    (switch.directory / "optional").mkdir()
    shutil.copy(DOCKER / "snmp.conf", switch.directory / "optional")
    container = Container(switch)
    container.command[-1] = shutil.copy(CONFIGURATION, switch.directory)
    container.environment["PATH"] += f"{os.pathsep}{snmp.PROGRAM.parent}"
    with contextlib.closing(snmp.Snmp(switch, sonic=True)) as servers:
        servers.start_servers()
        container.start()
        try:
            wait_for(lambda: servers.get("1.1.0"))
        finally:
            container.kill()


def test_pre_shutdown_says_goodbye_and_keeps_blocks(lab, box, container, ports):
    blocked, good = ports
    far_end = box.far_end[good]
    with box.swss.always(lambda: box.swss.drops(blocked.name) and box.swss.punts(good.name)):
        with Tap(lab, good) as tap:
            container.shut_down()
            wait_for(lambda: tap.dldp("flush"))
        wait_for(lambda: far_end.get("peer_left") == "true")
        holds(far_end.is_forwarding, 3)
        assert is_sealed(lab, blocked)

        container.start()
        wait_for(lambda: far_end.is_two_way() and good.is_two_way() and blocked.is_blocked())


def test_pre_shutdown_keeps_blocks_if_it_cannot_ask(box, container, ports):
    box.switch.databases.server_of["CONFIG_DB"].kill()
    container.act("pre_shutdown.py")
    assert is_dormant(ports[0]) and box.swss.drops(ports[0].name)


def test_debug_dump_tells_all_but_the_keys(box, container, ports):
    switch = box.switch
    switch.configure(passkey="secret-global")
    ports[1].configure(passkey='secret"quoted')
    switch.write("DLDP_ACCEPT_KEY|GLOBAL", passkey="secret-second")
    switch.write("DLDP_PORT|Ethernet8", password="secret-misspelt")
    switch.config_db.set("DLDP_PORT|Ethernet12", "secret-string")
    wait_for(lambda: all(switch.config_status(name).get("status") == "rejected"
                         for name in ("Ethernet4", "Ethernet8", "Ethernet12")))
    wait_for(container.is_healthy)

    dump = container.act("debug_dump.py")
    assert "secret" not in dump
    for words in ('"passkey": "<hidden>"', '"interval": "1"', '"dldp_down": "true"', "RUNNING",
                  "ACL_RULE_TABLE:DLDPORCHD_DROP_A:BLOCK_Ethernet0", "table netdev dldp", "DORMANT",
                  "ACL_TABLE_TABLE|DLDPORCHD_PUNT_A", "DLDP_COUNTERS:Ethernet0"):
        assert words in dump

    switch.databases.server_of["CONFIG_DB"].kill()
    dump = container.act("debug_dump.py")
    assert "=== CONFIG_DB\nfailed" in dump and '"dldp_down": "true"' in dump
