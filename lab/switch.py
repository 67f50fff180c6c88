"""A switch: a namespace with its own Redis and the real daemons."""

import contextlib
import json
import os
import sys
from pathlib import Path
from typing import Any, Dict, List, Optional, Sequence, Union

from .databases import Databases
from .namespace import Namespace
from .process import Process

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("DLDP_BUILD", ROOT / "build" / "release")).resolve()
CLI = ROOT / "cli" / "dldp"
PROGRAMS = {
    "dldpmgrd": BUILD / "dldpmgrd" / "dldpmgrd",
    "dldpsyncd": BUILD / "dldpsyncd" / "dldpsyncd",
    "dldporchd": BUILD / "orchagent-ext" / "dldporchd",
}

Value = Union[str, int]


class Port:
    """A netdev of a switch, and what the daemons say about it."""

    def __init__(self, switch: "Switch", name: str) -> None:
        self.switch = switch
        self.name = name

    def __repr__(self) -> str:
        return f"{self.switch.name}:{self.name}"

    def configure(self, **settings: Value) -> None:
        self.switch.write(f"DLDP_PORT|{self.name}", **settings)

    def enable(self, **settings: Value) -> None:
        self.configure(admin_mode="enabled", **settings)

    def ip_set(self, *words: str) -> None:
        self.switch.namespace.run("ip", "link", "set", "dev", self.name, *words)

    def link(self) -> Dict[str, Any]:
        """The kernel's view, from `ip -json link`."""
        output = self.switch.namespace.run("ip", "-json", "link", "show", "dev", self.name)
        return dict(json.loads(output)[0])

    def row(self) -> Dict[str, str]:
        return self.switch.state_db.hgetall(f"DLDP_PORT_TABLE|{self.name}")

    def get(self, field: str) -> Optional[str]:
        return self.switch.state_db.hget(f"DLDP_PORT_TABLE|{self.name}", field)

    def enforcement(self) -> Dict[str, str]:
        return self.switch.state_db.hgetall(f"DLDP_ENFORCE_TABLE|{self.name}")

    def neighbors(self) -> Dict[str, Dict[str, str]]:
        """Rows by "<bridge mac>|<port id>"."""
        prefix = f"DLDP_NEIGHBOR_TABLE|{self.name}|"
        keys = [key for key in self.switch.state_db.keys("DLDP_NEIGHBOR_TABLE|*")
                if key.startswith(prefix)]
        rows = {key[len(prefix):]: self.switch.state_db.hgetall(key) for key in keys}
        return {name: row for name, row in rows.items() if row}

    def counter(self, name: str) -> int:
        return int(self.switch.counters_db.hget(f"DLDP_COUNTERS:{self.name}", name) or 0)

    def is_two_way(self, neighbors: int = 1) -> bool:
        """It has that many neighbours, all of them two-way, and it forwards."""
        states = [row["state"] for row in self.neighbors().values()]
        return states == ["two_way"] * neighbors and self.is_forwarding()

    def _status(self) -> Optional[str]:
        return self.switch.state_db.hget(f"DLDP_ENFORCE_TABLE|{self.name}", "status")

    def is_forwarding(self) -> bool:
        return self._status() == "forwarding"

    def is_blocked(self) -> bool:
        return self._status() == "blocked"


class Switch:
    """Nothing runs until `databases.start()` and `start()`; Lab.switch() calls them."""

    def __init__(self, name: str, directory: Path, namespace: Namespace, platform: str = "linux",
                 separate_servers: bool = False, redis_options: Sequence[str] = ()) -> None:
        directory.mkdir()
        self.name = name
        self.directory = directory
        self.namespace = namespace
        self.databases = Databases(namespace, directory, separate_servers, redis_options)
        self.redis = self.databases.server_of["STATE_DB"]
        self.config_db = self.databases.clients["CONFIG_DB"]
        self.appl_db = self.databases.clients["APPL_DB"]
        self.state_db = self.databases.clients["STATE_DB"]
        self.counters_db = self.databases.clients["COUNTERS_DB"]

        self.flags = ["--db-config", str(self.databases.config_path), "--platform", platform]
        self.daemons = {
            program: Process(namespace, [str(path), *self.flags], directory / f"{program}.log")
            for program, path in PROGRAMS.items()}
        self.mgrd = self.daemons["dldpmgrd"]
        self.syncd = self.daemons["dldpsyncd"]
        self.orchd = self.daemons["dldporchd"]
        self.orchd.environment = {"RUNTIME_DIRECTORY": str(directory / "run"),
                                  "STATE_DIRECTORY": ""}

    def write(self, key: str, **fields: Value) -> None:
        """HSET in CONFIG_DB."""
        self.config_db.hset(key, mapping={name: str(value) for name, value in fields.items()})

    def configure(self, **settings: Value) -> None:
        self.write("DLDP|GLOBAL", **settings)

    def enable(self, **settings: Value) -> None:
        self.configure(admin_mode="enabled", **settings)

    def config_status(self, name: str = "GLOBAL") -> Dict[str, str]:
        return self.state_db.hgetall(f"DLDP_CONFIG_STATUS_TABLE|{name}")

    def request(self, operation: str, port: str = "") -> None:
        self.appl_db.publish("DLDP_REQUEST", json.dumps([operation, port]))

    def dldp(self, *words: str) -> str:
        """Run the CLI, and return what it prints."""
        return self.namespace.run(sys.executable, str(CLI), "--db-config",
                                  str(self.databases.config_path), *words)

    def bridge(self, ports: List[Port], *options: str) -> None:
        self.namespace.batch("ip", [
            f"link add br0 type bridge {' '.join(options)}",
            *(f"link set dev {port.name} master br0" for port in ports),
            "link set br0 up"])

    def start(self) -> None:
        for daemon in self.daemons.values():
            daemon.start()

    def stop(self) -> None:
        """Stop the daemons cleanly, raising if one had crashed."""
        with contextlib.ExitStack() as stack:
            for daemon in self.daemons.values():
                stack.callback(daemon.stop)

    def release(self) -> None:
        """Undo all that dldporchd did. The daemons must be stopped."""
        self.namespace.run(*self.release_command())

    def release_command(self) -> List[str]:
        variables = (f"{name}={value}" for name, value in self.orchd.environment.items())
        return ["env", *variables, str(PROGRAMS["dldporchd"]), *self.flags, "--release"]

    def ledger(self) -> Dict[str, Any]:
        """Each port's entry in dldporchd's run-time file."""
        for path in self.directory.glob("run/*/ledger.json"):
            with contextlib.suppress(FileNotFoundError):
                return dict(json.loads(path.read_text())["ports"])
        return {}

    def close(self) -> None:
        with contextlib.ExitStack() as stack:
            stack.callback(self.namespace.close)
            stack.callback(self.databases.close)
            self.stop()
