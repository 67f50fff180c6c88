"""dldpsnmpd, as snmpwalk and snmptrapd see it through snmpd."""

import contextlib
import time

import pytest

from lab import holds, wait_for
from lab.traffic import data_flows, is_sealed
from support.snmp import BID_LINK, ROOT, UNI_LINK, Snmp

UNKNOWN, INITIAL, INACTIVE, UNIDIRECTIONAL, BIDIRECTIONAL = "12345"
DOWN, UP = "23"
TRUE, FALSE = "12"


@pytest.fixture
def serve(lab):
    with contextlib.ExitStack() as stack:
        def start(switch, sonic=False):
            snmp = stack.enter_context(contextlib.closing(Snmp(switch, sonic)))
            snmp.start_servers()
            snmp.agent.start()
            wait_for(lambda: snmp.get("1.1.0"))
            return snmp

        yield start


def index(port):
    return port.link()["ifindex"]


def wait_for_status(snmp, port, oper, link):
    wait_for(lambda: [snmp.get(f"2.2.1.{column}.{index(port)}") for column in (1, 2)]
             == [oper, link])


def wait_for_traps(snmp, port, *kinds):
    expected = [(kind, index(port), port.name) for kind in kinds]
    wait_for(lambda: len(snmp.traps()) >= len(expected))
    holds(lambda: snmp.traps() == expected, 1)


def test_a_walk(lab, serve, make_link):
    a, _ = make_link("eth|1", port_id=300)
    off = lab.port(a.switch, "eth2")
    off.configure(admin_mode="off", passkey="secret")
    a.switch.write("DLDP_PORT|absent", admin_mode="enabled")
    snmp = serve(a.switch)
    neighbor = f"{index(a)}.2.0.0.0.0.2.300"
    expected = {
        "1.1.0": TRUE, "1.2.0": "1", "1.3.0": "2", "1.4.0": '""', "1.5.0": "2",
        f"2.1.1.1.{index(a)}": TRUE, f"2.1.1.1.{index(off)}": FALSE,
        f"2.2.1.1.{index(a)}": BIDIRECTIONAL, f"2.2.1.2.{index(a)}": UP,
        f"2.3.1.3.{neighbor}": "3", f"2.3.1.4.{neighbor}": "3"}
    wait_for(lambda: snmp.walk() == expected)
    assert snmp.walk("snmpbulkwalk") == expected
    assert {suffix: snmp.get(suffix) for suffix in expected} == expected
    for suffix in "1.1", "1.1.0.0", "2.2.1.1.4294967295", "9":
        assert "No Such" in snmp.call("snmpget", f"{ROOT}.{suffix}").stdout
    # snmpd's own IF-MIB knows the port by the same index.
    assert '"eth|1"' in snmp.call("snmpget", f".1.3.6.1.2.1.2.2.1.2.{index(a)}").stdout
    assert snmp.traps() == [] and snmp.agent.log.count("\n") == 1


def test_settings_are_followed_and_cannot_be_set(lab, serve):
    switch = lab.switch("a")
    snmp = serve(switch)
    assert snmp.walk() == {"1.1.0": FALSE, "1.2.0": "5", "1.3.0": "2", "1.4.0": '""', "1.5.0": "2"}
    for auth, shutdown, values in [("md5", "manual", ["4", '""', "3"]),
                                   ("simple", "hybrid", ["3", '""', "4"]),
                                   ("hmac-sha256", "auto", ["1", '""', "2"])]:
        switch.configure(auth_mode=auth, passkey=auth, shutdown_mode=shutdown)
        wait_for(lambda: list(snmp.walk().values())[2:] == values)
    assert "notWritable" in snmp.call("snmpset", f"{ROOT}.1.2.0", "i", "9").stderr


def test_each_status_of_a_port(lab, serve):
    port = lab.port(lab.switch("a"), "eth1")
    snmp = serve(port.switch)
    port.enable()
    wait_for_status(snmp, port, INITIAL, UNKNOWN)
    port.switch.enable()
    wait_for_status(snmp, port, UNKNOWN, UNKNOWN)
    port.ip_set("down")
    wait_for_status(snmp, port, INACTIVE, DOWN)

    # A new netdev of the same name has another index.
    old = index(port)
    lab.plant.unplug(port)
    lab.plant.plug([port])
    lab.loop(port)
    wait_for_status(snmp, port, UNIDIRECTIONAL, DOWN)
    assert snmp.get(f"2.2.1.1.{old}") is None


@pytest.mark.smoke
def test_a_cut_and_its_repair(lab, serve, make_fast_link):
    a, b = make_fast_link()
    snmp = serve(b.switch)
    lab.cut(a, b)
    wait_for_traps(snmp, b, UNI_LINK)
    wait_for_status(snmp, b, UNIDIRECTIONAL, DOWN)
    lab.mend(a, b)
    wait_for_traps(snmp, b, UNI_LINK, BID_LINK)
    wait_for_status(snmp, b, BIDIRECTIONAL, UP)


def test_a_block_that_was_over_before_it_was_seen(lab, serve, make_fast_link):
    """Stopped throughout, dldpsnmpd sees less than it would of a block of any length."""
    a, b = make_fast_link()
    snmp = serve(b.switch)
    wait_for_status(snmp, b, BIDIRECTIONAL, UP)
    snmp.agent.pause()
    for _ in range(2):
        lab.cut(a, b)
        wait_for(lambda: a.is_blocked() and b.is_blocked())
        assert is_sealed(lab, b)
        lab.mend(a, b)
        wait_for(lambda: a.is_two_way() and b.is_two_way() and data_flows(a, b))
    snmp.agent.resume()
    wait_for_traps(snmp, b, UNI_LINK, BID_LINK, UNI_LINK, BID_LINK)


def test_a_start_tells_only_what_stands_and_a_reset_is_no_proof(lab, serve, make_blocked_link):
    over = make_blocked_link("eth1")
    lab.mend(*over)
    a, b = make_blocked_link("eth2")
    wait_for(over[1].is_two_way)
    snmp = serve(b.switch)
    wait_for_traps(snmp, b, UNI_LINK)
    b.switch.request("reset")
    wait_for_status(snmp, b, UNKNOWN, UNKNOWN)
    wait_for_traps(snmp, b, UNI_LINK)
    lab.mend(a, b)
    wait_for_traps(snmp, b, UNI_LINK, BID_LINK)


def test_traps_wait_for_snmpd(lab, serve, make_fast_link):
    a, b = make_fast_link()
    snmp = serve(b.switch)
    wait_for_status(snmp, b, BIDIRECTIONAL, UP)
    snmp.master.kill()
    wait_for(lambda: "lost snmpd" in snmp.agent.log)
    lab.cut(a, b)
    wait_for(b.is_blocked)
    lab.mend(a, b)
    wait_for(b.is_two_way)
    snmp.master.start()
    wait_for_traps(snmp, b, UNI_LINK, BID_LINK)
    wait_for_status(snmp, b, BIDIRECTIONAL, UP)


def test_it_starts_first_and_outlasts_a_frozen_snmpd(lab, make_fast_link):
    a, b = make_fast_link()
    with contextlib.closing(Snmp(b.switch)) as snmp:
        snmp.agent.start()
        wait_for(lambda: "cannot reach snmpd" in snmp.agent.log)
        snmp.start_servers()
        wait_for_status(snmp, b, BIDIRECTIONAL, UP)

        snmp.master.pause()
        wait_for(lambda: "lost snmpd" in snmp.agent.log)
        lab.cut(a, b)
        wait_for(lambda: b.is_blocked() and is_sealed(lab, b))
        snmp.master.resume()
        wait_for_traps(snmp, b, UNI_LINK)
        wait_for_status(snmp, b, UNIDIRECTIONAL, DOWN)


def kill_syncd(switch):
    switch.syncd.kill()
    return switch.syncd.start


def freeze_syncd(switch):
    switch.syncd.pause()
    return switch.syncd.resume


def freeze_redis(switch):
    switch.redis.pause()
    return switch.redis.resume


def kill_redis(switch):
    switch.state_db.save()
    switch.redis.kill()
    return switch.redis.start


def refuse_writes(switch):
    switch.state_db.config_set("maxmemory", 1)
    return lambda: switch.state_db.config_set("maxmemory", 0)


@pytest.mark.parametrize("fail",
                         [kill_syncd, freeze_syncd, freeze_redis, kill_redis, refuse_writes])
def test_a_stale_state_is_unknown(lab, serve, link, fail):
    a, b = link
    snmp = serve(a.switch)
    wait_for_status(snmp, a, BIDIRECTIONAL, UP)
    mend = fail(a.switch)
    lab.cut(b, a)
    wait_for_status(snmp, a, UNKNOWN, UNKNOWN)
    assert {value for name, value in snmp.walk().items() if name.startswith("2.3.1.3")} == {UNKNOWN}
    lab.mend(b, a)
    mend()
    wait_for_status(snmp, a, BIDIRECTIONAL, UP)


def test_rows_that_return_repeat_no_trap(lab, serve, make_fast_link):
    a, b = make_fast_link()
    switch = b.switch
    snmp = serve(switch)
    wait_for_status(snmp, b, BIDIRECTIONAL, UP)
    switch.state_db.save()
    lab.cut(a, b)
    wait_for_traps(snmp, b, UNI_LINK)

    def restart_redis():
        switch.redis.kill()
        switch.redis.start()

    for lose in (switch.state_db.flushdb, restart_redis,
                 lambda: switch.state_db.delete(f"DLDP_HISTORY_TABLE|{b.name}")):
        lose()
        holds(lambda: snmp.get(f"2.2.1.1.{index(b)}") != BIDIRECTIONAL, 2)
        wait_for(lambda: switch.state_db.exists(f"DLDP_HISTORY_TABLE|{b.name}"))
        wait_for_status(snmp, b, UNIDIRECTIONAL, DOWN)
    lab.mend(a, b)
    wait_for_traps(snmp, b, UNI_LINK, BID_LINK)


def test_sonics_indexes_and_aliases(lab, serve, make_fast_link):
    a, b = make_fast_link("Ethernet8", port_id=77)
    b.switch.write("PORT|Ethernet8", alias="etp3")
    for name in "Ethernet0", "Ethernet-BP4", "Ethernet-IB0", "Ethernet-Rec1", "strange":
        b.switch.write(f"PORT|{name}", mtu=9100)
    snmp = serve(b.switch, sonic=True)
    wait_for(lambda: snmp.get("2.2.1.1.9") == BIDIRECTIONAL)
    assert {name.removeprefix("2.1.1.1."): value for name, value in snmp.walk().items()
            if name.startswith("2.1.")} == {"1": FALSE, "9": TRUE, "9004": FALSE, "11000": FALSE,
                                            "12001": FALSE}
    lab.cut(a, b)
    assert wait_for(snmp.traps) == [(UNI_LINK, 9, "etp3")]


def test_a_twin_exits(lab, serve):
    snmp = serve(lab.switch("a"))
    assert snmp.switch.namespace.call(*snmp.agent.command).returncode == 75


@pytest.mark.long
def test_512_ports(lab, serve):
    switches = lab.switch("a"), lab.switch("b")
    near, far = (lab.ports(switch, [f"eth{number}" for number in range(512)])
                 for switch in switches)
    lab.plant.route({**{a: [b] for a, b in zip(near, far)}, **{b: [a] for a, b in zip(near, far)}})
    for port in *near, *far:
        port.enable()
    for switch in switches:
        switch.enable(interval=1)
    snmp = serve(switches[0])

    def statuses():
        return [value for name, value in snmp.walk("snmpbulkwalk").items()
                if name.startswith("2.2.1.1.")]

    wait_for(lambda: statuses() == [BIDIRECTIONAL] * 512, timeout=120, poll=1)
    start = time.monotonic()
    assert len(snmp.walk()) == 5 + 5 * 512
    print(f"snmpwalk took {time.monotonic() - start:.2f} s")

    # Every trap at once.
    snmp.agent.pause()
    lab.plant.route({port: [] for port in far})
    wait_for(lambda: all(port.is_blocked() for port in near), timeout=120, poll=1)
    snmp.agent.resume()
    wait_for(lambda: sorted(name for _, _, name in snmp.traps())
             == sorted(port.name for port in near), poll=1)
