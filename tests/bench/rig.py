"""Two switches joined by many plain veth pairs, and our daemons on them."""

import contextlib
import time
from typing import Iterator, List, Sequence, Tuple

from lab import Lab, Switch, wait_for

from . import usage

# How many of the rows that match ARGV[1] have ARGV[3] in the field ARGV[2].
COUNT_ROWS = """
local count = 0
for _, key in ipairs(redis.call('KEYS', ARGV[1])) do
    if redis.call('HGET', key, ARGV[2]) == ARGV[3] then count = count + 1 end
end
return count"""

COUNTERS_PERIOD_S = 4
LINKS_PER_BATCH = 512


def count_rows(switch: Switch, table: str, field: str, value: object) -> int:
    return int(switch.state_db.register_script(COUNT_ROWS)(args=[f"{table}|*", field, str(value)]))


class Rig:
    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.switches = lab.switch("a", start=False), lab.switch("b", start=False)
        self.names: List[str] = []
        self.enabled = 0

    def grow_to(self, count: int) -> None:
        a, b = self.switches
        names = [f"Ethernet{number}" for number in range(len(self.names), count)]
        # `ip` keeps a file open for each mention of a namespace.
        for first in range(0, len(names), LINKS_PER_BATCH):
            a.namespace.batch("ip", (
                f"link add {name} up type veth peer name {name} netns {b.namespace.path}"
                for name in names[first:first + LINKS_PER_BATCH]))
        b.namespace.batch("ip", (f"link set {name} up" for name in names))
        self.names += names

    def configure(self, interval_ms: int, names: List[str]) -> None:
        """Write the settings from scratch. The daemons must be stopped."""
        self.enabled = len(names)
        for switch in self.switches:
            switch.appl_db.flushdb()
            switch.state_db.flushdb()
            switch.counters_db.flushdb()
            with switch.config_db.pipeline() as pipeline:
                for key in switch.config_db.keys("DLDP*"):
                    pipeline.delete(key)
                for name in names:
                    pipeline.hset(f"DLDP_PORT|{name}", "admin_mode", "enabled")
                pipeline.execute()
            switch.enable(interval=1, fast_interval_ms=interval_ms if interval_ms < 1000 else 0)

    def all_have(self, table: str, field: str, value: object) -> bool:
        return all(count_rows(switch, table, field, value) == self.enabled
                   for switch in self.switches)

    def is_two_way(self) -> bool:
        return (self.all_have("DLDP_NEIGHBOR_TABLE", "state", "two_way")
                and self.all_have("DLDP_ENFORCE_TABLE", "status", "forwarding"))

    @contextlib.contextmanager
    def started(self) -> Iterator[None]:
        for switch in self.switches:
            switch.start()
        yield
        for switch in self.switches:
            switch.stop()
        for switch in self.switches:
            switch.release()

    @contextlib.contextmanager
    def running(self, interval_ms: int, names: List[str]) -> Iterator[None]:
        """Our daemons, with these links two-way at this rate, and start-up behind them."""
        self.configure(interval_ms, names)
        with self.started():
            wait_for(lambda: self.is_two_way()
                     and self.all_have("DLDP_NEIGHBOR_TABLE", "interval_ms", interval_ms)
                     and self.all_have("DLDP_NEIGHBOR_TABLE", "kernel_answers", "true"),
                     timeout=120, poll=0.5)
            time.sleep(COUNTERS_PERIOD_S)
            yield

    @contextlib.contextmanager
    def rules_removed(self) -> Iterator[None]:
        """Our chains stay hooked, and are empty."""
        for switch in self.switches:
            switch.orchd.pause()
            for table in "dldp", "dldp_reflector":
                switch.namespace.run("nft", f"flush table netdev {table}")
        yield
        for switch in self.switches:
            switch.orchd.resume()

    def cpu_percent(self, seconds: float) -> Tuple[float, float]:
        """Of the three daemons, and of Redis: the mean of the two switches."""
        daemons = [daemon.pid for switch in self.switches for daemon in switch.daemons.values()]
        servers = [switch.redis.pid for switch in self.switches]
        ours, redis = usage.cpu_percent([daemons, servers], seconds)
        if not self.is_two_way():
            raise RuntimeError("links were lost during the measurement")
        return ours / 2, redis / 2

    def totals(self, *counters: str, switches: Sequence[Switch] = ()) -> List[int]:
        """Over all ports of these switches, or else of both, up to now."""
        time.sleep(COUNTERS_PERIOD_S + 1)
        rows = [switch.counters_db.hgetall(key) for switch in switches or self.switches
                for key in switch.counters_db.keys("DLDP_COUNTERS:*")]
        return [sum(int(row[counter]) for row in rows) for counter in counters]
