"""What comes back from the disk when Redis runs as the Debian package sets it up."""

import re
import shutil

import pytest

from lab import holds, wait_for
from lab.switch import ROOT
from lab.traffic import data_flows
from support import cli, released

DEBIAN = ROOT / "debian"


def start_redis(switch):
    """As dldp-redis.service does, but with the lab's paths."""
    server = switch.redis

    def moved(name):
        return ((DEBIAN / name).read_text().replace("/run/dldp/redis.sock", str(server.socket_path))
                .replace("/var/lib/dldp", str(switch.directory))
                .replace("/usr/share/dldp", str(DEBIAN)))

    (switch.directory / "redis.conf").write_text(moved("redis.conf"))
    server.command = ["redis-server", str(switch.directory / "redis.conf"), "--supervised", "no"]
    server.start()
    command, = re.findall(r"^ExecStartPost=-?(.*)", moved("dldp.dldp-redis.service"), re.MULTILINE)
    switch.namespace.run(*command.split())


def machine(lab, name):
    switch = lab.switch(name, start=False)
    switch.redis.kill()
    start_redis(switch)
    return switch


def keys_of(switch):
    return {(number, key) for number in range(16)
            for key in switch.redis.client(number).scan_iter()}


def settings(switch):
    return {key: switch.config_db.hgetall(key) for key in switch.config_db.scan_iter()}


def cut_power(switch):
    for program in (*switch.daemons.values(), switch.redis):
        program.kill()


@pytest.mark.parametrize("release", [None, "1.0.0"])
def test_the_settings_come_back_and_nothing_else(lab, release):
    switch = machine(lab, "a")
    if release:
        released.install(switch, released.built(release))
    switch.start()
    # A port may be named like a table.
    looped, odd = lab.ports(switch, ["eth1", "X_TABLE.1"])
    lab.loop(looped)
    cli.run(switch, "config", "enable")
    cli.run(switch, "config", "interface", "enable", "all")
    switch.write("DLDP_ACCEPT_KEY|GLOBAL", passkey="next")
    switch.write("DEVICE_METADATA|localhost", hostname="a")
    switch.appl_db.set("somebody else's", "kept")
    wait_for(lambda: looped.is_blocked() and odd.is_forwarding() and looped.counter("disables"))
    cli.run(switch, "config", "interval", "7")
    saved = settings(switch)

    cut_power(switch)
    start_redis(switch)
    assert settings(switch) == saved and "DLDP_PORT|X_TABLE.1" in saved
    assert keys_of(switch) == {(0, "somebody else's"), *((4, key) for key in saved)}


def test_a_clean_stop_saves_what_redis_cli_wrote(lab):
    switch = machine(lab, "a")
    switch.enable(interval=7)
    switch.redis.stop()
    start_redis(switch)
    assert settings(switch) == {"DLDP|GLOBAL": {"admin_mode": "enabled", "interval": "7"}}


def test_a_block_in_the_snapshot_does_not_return(lab):
    """On another machine, so that there is no ledger to overrule it."""
    looped = lab.port(machine(lab, "a"), "eth1")
    looped.switch.start()
    lab.loop(looped)
    looped.switch.enable(interval=1)
    looped.enable()
    wait_for(lambda: looped.is_blocked() and looped.get("state") == "disable")
    cli.run(looped.switch, "config", "delaydown", "2")

    port, far = lab.link(machine(lab, "clone"), lab.switch("no-dldp", start=False), "eth1")
    boot_from(port.switch, looped.switch)
    wait_for(lambda: port.get("link") == "up" and port.is_forwarding())
    holds(lambda: data_flows(port, far), 5)


def boot_from(clone, original):
    clone.redis.kill()
    shutil.copy(original.directory / "dldp.rdb", clone.directory)
    start_redis(clone)
    clone.start()


def bridge_mac(switch):
    return wait_for(lambda: switch.appl_db.hget("DLDP_GLOBAL_TABLE:GLOBAL", "bridge_mac"))


def test_a_clone_has_its_own_bridge_mac(lab):
    original, clone = machine(lab, "a"), machine(lab, "clone")
    original.start()
    original.enable()
    mac = bridge_mac(original)
    original.redis.stop()
    boot_from(clone, original)
    assert bridge_mac(clone) != mac

    start_redis(original)
    assert bridge_mac(original) == mac
