"""A SONiC switch for the lab, cabled to a plain Linux one."""

import contextlib
import json

from lab import wait_for
from support.sonic_swss import Swss

MARKER = "CONFIG_DB_INITIALIZED"


def add_asic_db(databases):
    config = json.loads(databases.config_path.read_text())
    config["DATABASES"]["ASIC_DB"] = {**config["DATABASES"]["COUNTERS_DB"], "id": 1}
    databases.config_path.write_text(json.dumps(config))
    databases.clients["ASIC_DB"] = databases.server_of["COUNTERS_DB"].client(1)
    return databases.clients["ASIC_DB"]


class Box:
    """The real daemons, with the stand-in for swss. It starts with nothing running but Redis."""

    def __init__(self, lab, name, peer, **options):
        self.lab = lab
        self.switch = lab.switch(name, start=False, platform="sonic", **options)
        self.peer = peer
        self.swss = Swss(self.switch, add_asic_db(self.switch.databases))
        self.switch.orchd.environment["CACHE_DIRECTORY"] = str(self.switch.directory)
        self.far_end = {}
        self.mac = self.switch.config_db.hget("DEVICE_METADATA|localhost", "mac")
        self.switch.enable(interval=1, fast_interval_ms=300)

    def add_port(self, name, create=True):
        """As on SONiC, every netdev has the switch's MAC, and ports of one cage share `index`."""
        port, far_end = self.lab.link(self.switch, self.peer, name)
        port.ip_set("address", self.mac)
        self.far_end[port] = far_end
        self.switch.write(f"PORT|{name}", index=1, admin_status="up")
        if create:
            self.swss.add_port(name)
        port.enable()
        far_end.enable()
        return port

    def boot(self, *names):
        ports = [self.add_port(name) for name in names]
        self.switch.config_db.set(MARKER, 1)
        self.swss.start_cold()
        self.switch.start()
        self.wait_until_good(*ports)
        return ports

    def wait_until_good(self, *ports):
        ends = [*ports, *(self.far_end[port] for port in ports)]
        wait_for(lambda: all(end.is_two_way() for end in ends))
        wait_for(lambda: all(neighbor["interval_ms"] == "300"
                             for end in ends for neighbor in end.neighbors().values()))

    def cut(self, port):
        self.lab.cut(self.far_end[port], port)
        wait_for(lambda: port.get("dldp_down") == "true")

    def block(self, port):
        self.cut(port)
        wait_for(port.is_blocked)
        assert self.swss.drops(port.name)

    def mend(self, port):
        self.lab.mend(self.far_end[port], port)

    def join(self, port, lag):
        self.switch.write(f"PORTCHANNEL_MEMBER|{lag}|{port.name}", NULL="NULL")
        self.swss.join(port.name, lag)

    def leave(self, port):
        lag = self.swss.lag_of[port.name]
        self.switch.config_db.delete(f"PORTCHANNEL_MEMBER|{lag}|{port.name}")
        self.swss.leave(port.name)

    def acl_keys(self):
        """Every trace of an ACL, the queues included. Under the lock, because an entry leaves
        Redis before swss acts on it."""
        with self.swss.lock:
            return sorted(self.switch.appl_db.keys("*ACL_*") + self.switch.state_db.keys("ACL_*"))

    def saved_config(self):
        database = self.switch.config_db
        return {key: database.hgetall(key) for key in database.keys("*|*")}

    def load_config(self, config):
        for key, fields in config.items():
            self.switch.write(key, **fields)

    def forget_kernel_state(self):
        """As a reboot does."""
        self.switch.namespace.run(*self.switch.release_command(), "--platform", "linux")

    def warm_state(self, program):
        return self.switch.state_db.hgetall(f"WARM_RESTART_TABLE|{program}")


@contextlib.contextmanager
def boxes(lab):
    """Yields a function that makes a Box. Leaving fails the test if an swss has a complaint."""
    peer = lab.switch("peer")
    peer.enable(interval=1, fast_interval_ms=300)
    made = []

    def make(name="sonic", **options):
        made.append(Box(lab, name, peer, **options))
        return made[-1]

    try:
        yield make
    finally:
        for box in made:
            box.swss.freeze()
    complaints = [complaint for box in made for complaint in box.swss.complaints]
    assert not complaints, complaints


def is_dormant(port):
    return port.link()["operstate"] == "DORMANT"


def failure(port):
    row = port.enforcement()
    return row["error"] if row.get("status") == "failed" else ""


def punt_of(port):
    return port.enforcement().get("punt")
