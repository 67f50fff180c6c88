"""Whatever another program does to Redis costs it little, changes no port, and is put right."""

import collections
import shutil

import pytest

from lab import holds, wait_for
from lab.traffic import Stream, data_flows, is_sealed
from support import cli

UNRELATED_DB = 9
STATE_DB_EVENTS = "__keyspace@6__:*"
APPL_DB_EVENTS = "__keyspace@0__:*"


def calls(switch):
    """How often the server has run each command."""
    return collections.Counter({name.removeprefix("cmdstat_"): figures["calls"] for name, figures
                                in switch.state_db.info("commandstats").items()})


def pass_seconds(switch, seconds):
    """By the daemons' clock: each connection asks for the statistics once a second."""
    connections = sum(client["name"] in switch.daemons for client in switch.state_db.client_list())
    start, looks = calls(switch)["info"], 0

    def passed():
        nonlocal looks
        looks += 1
        return calls(switch)["info"] - start - looks >= seconds * connections

    wait_for(passed, poll=0.2)


def rows_of(database):
    return {key: database.type(key) == "hash" and database.hgetall(key)
            for key in database.scan_iter("DLDP*")}


def watch(switch, *patterns):
    """Returns a function that lists the keys written since it was last called."""
    events = switch.state_db.pubsub()
    events.psubscribe(*patterns, "end")
    for _ in (*patterns, "end"):
        assert events.get_message(timeout=60)["type"] == "psubscribe"

    def written():
        switch.state_db.publish("end", "")
        keys = []
        while (channel := events.get_message(timeout=60)["channel"]) != "end":
            keys.append(channel.partition(":")[2])
        return keys

    return written


def settle(switch):
    """Waits until nothing is written to APPL_DB or STATE_DB. Returns what watch() does."""
    written = watch(switch, STATE_DB_EVENTS, APPL_DB_EVENTS)
    wait_for(lambda: pass_seconds(switch, 3) or not written())
    return written


def test_a_big_database_is_walked_once_and_never_held(lab):
    switch = lab.switch("a", start=False, redis_options=["--enable-debug-command", "yes"])
    switch.appl_db.execute_command("DEBUG", "POPULATE", 200_000, "ROUTE_TABLE")
    port = lab.port(switch, "eth1")
    switch.start()
    cli.run(switch, "config", "enable")
    cli.run(switch, "config", "interface", "enable", "eth1")
    lab.loop(port)
    wait_for(port.is_blocked)
    for words in (["show"], ["show", "diagnose"], ["show", "metrics"], ["clear", "statistics"]):
        cli.run(switch, *words)
    written = settle(switch)

    before = calls(switch)
    for _ in range(3):
        switch.redis.client(UNRELATED_DB).flushdb()
        pass_seconds(switch, 2)
    spent = calls(switch) - before
    assert not spent["scan"] and spent["hgetall"] < 200 and not written()

    # Nor does the loss of our own rows need a search.
    switch.state_db.flushdb()
    wait_for(lambda: port.is_blocked() and port.row() and switch.config_status("eth1"))
    assert not (calls(switch) - before)["scan"]

    switch.stop()
    switch.start()
    switch.configure(interval=7)
    wait_for(lambda: switch.appl_db.hget("DLDP_PORT_TABLE:eth1", "interval") == "7")
    assert not calls(switch)["keys"]


def test_a_big_database_that_must_be_polled_gets_rests(lab):
    switch = lab.switch("a", start=False, redis_options=[
        "--enable-debug-command", "yes", "--rename-command", "CONFIG", ""])
    switch.appl_db.execute_command("DEBUG", "POPULATE", 400_000, "ROUTE_TABLE")
    port = lab.port(switch, "eth1")
    switch.enable()
    port.enable()
    # First, or dldpsyncd's first listing may miss the row, and the next is 40 s away.
    switch.mgrd.start()
    wait_for(lambda: switch.appl_db.exists("DLDP_PORT_TABLE:eth1"))
    switch.syncd.start()
    switch.orchd.start()
    wait_for(port.is_forwarding)
    before = calls(switch)
    pass_seconds(switch, 5)
    assert (calls(switch) - before)["scan"] < 400


def test_a_configuration_that_is_swapped_in_is_found(lab):
    port = lab.port(lab.switch("a"), "eth1")
    port.switch.enable()
    wait_for(port.switch.config_status)
    other = port.switch.redis.client(UNRELATED_DB)
    for key in ("DLDP|GLOBAL", "DLDP_PORT|eth1"):
        other.hset(key, "admin_mode", "enabled")
    other.swapdb(4, UNRELATED_DB)
    wait_for(port.is_forwarding)


def alter(database, key):
    database.hset(key, mapping=dict.fromkeys(database.hkeys(key), "x"))


DAMAGE = {
    "deleted": lambda database, key: database.delete(key),
    "expired": lambda database, key: database.pexpire(key, 1),
    "altered": alter,
    "field removed": lambda database, key: database.hdel(key, database.hkeys(key)[-1]),
    "field added": lambda database, key: database.hset(key, "stranger", "x"),
    "retyped": lambda database, key: database.set(key, "x"),
    "renamed": lambda database, key: database.rename(key, f"{key}/old"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_every_row_is_put_back(lab, make_fast_link, damage):
    good, _ = make_fast_link("Ethernet0")
    blocked, far = make_fast_link("Ethernet4")
    switch = good.switch
    # Only our block is left to stop what the far end sends.
    far.configure(shutdown_mode="manual")
    lab.cut(blocked, far)
    wait_for(lambda: blocked.is_blocked() and far.get("state") == "disable" and far.is_forwarding())
    settle(switch)

    with Stream(far, blocked) as leak:
        for database in (switch.state_db, switch.appl_db):
            rows = rows_of(database)
            assert len(rows) >= 3
            for key in sorted(rows):
                DAMAGE[damage](database, key)
                wait_for(lambda: not database.pttl(key) >= 0 and rows_of(database) == rows)
    assert leak.sent and not leak.received
    assert "Ethernet0: one-way" not in switch.syncd.log


@pytest.mark.parametrize("options", [[], ["--rename-command", "CONFIG", ""]],
                         ids=["events", "no events"])
def test_rows_of_an_idle_port_are_put_back(lab, options):
    """Its counters never change, so no write of ours comes across the damage."""
    switch = lab.switch("a", redis_options=options)
    switch.enable()
    switch.write("DLDP_PORT|absent", admin_mode="enabled")
    for database, key in [(switch.counters_db, "DLDP_COUNTERS:absent"),
                          (switch.appl_db, "DLDP_PORT_TABLE:absent"),
                          (switch.state_db, "DLDP_CONFIG_STATUS_TABLE|absent")]:
        row = wait_for(lambda: database.hgetall(key))
        for damage in ("deleted", "altered"):
            DAMAGE[damage](database, key)
            wait_for(lambda: database.hgetall(key) == row)


def test_a_fight_over_a_row_costs_one_write_a_second(link):
    switch = link[0].switch
    key = "DLDP_CONFIG_STATUS_TABLE|Ethernet0"
    written = settle(switch)
    healed = 0

    def fight():
        nonlocal healed
        healed += switch.state_db.delete(key)
        return healed > 4

    start = switch.state_db.time()[0]
    wait_for(fight, poll=0.001)
    assert switch.state_db.time()[0] - start >= 2
    assert set(written()) == {key}


def expire(switch, key):
    switch.config_db.pexpire(key, 1)
    wait_for(lambda: not switch.config_db.exists(key))


@pytest.mark.parametrize("key", ["DLDP|GLOBAL", "DLDP_PORT|Ethernet0"])
def test_an_expired_entry_is_no_order(lab, make_blocked_link, key):
    port, _ = make_blocked_link(auth_mode="md5", passkey="key")
    switch, name = port.switch, key.partition("|")[2]
    entry = switch.config_db.hgetall(key)

    def nothing_changes():
        wait_for(lambda: "expired; write all of it again"
                 in switch.config_status(name).get("error", ""))
        # Longer than dldpmgrd waits for a wiped database to be refilled.
        holds(lambda: port.is_blocked() and port.get("warning") != "passkey_unavailable", 5)
        assert is_sealed(lab, port)

    expire(switch, key)
    nothing_changes()
    switch.redis.client(UNRELATED_DB).flushdb()
    switch.mgrd.kill()
    switch.mgrd.start()
    nothing_changes()
    switch.write(key, delaydown=2)
    nothing_changes()

    switch.write(key, **entry)
    wait_for(lambda: switch.config_status(name).get("status") == "ok")
    switch.config_db.delete(key)
    wait_for(lambda: not is_sealed(lab, port))


def test_a_lost_entry_can_be_turned_off(lab, make_blocked_link):
    port, _ = make_blocked_link()
    expire(port.switch, "DLDP_PORT|Ethernet0")
    wait_for(lambda: "REJECTED: DLDP_PORT|Ethernet0: Redis evicted" in cli.run(port.switch, "show"))
    cli.run(port.switch, "config", "interface", "disable", "Ethernet0")
    wait_for(lambda: not is_sealed(lab, port))


def test_everything_is_evicted(lab, make_fast_link, make_blocked_link):
    good, peer = make_fast_link("Ethernet0", auth_mode="hmac-sha256", passkey="key")
    blocked, far = make_blocked_link("Ethernet4")
    switch = good.switch
    with Stream(good, peer) as passing:
        switch.state_db.config_set("maxmemory-policy", "allkeys-lru", "maxmemory", 1)
        wait_for(lambda: not switch.config_db.dbsize() and not switch.state_db.dbsize())
        holds(peer.is_two_way, 5)
        switch.state_db.config_set("maxmemory", 0)
        wait_for(lambda: good.is_two_way() and blocked.is_blocked())
        holds(blocked.is_blocked, 5)
    assert passing.received == passing.sent and is_sealed(lab, blocked)
    lab.mend(blocked, far)
    wait_for(lambda: data_flows(blocked, far))


def fill_memory(switch):
    switch.state_db.config_set("maxmemory", 1)
    return lambda: switch.state_db.config_set("maxmemory", 0)


def fail_a_snapshot(switch):
    (switch.directory / "redis.rdb").mkdir()
    switch.state_db.config_set("save", "3600 1")
    switch.state_db.bgsave()
    wait_for(lambda: switch.state_db.info("persistence")["rdb_last_bgsave_status"] == "err")
    return lambda: (shutil.rmtree(switch.directory / "redis.rdb"), switch.state_db.config_set(
        "stop-writes-on-bgsave-error", "no"))


@pytest.mark.parametrize("refuse", [fill_memory, fail_a_snapshot])
def test_refused_writes_are_reported_and_made_up_for(lab, make_fast_link, refuse):
    port, far = make_fast_link()
    switch = port.switch
    settle(switch)
    relent = refuse(switch)
    lab.cut(port, far)
    wait_for(lambda: "one-way link" in switch.syncd.log and cli.show_json(switch)["stale"])

    before = calls(switch)
    pass_seconds(switch, 3)
    spent = calls(switch) - before
    assert not spent["select"] and not spent["scan"]

    summary = cli.run(switch, "show")
    assert summary.startswith("WARNING: Redis refuses writes") and "not running" not in summary
    assert "advertisement (stale)" in summary and "forwarding (stale)" in summary
    diagnosis = cli.run(switch, "show", "diagnose")
    assert "cannot be diagnosed" in diagnosis and "No port is in trouble" not in diagnosis
    check = cli.call(switch, "show", "diagnose", "--check")
    assert (check.returncode, check.stdout) == (3, "DLDP UNKNOWN - Redis refuses writes\n")
    metrics = cli.run(switch, "show", "metrics")
    assert "dldp_stale 1" in metrics and "dldp_port_" not in metrics
    assert switch.syncd.log.count("STATE_DB refuses writes") == 1

    relent()
    wait_for(lambda: not cli.show_json(switch)["stale"])
    wait_for(lambda: port.is_blocked() and port.get("state") == "disable")
    wait_for(lambda: port.counter("disables") == 1)
    assert not any(row["state"] == "two_way" for row in port.neighbors().values())


@pytest.mark.long
def test_a_frozen_redis_is_reported_and_caught_up_with(lab, make_fast_link):
    port, far = make_fast_link()
    switch = port.switch
    switch.redis.pause()
    lab.cut(port, far)
    wait_for(far.is_blocked)
    commands = [cli.start(switch, "show", *words) for words in ([], ["diagnose"], ["metrics"])]
    outputs = [(*command.communicate(timeout=120), command.returncode) for command in commands]
    for out, error, status in outputs[:2]:
        assert (out, status) == ("", 1) and "cannot use CONFIG_DB" in error
    out, error, status = outputs[2]
    assert status == 0 and "cannot use CONFIG_DB" in error
    assert [line for line in out.splitlines() if line[0] != "#"] == ["dldp_stale 1"]

    switch.redis.resume()
    wait_for(lambda: port.is_blocked() and port.get("state") == "disable")
    wait_for(lambda: not cli.show_json(switch)["stale"])
