"""When dldpsyncd stamps a verdict, and when it follows the ledger's. The tests play dldporchd."""

import contextlib
import socket
import time
from pathlib import Path

import pytest

from lab import holds, wait_for
from lab.switch import PROGRAMS
from lab.traffic import Tap

BOOT = Path("/proc/sys/kernel/random/boot_id").read_text()[:8]
GLOBAL = "DLDP_GLOBAL_TABLE|GLOBAL"
ROW = "DLDP_PORT_TABLE|Ethernet0"
ENFORCE = "DLDP_ENFORCE_TABLE|Ethernet0"


def now():
    return f"{BOOT}-{time.monotonic_ns() // 1000}"


def age(generation):
    return int(generation.split("-")[-1])


class Ledger:
    """dldporchd's end of the socket."""

    def __init__(self, switch):
        switch.orchd.stop()
        with switch.namespace.entered():
            self.listener = socket.socket(socket.AF_UNIX)
        self.listener.bind("\0dldporchd")
        self.listener.listen()
        self.listener.settimeout(45)
        self.connection = None
        self.accept()

    def accept(self):
        if self.connection:
            self.connection.close()
        self.connection, _ = self.listener.accept()
        self.text = ""

    def heard(self, verb):
        """The words of each such line, on this connection."""
        with contextlib.suppress(BlockingIOError):
            while data := self.connection.recv(65536, socket.MSG_DONTWAIT):
                self.text += data.decode()
        lines = (line.split() for line in self.text.split("\n")[:-1])
        return [words[1:] for words in lines if words[0] == verb]

    def tell(self, line):
        self.connection.sendall(f"{line}\n".encode())

    def close(self):
        self.connection.close()
        self.listener.close()


@pytest.fixture
def port(lab):
    """A port whose fibre leads nowhere, so that nothing proves or faults its link."""
    port = lab.port(lab.switch("a"), "Ethernet0")
    port.switch.enable(interval=1)
    # A port that dldpsyncd finds at its start may have a past, and so gets no verdict yet.
    wait_for(lambda: port.switch.state_db.exists(GLOBAL))
    port.enable()
    wait_for(port.is_forwarding)
    return port


@pytest.fixture
def ledger(port):
    with contextlib.closing(Ledger(port.switch)) as ledger:
        port.switch.state_db.delete(ENFORCE)
        yield ledger


@contextlib.contextmanager
def restart(port, ledger):
    """Afterwards the port's row is the new process's."""
    port.switch.syncd.kill()
    yield port.switch.state_db
    before = port.switch.state_db.hget(GLOBAL, "generation")
    port.switch.syncd.start()
    ledger.accept()
    wait_for(lambda: port.switch.state_db.hget(GLOBAL, "generation") not in (before, None))


def verdict(port):
    row = port.row()
    return row.get("dldp_down"), row.get("reason"), row.get("generation")


def block(lab, port):
    lab.loop(port)
    wait_for(lambda: port.get("dldp_down") == "true")
    lab.cut(port, port)
    return verdict(port)


def test_a_new_port_is_released_and_in_the_roster(port, ledger):
    roster = port.switch.state_db.hgetall(GLOBAL)
    assert roster["ports"] == "Ethernet0" and port.get("verdict_known") == "true"
    assert wait_for(lambda: ledger.heard("roster")) == [[roster["generation"], "Ethernet0"]]

    port.configure(admin_mode="disabled")
    wait_for(lambda: len(ledger.heard("roster")) == 2 and not port.row())
    [generation] = ledger.heard("roster")[1]
    assert port.switch.state_db.hmget(GLOBAL, "generation", "ports") == [generation, ""]

    port.enable()
    stamped = wait_for(lambda: port.get("generation"))
    assert age(stamped) > age(generation) and ledger.heard("release")[-1] == [stamped, "Ethernet0"]


def test_a_verdict_does_not_wait_for_redis(lab, port, ledger):
    port.switch.redis.pause()
    lab.loop(port)
    [[generation, name, reason]] = wait_for(lambda: ledger.heard("block"))
    assert (name, reason) == ("Ethernet0", "loopback")
    port.switch.redis.resume()
    wait_for(lambda: verdict(port) == ("true", "loopback", generation))


@pytest.mark.parametrize("blocked", [False, True])
def test_a_restart_or_a_rewrite_stamps_nothing(lab, port, ledger, blocked):
    saved = block(lab, port) if blocked else verdict(port)
    with restart(port, ledger):
        pass
    assert verdict(port) == saved
    port.switch.state_db.flushdb()
    port.configure(interval=2)
    wait_for(lambda: port.get("interval_ms") == "2000")
    assert verdict(port) == saved
    assert {words[0] for words in ledger.heard("block") + ledger.heard("release")} == {saved[2]}


@pytest.mark.parametrize("ground", ["two_way", "reset", "manual"])
def test_without_a_saved_row_a_release_needs_grounds(lab, port, ledger, ground):
    with restart(port, ledger) as db:
        db.delete(ROW)
    wait_for(lambda: port.get("state") == "advertisement")
    assert verdict(port) == ("false", "", "0") and port.get("verdict_known") == "false"
    assert not ledger.heard("release")

    if ground == "reset":
        port.switch.request("reset")
    elif ground == "manual":
        port.configure(shutdown_mode="manual")
    else:
        peer = lab.port(lab.switch("b"), "Ethernet0")
        lab.connect(port, peer)
        peer.switch.enable(interval=1)
        peer.enable()
    [[generation, _]] = wait_for(lambda: ledger.heard("release"))
    wait_for(lambda: verdict(port) == ("false", "", generation))


@pytest.mark.parametrize("from_1_0", [False, True])
def test_a_snapshot_is_no_verdict_unless_there_was_no_ledger(lab, port, ledger, from_1_0):
    block(lab, port)
    with restart(port, ledger) as db:
        db.hset(GLOBAL, "server_id", "another")
        if from_1_0:
            db.hdel(ROW, "generation")
            db.hdel(GLOBAL, "generation", "ports")
    assert verdict(port) == (("true", "loopback", "1") if from_1_0 else ("false", "", "0"))


@pytest.mark.parametrize("way", ["socket", "table"])
def test_the_newer_verdict_is_followed(port, ledger, way):
    def tell(generation, reason=""):
        if way == "socket":
            ledger.tell(f"{'block' if reason else 'release'} {generation} Ethernet0 {reason}")
        else:
            port.switch.state_db.hset(ENFORCE, mapping={
                "generation": generation, "dldp_down": str(bool(reason)).lower(), "reason": reason})

    older, newer = now(), now()
    tell(newer, "no_echo")
    wait_for(lambda: verdict(port) == ("true", "no_echo", newer))
    tell(older)
    holds(lambda: port.get("state") == "disable", 1)
    tell(newest := now())
    wait_for(lambda: verdict(port) == ("false", "", newest))


def test_a_snapshot_of_the_ledger_is_not_followed(port, ledger):
    port.switch.state_db.hset(ENFORCE, mapping={"generation": now(), "dldp_down": "true",
                                                "reason": "no_echo", "server_id": "another"})
    holds(lambda: port.get("dldp_down") == "false", 1)


def test_a_block_that_1_0_holds_is_adopted(port, ledger):
    with restart(port, ledger) as db:
        db.delete(ROW)
        db.hset(ENFORCE, mapping={"status": "blocked", "error": "", "held": "true"})
    wait_for(lambda: verdict(port) == ("true", "restored", "1"))


def test_a_proven_link_overrules_the_ledger(link):
    a, b = link
    with contextlib.closing(Ledger(a.switch)) as ledger:
        ledger.tell(f"block {(told := now())} Ethernet0 no_echo")
        wait_for(lambda: any(age(words[0]) > age(told) for words in ledger.heard("release")))
    assert "one-way link" not in a.switch.syncd.log + b.switch.syncd.log


@pytest.mark.parametrize("restarted", [False, True])
def test_a_missing_appl_db_row_is_not_an_order(lab, port, ledger, restarted):
    saved = block(lab, port)
    switch, key = port.switch, "DLDP_PORT_TABLE:Ethernet0"
    switch.mgrd.stop()
    fields = switch.appl_db.hgetall(key)
    switch.appl_db.delete(key)
    if restarted:
        with restart(port, ledger):
            pass
    holds(lambda: all(words[1:] == ["Ethernet0"] for words in ledger.heard("roster")), 1)
    switch.appl_db.hset(key, mapping=fields)
    wait_for(lambda: verdict(port) == saved)


def test_without_a_list_the_rows_say_which_ports_run(port):
    switch = port.switch
    switch.mgrd.stop()
    switch.appl_db.hdel("DLDP_GLOBAL_TABLE:GLOBAL", "ports")
    holds(port.row, 1)
    switch.appl_db.delete("DLDP_PORT_TABLE:Ethernet0")
    wait_for(lambda: switch.state_db.hget(GLOBAL, "ports") == "" and not port.enforcement())


def test_a_twin_exits_and_touches_nothing(lab, port):
    switch = port.switch
    before = switch.state_db.hgetall(GLOBAL)["generation"]
    with Tap(lab, port) as tap:
        result = switch.namespace.call(str(PROGRAMS["dldpsyncd"]), *switch.flags)
        assert result.returncode == 75 and "already running" in result.stderr
        assert not tap.dldp("flush")
    assert switch.state_db.hgetall(GLOBAL)["generation"] == before
