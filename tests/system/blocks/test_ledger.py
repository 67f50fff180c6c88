"""The ledger's files: boots, power cuts, and files that are damaged or cannot be written."""

import json
import shutil
import socket
import uuid

import pytest

from lab import holds, wait_for
from lab.traffic import is_sealed
from support.blocks import is_closed, is_open, nothing_is_left

WITH_BOOT_ID = 'mount --bind "$0" /proc/sys/kernel/random/boot_id && exec "$@"'


class Machine:
    """A switch whose dldporchd has a state directory, as systemd gives it."""

    def __init__(self, lab, far, port):
        self.lab, self.far, self.port, self.switch = lab, far, port, port.switch
        self.state = self.switch.directory / "state"
        self.boot_id = self.switch.directory / "boot_id"
        self.state.mkdir()
        self.switch.orchd.stop()
        self.switch.orchd.environment = {**self.switch.orchd.environment,
                                         "STATE_DIRECTORY": str(self.state)}
        self.switch.orchd.start()

    def saved_blocks(self):
        try:
            return list(json.loads((self.state / "blocks.json").read_text())["ports"])
        except FileNotFoundError:
            return []

    def block(self):
        self.lab.cut(self.far, self.port)
        wait_for(lambda: self.port.is_blocked() and self.saved_blocks() == [self.port.name])

    def cut_power(self):
        """Only files survive, the run-time one included. The netdev comes back down."""
        config = {key: self.switch.config_db.hgetall(key) for key in self.switch.config_db.keys()}
        for process in (*self.switch.daemons.values(), self.switch.redis):
            process.kill()
        self.switch.namespace.run("nft", "flush ruleset")
        self.lab.plant.unplug(self.port)
        self.lab.plant.plug([self.port])
        self.port.ip_set("down")
        self.boot_id.write_text(f"{uuid.uuid4()}\n")
        for daemon in self.switch.daemons.values():
            daemon.command[:0] = ["unshare", "--mount", "sh", "-c", WITH_BOOT_ID, str(self.boot_id)]
        return config

    def start_enforcer(self):
        """Returns when dldporchd tells the service manager that the network may start."""
        path = str(self.switch.directory / "notify")
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
            manager.bind(path)
            manager.settimeout(60)
            self.switch.orchd.environment["NOTIFY_SOCKET"] = path
            self.switch.orchd.start()
            assert manager.recv(100) == b"READY=1"

    def start_the_rest(self, config):
        self.switch.redis.start()
        for key, fields in config.items():
            self.switch.write(key, **fields)
        self.switch.mgrd.start()
        self.switch.syncd.start()


@pytest.fixture
def machine(lab, make_fast_link):
    return Machine(lab, *make_fast_link())


@pytest.mark.smoke
def test_a_block_is_back_before_the_network_starts(lab, machine):
    port = machine.port
    machine.block()
    reason = port.get("reason")
    config = machine.cut_power()

    machine.start_enforcer()
    machine.switch.orchd.pause()
    port.ip_set("up")
    assert is_sealed(lab, port)
    wait_for(lambda: is_closed(lab, port))
    machine.switch.orchd.resume()

    machine.start_the_rest(config)
    wait_for(lambda: port.get("dldp_down") == "true" and port.is_blocked())
    assert port.get("reason") == reason and is_closed(lab, port)
    lab.mend(machine.far, port)
    wait_for(lambda: is_open(lab, port) and not machine.saved_blocks())


def test_a_block_that_was_reset_does_not_come_back(lab, machine):
    """The peer has no DLDP any more, so nothing would ever lift it."""
    port = machine.port
    machine.block()
    machine.far.switch.stop()
    machine.switch.request("reset", port.name)
    wait_for(lambda: port.is_forwarding() and not machine.saved_blocks())
    config = machine.cut_power()

    machine.start_enforcer()
    port.ip_set("up")
    machine.start_the_rest(config)
    wait_for(lambda: port.is_forwarding() and is_open(lab, port))


def test_a_boot_without_the_port_in_the_settings_lifts_its_block(lab, machine):
    machine.block()
    config = machine.cut_power()
    del config[f"DLDP_PORT|{machine.port.name}"]
    machine.start_enforcer()
    machine.port.ip_set("up")
    machine.start_the_rest(config)
    wait_for(lambda: is_open(lab, machine.port) and nothing_is_left(machine.switch))
    wait_for(lambda: not list(machine.state.iterdir()))


def test_release_leaves_no_file(lab, machine):
    machine.block()
    machine.switch.stop()
    machine.switch.release()
    assert is_open(lab, machine.port)
    assert not [*machine.state.iterdir(), *(machine.switch.directory / "run").iterdir()]


def test_a_state_directory_that_cannot_be_written_delays_no_block(lab, machine):
    port = machine.port
    wait_for(lambda: port.enforcement()["warning"] == "")
    machine.state.rmdir()
    lab.cut(machine.far, port)
    wait_for(lambda: is_closed(lab, port) and port.enforcement()["warning"] == "ledger_unsaved")
    assert "blocks.json: No such file" in port.enforcement()["warning_detail"]
    machine.state.mkdir()
    wait_for(lambda: machine.saved_blocks() and port.enforcement()["warning"] == "")


def run_time_file(switch):
    [path] = switch.directory.glob("run/*/ledger.json")
    return path


@pytest.mark.parametrize("damage", ["", '{"version": 1, "boot', '{"version": 2}', None])
def test_without_a_usable_ledger_the_blocks_in_place_are_taken_over(lab, make_blocked_link, damage):
    a, b = make_blocked_link()
    switch = b.switch
    switch.stop()
    switch.state_db.flushdb()
    path = run_time_file(switch)
    if damage is None:
        shutil.rmtree(switch.directory / "run")
    else:
        path.write_text(damage)

    switch.start()
    wait_for(lambda: b.is_blocked() and b.get("dldp_down") == "true")
    assert is_closed(lab, b)
    if damage is not None:
        assert f"cannot use {path}" in switch.orchd.log
        assert path.with_suffix(".json.damaged").read_text() == damage
    lab.mend(a, b)
    wait_for(lambda: is_open(lab, b))


def test_a_new_namespace_starts_clean_even_with_an_old_ones_number(lab, make_blocked_link):
    _, old = make_blocked_link()
    switch = lab.switch("new", start=False)
    port = lab.port(switch, old.name)
    number = switch.namespace.run("stat", "-Lc%i", "/proc/self/ns/net").strip()
    (switch.directory / "run" / number).mkdir(parents=True)
    shutil.copy(run_time_file(old.switch), switch.directory / "run" / number)

    switch.orchd.start()
    wait_for(lambda: not switch.ledger())
    holds(lambda: is_open(lab, port), 1)
