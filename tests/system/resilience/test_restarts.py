"""No restart, crash or wipe changes any port's forwarding state, in either direction."""

import contextlib
import random
import time

import pytest

from lab import holds, wait_for
from lab.process import Process
from lab.traffic import Stream, Tap, data_flows, is_sealed

# At an interval of 1 s, anything that would block a link has done so by then.
VERDICT_S = 15


class Box:
    """Switch b, with one healthy link at the classic rate and one blocked link. The blocked one's
    good strand leads to b and its far end is in manual mode, so only b's block stops data on it."""

    def __init__(self, lab, make_link, make_fast_link):
        self.lab = lab
        self.healthy = make_link("Ethernet0", auth_mode="md5", passkey="key")
        self.far, self.blocked = make_fast_link("Ethernet4")
        self.far.configure(shutdown_mode="manual")
        self.switch = self.blocked.switch
        lab.cut(self.blocked, self.far)
        wait_for(lambda: self.blocked.is_blocked() and self.far.get("state") == "disable"
                 and self.far.is_forwarding())

    @contextlib.contextmanager
    def undisturbed(self):
        a, b = self.healthy
        with Stream(a, b) as out, Stream(b, a) as back, Stream(self.far, self.blocked) as leak:
            yield
            wait_for(lambda: b.is_two_way() and self.blocked.is_blocked())
            holds(lambda: a.is_forwarding() and self.blocked.link()["operstate"] == "DORMANT", 2)
        assert (out.received, back.received) == (out.sent, back.sent)
        assert leak.sent and not leak.received
        assert self.blocked.get("dldp_down") == "true"
        for switch in (a.switch, b.switch):
            assert "Ethernet0: one-way link" not in switch.syncd.log

        # It is alive, too.
        self.lab.mend(self.blocked, self.far)
        wait_for(lambda: data_flows(self.far, self.blocked))

    def saved_config(self):
        db = self.switch.config_db
        return {key: db.hgetall(key) for key in db.keys()}

    def load_config(self, config):
        for key, fields in config.items():
            self.switch.write(key, **fields)


@pytest.fixture
def box(lab, make_link, make_fast_link):
    return Box(lab, make_link, make_fast_link)


@pytest.mark.parametrize("how", ["kill", "stop"])
@pytest.mark.parametrize("program", ["dldpmgrd", "dldpsyncd", "dldporchd"])
def test_one_daemon(box, program, how):
    daemon = box.switch.daemons[program]
    since = box.blocked.get("since")
    with box.undisturbed():
        getattr(daemon, how)()
        holds(box.healthy[0].is_forwarding, 3)
        daemon.start()
        holds(box.healthy[0].is_forwarding, VERDICT_S)
        assert (box.blocked.get("reason"), box.blocked.get("since")) == ("peer_disabled", since)


@pytest.mark.parametrize("seed", [1, 2])
def test_anything_is_killed_at_any_moment(box, seed):
    """Kills land during start-up too, and on several programs at once."""
    choose = random.Random(seed)
    switch = box.switch
    config = box.saved_config()
    with box.undisturbed():
        for _ in range(40):
            victims = choose.sample([*switch.daemons.values(), switch.redis], choose.randint(1, 4))
            for victim in victims:
                victim.kill()
            for victim in victims:
                victim.start()
            if switch.redis in victims:
                with switch.config_db.pipeline() as transaction:
                    for key, fields in config.items():
                        transaction.hset(key, mapping=fields)
                    transaction.execute()
            time.sleep(choose.choice([0, 0.005, 0.02, 0.1, 0.4]))
            if choose.random() < 0.3:
                # Not so often that the port is never heard at all.
                with Tap(box.lab, box.healthy[1]) as tap:
                    wait_for(lambda: tap.dldp("echo") or tap.dldp("advertisement"))


def test_redis_comes_back_empty(box):
    """Field case 11."""
    with box.undisturbed():
        box.switch.redis.kill()
        holds(box.healthy[0].is_two_way, 3)
        box.switch.redis.start()
        holds(box.healthy[0].is_two_way, VERDICT_S)
    assert "until it is filled again" in box.switch.mgrd.log


def test_redis_comes_back_with_an_old_snapshot(lab, make_fast_link):
    """It says that the blocked port forwards."""
    far, blocked = make_fast_link("Ethernet4", shutdown_mode="manual")
    blocked.configure(shutdown_mode="auto")
    switch = blocked.switch
    switch.state_db.save()
    lab.cut(blocked, far)
    wait_for(blocked.is_blocked)

    with Stream(far, blocked) as leak:
        # dldporchd gets to see the snapshot before dldpsyncd can correct it.
        switch.syncd.pause()
        switch.redis.kill()
        switch.redis.start()
        assert blocked.get("dldp_down") == "false"
        wait_for(blocked.is_blocked)
        switch.syncd.resume()
        wait_for(lambda: blocked.get("dldp_down") == "true")
    assert leak.sent and not leak.received


@pytest.mark.parametrize("database", ["CONFIG_DB", "APPL_DB", "STATE_DB", "COUNTERS_DB"])
def test_a_database_is_flushed(box, database):
    """Field case 11."""
    db = box.switch.databases.clients[database]
    keys = set(db.keys())
    with box.undisturbed():
        db.flushdb()
        holds(box.healthy[0].is_two_way, VERDICT_S)
        if database != "CONFIG_DB":
            assert set(db.keys()) == keys


def test_a_deleted_row_of_counters_returns_whole(make_link):
    make_link("Ethernet0")
    port, _ = make_link("Ethernet4")
    counters, key = port.switch.counters_db, "DLDP_COUNTERS:Ethernet4"
    fields = set(wait_for(lambda: counters.hkeys(key)))
    assert "drop_replay" in fields
    counters.delete(key)
    wait_for(lambda: set(counters.hkeys(key)) == fields)


def test_config_db_is_refilled_one_field_at_a_time(box):
    config = box.saved_config()
    with box.undisturbed():
        box.switch.config_db.flushdb()
        for key in sorted(config, reverse=True):
            for field in sorted(config[key], reverse=True):
                box.switch.write(key, **{field: config[key][field]})
                time.sleep(0.05)
        holds(box.healthy[0].is_two_way, 5)


def test_a_refill_without_a_port_turns_it_off(box):
    config = box.saved_config()
    del config["DLDP_PORT|Ethernet4"]
    box.switch.config_db.flushdb()
    box.load_config(config)
    wait_for(lambda: not box.blocked.enforcement())
    assert not is_sealed(box.lab, box.blocked)


@pytest.mark.smoke
def test_a_block_outlives_the_loss_of_all_saved_state(box):
    with box.undisturbed():
        box.switch.stop()
        box.switch.state_db.flushdb()
        box.switch.appl_db.flushdb()
        box.switch.start()
        wait_for(lambda: box.blocked.get("reason") == "peer_disabled")


def test_the_daemons_start_before_redis(lab):
    """Field case 11."""
    port = lab.port(lab.switch("a", start=False, separate_servers=True), "eth1")
    switch = port.switch
    for server in switch.databases.servers.values():
        server.kill()
    switch.start()
    wait_for(lambda: all("is unavailable" in daemon.log for daemon in switch.daemons.values()))
    switch.databases.start()
    lab.loop(port)
    switch.enable()
    port.enable()
    wait_for(port.is_blocked)


def test_redis_is_still_loading(lab):
    """Field case 11."""
    slow_load = ["--key-load-delay", "2000", "--loading-process-events-interval-bytes", "1024"]
    port = lab.port(lab.switch("a", redis_options=slow_load), "eth1")
    switch = port.switch
    switch.enable()
    port.enable()
    switch.counters_db.mset({f"filler{number}": random.randbytes(100) for number in range(30000)})
    switch.config_db.save()
    switch.stop()
    switch.redis.kill()

    lab.loop(port)
    Process.start(switch.redis)
    wait_for(lambda: "Loading RDB" in switch.redis.log)
    switch.start()
    wait_for(lambda: all("LOADING" in daemon.log for daemon in switch.daemons.values()))
    switch.config_db.config_set("key-load-delay", 0)
    wait_for(switch.redis.answers)
    wait_for(port.is_blocked)


def test_a_link_fails_while_redis_is_away(lab, link):
    a, b = link
    b.switch.redis.kill()
    lab.cut(a, b)
    wait_for(a.is_blocked)
    assert a.get("reason") == "peer_disabled"
    b.switch.redis.start()
    wait_for(b.is_blocked)
    assert is_sealed(lab, b)


def test_a_fault_stays_blocked_through_flaps_and_restarts(box):
    """Field case 3."""
    port = box.blocked
    with box.undisturbed():
        for daemon in box.switch.daemons.values():
            box.lab.plant.set_carrier(port, False)
            daemon.kill()
            box.lab.plant.set_carrier(port, True)
            daemon.start()
            for end in (port, box.far):
                end.ip_set("down")
                end.ip_set("up")
            box.far.switch.syncd.stop()
            box.far.switch.syncd.start()
            wait_for(box.healthy[0].is_two_way)
        holds(port.is_blocked, VERDICT_S)


def test_a_crashed_peer_is_blocked_and_recovers_unaided(make_link):
    """Field case 2, on a classic link, where no kernel answers."""
    a, b = make_link(extensions="off")
    b.switch.syncd.kill()
    wait_for(a.is_blocked)
    b.switch.syncd.start()
    wait_for(lambda: a.is_two_way() and data_flows(a, b))


@pytest.mark.long(190)
def test_a_planned_stop_of_three_minutes(box):
    """Field case 4."""
    with box.undisturbed():
        with Tap(box.lab, box.healthy[1]) as healthy, Tap(box.lab, box.blocked) as blocked:
            box.switch.stop()
            assert wait_for(lambda: healthy.dldp("flush")) and not blocked.dldp("flush")
        holds(box.healthy[0].is_forwarding, 180)
        box.switch.start()
