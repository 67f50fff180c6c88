"""`show dldp neighbors`. A port that has lost its neighbors shows the last one."""

import dataclasses

from ..model import Neighbor
from ..text import duration, table
from .common import Record, Report, Scope, identity, interval_cell, marked


def record(neighbor: Neighbor) -> Record:
    fields = dataclasses.asdict(neighbor)
    fields["remote_port"] = fields.pop("port")
    return {"name": neighbor.name, **fields}


def report(scope: Scope) -> Report:
    pairs = [(port, neighbor) for port in scope.ports for neighbor in port.known_neighbors]
    text = table(
        ["Port", "Neighbor", "State", "For", "Interval", "Bridge MAC", "Port ID"],
        ([port.label, neighbor.name, marked(neighbor.state, port.box.stale),
          duration(neighbor.age_s), interval_cell(neighbor.interval_ms, neighbor.protocol),
          neighbor.bridge_mac, neighbor.wire_port] for port, neighbor in pairs)
    ) if pairs else "No DLDP neighbors."
    return Report(text, {"neighbors": [{**identity(port), **record(neighbor)}
                                       for port, neighbor in pairs]})
