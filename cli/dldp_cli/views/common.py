"""What a view is given, and what it returns."""

from typing import Any, NamedTuple

from ..model import Box, Port
from ..text import period

Record = dict[str, Any]

NO_PORTS = "DLDP is not configured on any port."


class Scope(NamedTuple):
    boxes: list[Box]
    ports: list[Port]
    chosen: bool  # Whether the operator named the ports.


class Report(NamedTuple):
    text: str
    data: Record


def identity(port: Port) -> Record:
    """JSON always has the real name, so that scripts do not depend on the naming mode."""
    return {"port": port.name, "namespace": port.box.namespace}


def marked(word: str, stale: bool) -> str:
    return f"{word} (stale)" if word and stale else word


def interval_cell(interval_ms: int, protocol: str) -> str:
    return period(interval_ms) + " (UDLD)" * (protocol == "udld")


def state_of(port: Port) -> str:
    return marked(port.state, port.box.stale and bool(port.row))


def traffic_of(port: Port) -> str:
    return marked(port.traffic, port.box.traffic_is_stale)
