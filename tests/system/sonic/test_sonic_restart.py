"""SONiC's restarts change no port's state: config reload, swss, and warm reboot."""

import contextlib

import pytest

from lab import holds, wait_for
from lab.traffic import Stream, is_sealed
from support.sonic_box import MARKER, boxes, is_dormant

LAG = "PortChannel1"


@pytest.fixture(params=[False, True], ids=["one_server", "separate_servers"])
def box(lab, request):
    with boxes(lab) as make:
        yield make(separate_servers=request.param)


@pytest.fixture
def ports(box):
    """A blocked port, and a good one that is in a LAG."""
    box.swss.lag_of["Ethernet4"] = LAG
    blocked, good = box.boot("Ethernet0", "Ethernet4")
    # So that whatever leaks from our end is delivered, and can be counted.
    box.far_end[blocked].configure(shutdown_mode="manual")
    key = f"DLDP_PORT_TABLE:{blocked.name}"
    wait_for(lambda: box.peer.appl_db.hget(key, "shutdown_mode") == "manual")
    box.block(blocked)
    return blocked, good


@contextlib.contextmanager
def kernel_is_undisturbed(box, blocked, good):
    with Stream(blocked, box.far_end[blocked]) as leak, Stream(good, box.far_end[good]) as flow:
        yield
    assert leak.received == 0 and flow.received == flow.sent > 0


def asic_is_undisturbed(swss, blocked, good):
    return swss.always(lambda: swss.drops(blocked.name) and not swss.drops(good.name)
                       and swss.punts(blocked.name) and swss.punts(good.name))


def test_config_reload_under_running_daemons(box, ports):
    blocked, good = ports
    config = box.saved_config()
    writes = len(box.swss.taken)

    def is_steady():
        return blocked.is_blocked() and is_dormant(blocked) and good.is_two_way()

    with kernel_is_undisturbed(box, *ports):
        box.switch.config_db.flushdb()
        wait_for(lambda: "waiting for CONFIG_DB_INITIALIZED" in box.switch.mgrd.log)
        # Half loaded, for longer than it takes on plain Linux to count as whole.
        box.load_config({key: row for key, row in config.items() if "Ethernet" not in key})
        holds(is_steady, 5)
        box.load_config(config)
        good.configure(hold_time=77)
        box.switch.config_db.set(MARKER, 1)
        wait_for(lambda: box.switch.appl_db.hget("DLDP_PORT_TABLE:Ethernet4", "hold_time") == "77")
        holds(is_steady, 1)
    assert len(box.swss.taken) == writes


@pytest.mark.parametrize("keeps_dldp", [True, False], ids=["same", "without_dldp"])
def test_config_reload_with_services_restarted(lab, box, ports, keeps_dldp):
    blocked, good = ports
    config = box.saved_config()
    box.switch.stop()
    box.swss.stop_cold()
    box.switch.config_db.flushdb()
    box.switch.appl_db.flushdb()

    box.switch.start()
    holds(lambda: is_dormant(blocked), 2)
    box.load_config({key: row for key, row in config.items() if keeps_dldp or "DLDP" not in key})
    box.switch.config_db.set(MARKER, 1)
    wait_for(lambda: "waiting for swss" in box.switch.mgrd.log)
    holds(lambda: is_dormant(blocked) and not box.switch.appl_db.keys("*ACL_*"), 2)

    box.swss.start_cold()
    if keeps_dldp:
        wait_for(lambda: is_dormant(blocked) and box.swss.drops(blocked.name))
        wait_for(lambda: blocked.is_blocked() and good.is_two_way())
        assert is_sealed(lab, blocked)
    else:
        wait_for(lambda: not is_dormant(blocked) and not box.switch.state_db.keys("DLDP_PORT*"))
        wait_for(lambda: box.acl_keys() == [])


def test_cold_swss_restart(box, ports):
    blocked, good = ports
    swss = box.swss
    with kernel_is_undisturbed(box, *ports):
        swss.stop_cold()
        box.switch.state_db.delete(*box.switch.state_db.keys("PORT_TABLE|*"))
        wait_for(lambda: blocked.enforcement().get("status") == "pending")
        box.switch.appl_db.flushdb()
        wait_for(lambda: box.switch.appl_db.exists("DLDP_PORT_TABLE:Ethernet0"))
        # The old statuses are still in STATE_DB, and must not pass for acknowledgements.
        holds(lambda: not blocked.is_blocked() and not box.switch.appl_db.keys("*ACL_*"), 2)

        swss.start_cold()
        wait_for(lambda: blocked.is_blocked() and good.is_two_way())
    assert swss.drops(blocked.name) and not swss.drops(good.name) and swss.punts(good.name)


def test_warm_reboot(lab, box, ports):
    blocked, good = ports
    switch, swss = box.switch, box.swss
    writes = len(swss.taken)

    with asic_is_undisturbed(swss, *ports):
        switch.state_db.hset("WARM_RESTART_ENABLE_TABLE|system", "enable", "true")
        assert not swss.has_waiting_entries()
        swss.freeze()
        switch.syncd.stop()
        switch.mgrd.kill()
        switch.orchd.kill()
        for key in switch.state_db.keys("*"):
            if not key.startswith("WARM_RESTART"):
                switch.state_db.delete(key)
            else:
                switch.state_db.hdel(key, "state")
        box.forget_kernel_state()
        for server in switch.databases.servers.values():
            server.client().save()
            server.kill()
            server.start()

        # The ACLs in APPL_DB are all that is left of the block.
        switch.start()
        wait_for(lambda: is_dormant(blocked) and blocked.get("reason") == "restored")
        swss.begin_warm_start()
        # A restore can take longer than we wait for an acknowledgement.
        holds(lambda: not switch.appl_db.keys("*_KEY_SET") and is_dormant(blocked)
              and box.far_end[good].is_forwarding(), 12)
        assert box.warm_state("dldporchd")["state"] == "initialized"

        assert swss.finish_warm_start()
        wait_for(lambda: blocked.is_blocked() and good.is_two_way())
        for program in switch.daemons:
            wait_for(lambda: box.warm_state(program) == {"restore_count": "1",
                                                         "state": "reconciled"})
    assert len(swss.taken) == writes and is_sealed(lab, blocked)

    box.mend(blocked)
    wait_for(blocked.is_two_way)
    assert not swss.drops(blocked.name)


def test_state_db_is_wiped_under_a_running_orchagent(box, ports):
    """The statuses never come back, and neither do the readiness signals."""
    blocked, good = ports
    with kernel_is_undisturbed(box, *ports), asic_is_undisturbed(box.swss, *ports):
        box.switch.state_db.flushdb()
        wait_for(lambda: sorted(box.swss.tables) == ["DLDPORCHD_DROP_B", "DLDPORCHD_PUNT_B"])
        wait_for(lambda: blocked.is_blocked() and good.is_two_way())


def test_restart_while_readiness_signals_are_absent(box, ports):
    blocked, good = ports
    switch = box.switch
    switch.stop()
    switch.config_db.delete(MARKER)
    switch.appl_db.delete("PORT_TABLE:PortInitDone")
    switch.state_db.delete(*switch.state_db.keys("PORT_TABLE|*"))

    with kernel_is_undisturbed(box, *ports), asic_is_undisturbed(box.swss, *ports):
        switch.start()
        wait_for(lambda: good.neighbors() and "waiting for CONFIG_DB" in switch.mgrd.log)
        holds(lambda: is_dormant(blocked), 2)
        switch.config_db.set(MARKER, 1)
        switch.appl_db.hset("PORT_TABLE:PortInitDone", "lanes", 0)
        wait_for(lambda: blocked.is_blocked() and good.is_two_way())
        holds(blocked.is_blocked, 2)


def test_news_from_redis_while_dldporchd_winds_up(box):
    port, = box.boot("Ethernet0")
    switch = box.switch
    for _ in range(5):
        switch.orchd.ask_to_stop()
        while switch.orchd.running:
            switch.state_db.hincrby(f"DLDP_PORT_TABLE|{port.name}", "since")
        assert switch.orchd.wait() == 0, switch.orchd.log
        last_run = port.enforcement()["run"]
        switch.orchd.start()
        wait_for(lambda: port.enforcement()["run"] != last_run and port.is_two_way())
