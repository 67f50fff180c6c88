"""`show dldp neighbors`. A port that has lost its neighbors shows the last one."""

import dataclasses

from ..model import Neighbor
from ..text import duration, period, table
from .common import Record, Report, Scope, identity, marked


def record(neighbor: Neighbor) -> Record:
    fields = dataclasses.asdict(neighbor)
    fields["remote_port"] = fields.pop("port")
    return {"name": neighbor.name, **fields}


def report(scope: Scope) -> Report:
    pairs = [(port, neighbor) for port in scope.ports for neighbor in port.known_neighbors]
    text = table(
        ["Port", "Neighbor", "State", "For", "Interval", "Bridge MAC", "Port ID", "Protocol"],
        ([port.label, neighbor.name, marked(neighbor.state, port.box.stale),
          duration(neighbor.age_s), period(neighbor.interval_ms), neighbor.bridge_mac,
          neighbor.wire_port, neighbor.protocol] for port, neighbor in pairs)
    ) if pairs else "No DLDP neighbors."
    return Report(text, {"neighbors": [{**identity(port), **record(neighbor)}
                                       for port, neighbor in pairs]})
