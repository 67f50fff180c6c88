"""Whatever another program does to Redis, nftables or the netdev, and whether or not we are
running, a block ends exactly when it should, and leaves nothing behind."""

import pytest

from lab import holds, wait_for
from lab.namespace import Namespace
from lab.switch import Switch
from lab.traffic import Stream, data_flows, is_sealed
from support.blocks import dormancy, is_closed, is_open, nothing_is_left

EX_TEMPFAIL = 75


@pytest.fixture
def blocked(lab, make_fast_link):
    """A far end that forwards, and a blocked port that it can still send to."""
    far, port = make_fast_link()
    far.configure(shutdown_mode="manual")
    lab.cut(port, far)
    wait_for(lambda: port.is_blocked() and far.get("state") == "disable" and far.is_forwarding())
    return far, port


@pytest.mark.parametrize("ending", ["mended meanwhile", "mended later", "released"])
def test_nftables_is_flushed_while_we_are_stopped(lab, blocked, ending):
    far, port = blocked
    switch = port.switch
    switch.orchd.stop()
    switch.namespace.run("nft", "flush ruleset")

    if ending == "released":
        switch.release()
        assert is_open(lab, port) and nothing_is_left(switch)
        return
    if ending == "mended later":
        switch.orchd.start()
        wait_for(lambda: is_closed(lab, port))
    lab.mend(port, far)
    wait_for(lambda: port.get("dldp_down") == "false")
    if ending == "mended meanwhile":
        switch.orchd.start()
    wait_for(lambda: is_open(lab, port) and port.is_forwarding())


def test_a_port_put_in_our_set_while_we_are_stopped_is_not_blocked(lab, link):
    _, port = link
    port.switch.orchd.stop()
    port.switch.namespace.run("nft", f"add element netdev dldp blocked {{ {port.name} }}")
    assert is_sealed(lab, port)
    port.switch.orchd.start()
    wait_for(lambda: is_open(lab, port))
    assert port.counter("disables") == 0


@pytest.mark.parametrize("database, key", [
    ("STATE_DB", "DLDP_PORT_TABLE|Ethernet0"),
    ("STATE_DB", "DLDP_GLOBAL_TABLE|GLOBAL"),
    ("STATE_DB", "DLDP_ENFORCE_TABLE|Ethernet0"),
    ("APPL_DB", "DLDP_PORT_TABLE:Ethernet0"),
    ("APPL_DB", "DLDP_GLOBAL_TABLE:GLOBAL"),
])
def test_a_deleted_row_is_no_order_and_comes_back(blocked, database, key):
    far, port = blocked
    db = port.switch.databases.clients[database]
    with Stream(far, port) as leak:
        assert db.delete(key)
        wait_for(lambda: db.exists(key))
        holds(port.is_blocked, 1)
    assert leak.sent and not leak.received
    assert port.get("dldp_down") == "true"


def test_rows_that_vanish_with_nobody_to_restore_them_lift_no_block(lab, blocked):
    far, port = blocked
    switch = port.switch
    switch.syncd.stop()
    with Stream(far, port) as leak:
        switch.state_db.delete(f"DLDP_PORT_TABLE|{port.name}")
        holds(lambda: is_closed(lab, port), 1)
        switch.orchd.kill()
        switch.state_db.flushdb()
        switch.orchd.start()
        wait_for(port.is_blocked)
    assert leak.sent and not leak.received


def test_an_old_row_written_back_lifts_no_block(lab, make_fast_link):
    a, b = make_fast_link()
    old = b.row()
    lab.cut(a, b)
    wait_for(b.is_blocked)
    b.switch.syncd.stop()
    b.switch.state_db.hset(f"DLDP_PORT_TABLE|{b.name}", mapping=old)
    holds(lambda: is_closed(lab, b), 2)
    b.switch.syncd.start()
    wait_for(lambda: b.get("dldp_down") == "true")
    assert is_closed(lab, b)


def freeze(switch):
    switch.redis.pause()
    return switch.redis.resume


def exhaust_memory(switch):
    switch.state_db.config_set("maxmemory", 1)
    return lambda: switch.state_db.config_set("maxmemory", 0)


def fail_a_snapshot(switch):
    in_the_way = switch.directory / "redis.rdb"
    in_the_way.mkdir()
    switch.state_db.config_set("save", "3600 1")
    switch.state_db.bgsave()
    wait_for(lambda: switch.state_db.info("persistence")["rdb_last_bgsave_status"] == "err")
    return lambda: switch.state_db.config_set("save", "")


def kill(switch):
    switch.redis.kill()
    return switch.redis.start


@pytest.mark.parametrize("trouble", [freeze, exhaust_memory, fail_a_snapshot, kill])
def test_blocks_begin_and_end_without_redis(lab, make_fast_link, trouble):
    a, b = make_fast_link()
    cure = trouble(b.switch)
    lab.cut(a, b)
    wait_for(lambda: is_closed(lab, b))
    lab.mend(a, b)
    wait_for(lambda: is_open(lab, b))

    # The socket is found again without Redis, too.
    b.switch.orchd.kill()
    b.switch.orchd.start()
    lab.cut(a, b)
    wait_for(lambda: is_closed(lab, b))
    cure()
    wait_for(lambda: b.is_blocked() and b.get("dldp_down") == "true")


def test_a_second_set_of_daemons_refuses_to_start(lab, blocked):
    far, port = blocked
    with port.switch.namespace.entered():
        twin = Switch("twin", lab.directory / "twin", Namespace(current=True))
    try:
        twin.databases.start()
        twin.enable()
        twin.write(f"DLDP_PORT|{port.name}", admin_mode="enabled", shutdown_mode="manual")
        with Stream(far, port) as leak:
            twin.start()
            for daemon in twin.daemons.values():
                assert daemon.wait() == EX_TEMPFAIL
                assert "already running in this network namespace" in daemon.log
        assert leak.sent and not leak.received
    finally:
        twin.close()


def test_release_refuses_while_the_daemon_runs(lab, blocked):
    _, port = blocked
    result = port.switch.namespace.call(*port.switch.release_command())
    assert result.returncode == EX_TEMPFAIL and "already running" in result.stderr
    assert is_closed(lab, port)


@pytest.mark.parametrize("running", [True, False])
def test_a_woken_netdev_is_made_dormant_again(lab, blocked, running):
    far, port = blocked
    if not running:
        port.switch.orchd.kill()
    port.ip_set("mode", "default", "state", "up")
    if not running:
        port.switch.orchd.start()
    wait_for(lambda: is_closed(lab, port))
    lab.mend(port, far)
    wait_for(lambda: is_open(lab, port))


def test_a_netdev_renamed_while_we_are_stopped_is_woken(lab, blocked):
    _, port = blocked
    port.switch.orchd.kill()
    port.ip_set("down")
    port.ip_set("name", "other")
    port.name = "other"
    port.ip_set("up")
    port.switch.orchd.start()
    wait_for(lambda: is_open(lab, port))


def test_a_netdev_that_visits_another_namespace_is_still_ours(lab, blocked):
    far, port = blocked
    switch, away = port.switch, lab.switch("away", start=False).namespace
    port.ip_set("netns", away.path)
    wait_for(lambda: port.get("link") == "absent")
    away.run("ip", "link", "set", port.name, "netns", switch.namespace.path, "up")
    wait_for(lambda: is_closed(lab, port))
    lab.mend(port, far)
    wait_for(lambda: is_open(lab, port))


def test_a_port_that_is_down_is_released_whole(lab, blocked):
    _, port = blocked
    port.ip_set("down")
    port.configure(admin_mode="disabled")
    wait_for(lambda: nothing_is_left(port.switch))
    port.ip_set("up")
    wait_for(lambda: is_open(lab, port))


def test_another_program_keeps_its_dormant_state(lab, make_fast_link):
    """As a supplicant does until the port is authorised."""
    a, b = make_fast_link()
    b.ip_set("mode", "dormant", "state", "dormant")
    wait_for(lambda: b.enforcement()["warning"] == "foreign_dormant")

    def block_and_release():
        lab.cut(a, b)
        wait_for(lambda: b.is_blocked() and is_closed(lab, b))
        lab.mend(a, b)
        wait_for(b.is_two_way)

    block_and_release()
    assert dormancy(b) == ("DORMANT", "DORMANT")

    b.ip_set("state", "up")
    wait_for(lambda: b.enforcement()["warning"] == "")
    block_and_release()
    assert dormancy(b) == ("DORMANT", "UP") and data_flows(a, b)
