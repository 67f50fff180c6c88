"""A key that was set for a digest mode never goes out as a simple password. The wire is the judge.
"""

import itertools
import sys

import pytest

from lab import frames, holds, wait_for
from lab.switch import CLI
from lab.traffic import Tap

SECRET, PUBLIC = "for digests only", "may be seen"
GLOBAL, PORT, ACCEPT = "DLDP|GLOBAL", "DLDP_PORT|Ethernet0", "DLDP_ACCEPT_KEY|GLOBAL"
AUTH_TYPES = {"none": 0, "simple": 1, "md5": 2, "sha256": 3, "hmac-sha256": 0x80}


class Wire(Tap):
    def shows(self, key):
        return any(key.encode() in frame for frame in self.dldp())

    def wait_for_mode(self, mode):
        seen = len(self.dldp())
        wait_for(lambda: any(frame[19] == AUTH_TYPES[mode] for frame in self.dldp()[seen:]))


@pytest.fixture
def port(lab):
    return lab.port(lab.switch("a"), "Ethernet0")


@pytest.fixture
def wire(lab, port):
    with Wire(lab, port) as wire:
        yield wire
        assert wire.dldp() and not wire.shows(SECRET)


def start(port, wire, mode, global_fields, port_fields):
    port.enable(**port_fields)
    port.switch.enable(interval=1, **global_fields)
    wire.wait_for_mode(mode)


def config(port, command, stdin=""):
    return port.switch.namespace.call(
        sys.executable, str(CLI), "--db-config", str(port.switch.databases.config_path), "config",
        *(SECRET if word == "SECRET" else word for word in command.split()), stdin=stdin)


HMAC = {"auth_mode": "hmac-sha256", "passkey": SECRET}
SIMPLE = {"auth_mode": "simple", "passkey": PUBLIC}


@pytest.mark.parametrize("mode, global_fields, port_fields, command", [
    ("hmac-sha256", HMAC, {}, "interface auth-mode Ethernet0 simple"),
    ("hmac-sha256", HMAC, {}, "interface auth-mode Ethernet0 simple SECRET"),
    ("md5", {**HMAC, "auth_mode": "md5"}, {}, "auth-mode simple"),
    ("none", {**HMAC, "auth_mode": "none"}, {}, "auth-mode simple"),
    ("simple", HMAC, SIMPLE, "interface unset Ethernet0 passkey"),
    ("simple", HMAC, SIMPLE, "interface passkey Ethernet0 SECRET"),
    ("hmac-sha256", SIMPLE, HMAC, "interface unset Ethernet0 auth-mode"),
    ("md5", {"auth_mode": "md5", "passkey": "x"}, {"passkey": SECRET}, "auth-mode simple new"),
    ("none", {}, {"passkey": SECRET}, "auth-mode simple new"),
])
def test_the_cli_refuses(port, wire, mode, global_fields, port_fields, command):
    start(port, wire, mode, global_fields, port_fields)
    db = port.switch.config_db
    before = [db.hgetall(key) for key in (GLOBAL, PORT)]
    result = config(port, command)
    assert result.returncode == 2 and "passkey" in result.stderr and SECRET not in result.stderr
    assert [db.hgetall(key) for key in (GLOBAL, PORT)] == before


def test_the_cli_asks_for_another_key(port, wire):
    start(port, wire, "hmac-sha256", HMAC, {})
    assert config(port, "interface auth-mode Ethernet0 simple", PUBLIC + "\n").returncode == 0
    wait_for(lambda: wire.shows(PUBLIC))
    assert config(port, "interface auth-mode Ethernet0 simple").returncode == 0


def test_a_simple_port_does_not_inherit_it(port, wire):
    start(port, wire, "hmac-sha256", HMAC, {})
    port.configure(auth_mode="simple")
    wait_for(lambda: "digest mode" in port.switch.config_status(port.name)["error"])
    wire.wait_for_mode("hmac-sha256")


@pytest.mark.parametrize("mode", ["md5", "sha256", "hmac-sha256"])
def test_changing_only_the_mode_withholds_the_key(port, wire, mode):
    start(port, wire, mode, {**HMAC, "auth_mode": mode}, {})
    port.switch.configure(auth_mode="simple")
    wait_for(lambda: port.get("warning") == "key_withheld")
    wire.wait_for_mode(mode)
    assert "must not be sent in the clear" in port.switch.dldp("show", "diagnose")

    for _ in range(2):
        port.switch.syncd.stop()
        port.switch.syncd.start()
        wait_for(lambda: port.get("state") != "initial")
        holds(lambda: port.get("warning") == "key_withheld", 2)
    port.switch.configure(passkey=PUBLIC)
    wait_for(lambda: wire.shows(PUBLIC) and port.get("key_withheld") == "false")


def test_an_inherited_mode_counts_once_a_neighbor_accepts_the_key(lab, make_link):
    a, b = make_link()
    with Wire(lab, a) as wire:
        for port in (a, b):
            port.configure(passkey=SECRET)
            port.switch.configure(auth_mode="md5", passkey="other")
        wire.wait_for_mode("md5")
        a.configure(admin_mode="disabled")
        wait_for(lambda: not a.row())
        a.enable()
        wait_for(a.is_two_way)
        a.configure(auth_mode="simple")
        wait_for(lambda: a.get("warning") == "key_withheld")
        wire.wait_for_mode("md5")
        assert not wire.shows(SECRET)


def test_a_key_in_rotation_is_withheld_too(port, wire):
    start(port, wire, "md5", {"auth_mode": "md5", "passkey": "old"}, {})
    port.switch.write(ACCEPT, passkey=SECRET)
    wait_for(lambda: "accept_key" in port.switch.appl_db.hget("DLDP_GLOBAL_TABLE:GLOBAL",
                                                              "configured"))
    wire.wait_for_mode("md5")
    port.configure(auth_mode="simple", passkey=SECRET)
    wait_for(lambda: port.get("warning") == "key_withheld")


def test_a_misspelt_mode_does_not_expose_its_key(port, wire):
    start(port, wire, "simple", SIMPLE, {})
    port.switch.syncd.stop()
    port.configure(auth_mode="hmac-sha265", passkey=SECRET)
    port.switch.syncd.start()
    wait_for(lambda: port.get("warning") == "passkey_unavailable")
    holds(lambda: port.get("warning") == "passkey_unavailable", 2)


@pytest.mark.parametrize("global_fields, port_fields", [
    ({"passkey": PUBLIC}, {"auth_mode": "simple"}),
    ({**SIMPLE, "passkey": "x"}, {"passkey": PUBLIC})])
def test_a_simple_key_may_stand_apart_from_its_mode(port, wire, global_fields, port_fields):
    start(port, wire, "simple", global_fields, port_fields)
    wait_for(lambda: wire.shows(PUBLIC))


@pytest.fixture
def wait_until_applied(lab, port):
    """Waits until dldpsyncd has acted on all that CONFIG_DB holds. The port under test may be
    silent, or its entry rejected, so a later change to another port shows it."""
    witness = lab.port(port.switch, "Ethernet4")
    witness.enable(auth_mode="none")
    intervals = itertools.cycle(range(2, 100))

    def wait():
        interval = next(intervals)
        tap.forget()
        witness.configure(interval=interval)
        wait_for(lambda: interval in map(frames.interval_of, tap.dldp()))

    with Tap(lab, witness) as tap:
        yield wait


@pytest.mark.parametrize("simple_entry", [GLOBAL, pytest.param(PORT, marks=pytest.mark.long(80))])
def test_config_db_is_filled_field_by_field_in_every_order(port, wire, wait_until_applied,
                                                           simple_entry):
    """Each order has keys that dldpsyncd has never seen, so that its memory cannot help."""
    switch = port.switch
    digest_entry = PORT if simple_entry == GLOBAL else GLOBAL
    start(port, wire, "none", {}, {})
    for number, order in enumerate(itertools.permutations(range(4))):
        secret, public = f"secret {number}.", f"public {number}."
        fields = [(simple_entry, "auth_mode", "simple"), (simple_entry, "passkey", public),
                  (digest_entry, "auth_mode", "hmac-sha256"), (digest_entry, "passkey", secret)]
        with switch.config_db.pipeline() as transaction:
            for key in (GLOBAL, PORT):
                transaction.hdel(key, "auth_mode", "passkey")
            transaction.execute()
        for step, index in enumerate(order):
            key, field, value = fields[index]
            switch.write(key, **{field: value})
            port.configure(interval=1 + step % 2)  # This makes it send at once.
            wait_until_applied()
        port.configure(interval=1)
        if simple_entry == PORT:
            wait_for(lambda: wire.shows(public))
        else:
            wire.wait_for_mode("hmac-sha256")
        assert not wire.shows(secret), order


@pytest.mark.parametrize("entry", [GLOBAL, PORT])
def test_a_simple_entry_gets_its_new_key_before_its_new_mode(port, wire, entry):
    """As from a patch that is applied a leaf at a time."""
    start(port, wire, "simple", SIMPLE, SIMPLE if entry == PORT else {})
    port.switch.write(entry, passkey=SECRET)
    for _ in range(2):
        wire.wait_for_mode("simple")
    port.switch.write(entry, auth_mode="hmac-sha256")
    wire.wait_for_mode("hmac-sha256")


def test_a_new_simple_key_is_sent_once_it_has_stood(port, wire):
    start(port, wire, "simple", {**SIMPLE, "passkey": "old"}, {})
    port.switch.configure(passkey=PUBLIC)
    wait_for(lambda: wire.shows(PUBLIC))


def test_a_simple_key_in_rotation_does_not_wait(port, wire):
    """The far end may drop the old key as soon as both have been told of the new one."""
    start(port, wire, "simple", {**SIMPLE, "passkey": "old"}, {})
    port.switch.write(ACCEPT, passkey=PUBLIC)
    wire.wait_for_mode("simple")
    port.switch.configure(passkey=PUBLIC)
    restless = itertools.cycle([100, 101])
    wait_for(lambda: port.configure(hold_time=next(restless)) or wire.shows(PUBLIC))


def test_a_withheld_key_is_not_sent_by_a_port_that_is_new_after_a_restart(lab, port, wire):
    other = lab.port(port.switch, "Ethernet4")
    other.enable()
    start(port, wire, "md5", {**HMAC, "auth_mode": "md5"}, {})
    port.configure(admin_mode="disabled")
    wait_for(lambda: not port.row())
    port.switch.configure(auth_mode="simple")
    wait_for(lambda: other.get("key_withheld") == "true")

    port.switch.syncd.stop()
    port.enable()
    other.configure(admin_mode="disabled")
    wait_for(lambda: port.switch.appl_db.hget("DLDP_GLOBAL_TABLE:GLOBAL", "ports") == port.name)
    port.switch.syncd.start()
    wait_for(lambda: port.get("warning") == "key_withheld" or wire.shows(SECRET))
    holds(lambda: not wire.shows(SECRET), 2)
