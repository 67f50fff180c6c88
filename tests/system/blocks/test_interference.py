"""Other programs meddle at random while links fail and our daemons restart. When they stop, the
wiring, the ledger, the kernel and STATE_DB agree. DLDP_SEEDS=100 tries more stories."""

import os
import random
import time

import pytest

from lab import wait_for
from support.blocks import is_closed, is_open, nothing_is_left

ROUNDS = 3
STEPS = 25


class Story:
    def __init__(self, lab, seed):
        self.lab = lab
        self.choose = random.Random(seed)
        self.switch, peer = lab.switch("a"), lab.switch("peer")
        self.far = dict(lab.link(self.switch, peer, f"eth{number}") for number in range(4))
        self.cut = set()
        self.enabled = set(self.far)
        peer.enable(interval=1, fast_interval_ms=300, shutdown_mode="manual")
        for far in self.far.values():
            far.enable()
        self.write_settings()

    def write_settings(self):
        """With require_neighbor, a cut link is blocked whatever the port has forgotten."""
        with self.switch.config_db.pipeline() as transaction:
            transaction.hset("DEVICE_METADATA|localhost", "mac", "02:00:00:00:00:01")
            transaction.hset("DLDP|GLOBAL", mapping={
                "admin_mode": "enabled", "interval": 1, "fast_interval_ms": 300,
                "require_neighbor": "true", "initial_delay": 0})
            for port in self.far:
                transaction.hset(f"DLDP_PORT|{port.name}", "admin_mode",
                                 "enabled" if port in self.enabled else "disabled")
            transaction.execute()

    def heal_redis(self):
        self.switch.redis.resume()
        self.switch.state_db.config_set("maxmemory", 0)

    def cut_or_mend(self, port):
        self.cut ^= {port}
        (self.lab.cut if port in self.cut else self.lab.mend)(port, self.far[port])

    def enable_or_disable(self, port):
        self.enabled ^= {port}
        self.heal_redis()
        self.write_settings()

    def kill_or_start(self, _port):
        daemon = self.choose.choice([*self.switch.daemons.values(), self.switch.orchd])
        if not daemon.started:
            daemon.start()
            return
        assert daemon.running
        self.choose.choice([daemon.kill, daemon.kill, daemon.stop])()
        if self.choose.random() < 0.5:
            daemon.start()

    def meddle_with_nftables(self, port):
        self.switch.namespace.call("nft", self.choose.choice([
            "flush ruleset", "flush set netdev dldp blocked", "flush chain netdev dldp ingress0",
            "insert rule netdev dldp egress0 accept", "add table netdev dldp { flags dormant; }",
            f"add element netdev dldp blocked {{ {port.name} }}"]))

    def wake(self, port):
        port.ip_set("mode", "default", "state", "up")

    def bounce(self, port):
        port.ip_set("down")
        port.ip_set("up")

    def recreate(self, port):
        self.lab.plant.unplug(port)
        self.lab.plant.plug([port])

    def rename_and_back(self, port):
        self.switch.namespace.batch("ip", [
            f"link set dev {port.name} down", f"link set dev {port.name} name other",
            f"link set dev other name {port.name}", f"link set dev {port.name} up"])

    def meddle_with_rows(self, port):
        self.heal_redis()
        db = self.choose.choice([self.switch.state_db, self.switch.appl_db])
        keys = sorted(db.keys())
        action = self.choose.choice(["delete", "delete", "flush", "flip"])
        if action == "flush":
            db.flushdb()
        elif action == "delete" and keys:
            db.delete(self.choose.choice(keys))
        else:
            self.switch.state_db.hset(f"DLDP_ENFORCE_TABLE|{port.name}", "status",
                                      self.choose.choice(["blocked", "forwarding"]))

    def meddle_with_redis(self, _port):
        self.heal_redis()
        action = self.choose.choice(["freeze", "refuse", "snapshot", "restart"])
        if action == "freeze":
            self.switch.redis.pause()
        elif action == "refuse":
            self.switch.state_db.config_set("maxmemory", 1)
        elif action == "snapshot":
            self.switch.state_db.save()
        else:
            self.switch.redis.kill()
            self.switch.redis.start()
            self.write_settings()

    def step(self):
        action = self.choose.choice([
            self.cut_or_mend, self.cut_or_mend, self.enable_or_disable, self.kill_or_start,
            self.kill_or_start, self.meddle_with_nftables, self.wake, self.bounce, self.recreate,
            self.rename_and_back, self.meddle_with_rows, self.meddle_with_redis])
        port = self.choose.choice(list(self.far))
        print(action.__name__, port.name)
        action(port)
        time.sleep(self.choose.choice([0, 0, 0.01, 0.1, 1]))

    def calm(self):
        self.heal_redis()
        for daemon in self.switch.daemons.values():
            if not daemon.started:
                daemon.start()

    def agrees(self, port):
        entry = self.switch.ledger().get(port.name)
        if port not in self.enabled:
            return not entry and not port.enforcement() and is_open(self.lab, port)
        if port in self.cut:
            return (entry and entry.get("verdict") == "block" and port.is_blocked()
                    and port.get("dldp_down") == "true" and is_closed(self.lab, port))
        return (entry and entry.get("verdict") == "release" and not entry["marks"]
                and port.is_two_way() and is_open(self.lab, port))

    def wait_for_agreement(self):
        try:
            wait_for(lambda: all(self.agrees(port) for port in self.far), timeout=90)
        except TimeoutError:
            for port in self.far:
                print(port, port in self.enabled, port in self.cut, port.link(), port.row(),
                      port.enforcement(), self.switch.ledger().get(port.name), sep="\n  ")
            raise


@pytest.mark.long
@pytest.mark.parametrize("seed", range(int(os.environ.get("DLDP_SEEDS", 4))))
def test_random_interference(lab, seed):
    story = Story(lab, seed)
    for _ in range(ROUNDS):
        for _ in range(STEPS):
            story.step()
        story.calm()
        story.wait_for_agreement()

    story.enabled.clear()
    story.write_settings()
    story.wait_for_agreement()
    wait_for(lambda: nothing_is_left(story.switch))
