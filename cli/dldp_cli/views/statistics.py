"""`show dldp statistics`: totals for all ports, or every counter of the chosen ones."""

import textwrap

from ..model import Port
from ..text import number, table
from .common import Record, Report, Scope, identity

FAMILIES = {"sent": "tx_", "received": "rx_", "dropped": "drop_"}
SINGLES = {"send_errors": "Send errors", "replies_suppressed": "Suppressed",
           "transitions": "Transitions", "disables": "Disables"}
DIRECTIONS = {"rx": "From the neighbor", "tx": "To the neighbor"}


def _record(port: Port) -> Record:
    return {**identity(port),
            **{family: {field[len(prefix):]: number(value)
                        for field, value in sorted(port.counters.items())
                        if field.startswith(prefix)} for family, prefix in FAMILIES.items()},
            **{field: number(port.counters.get(field)) for field in SINGLES},
            "loss": {direction: {fate: number(port.counters.get(f"{fate}_{direction}"))
                                 for fate in ("arrived", "lost")} for direction in DIRECTIONS}}


def _detail(port: Port, record: Record) -> str:
    body = "\n\n".join([
        table(["Frame", "Sent", "Received"], ([kind, record["sent"].get(kind, "-"), received]
                                              for kind, received in record["received"].items())),
        table(["Dropped for", "Frames"], record["dropped"].items()),
        table(["Numbered frames", "Arrived", "Lost"],
              ([title, *record["loss"][way].values()] for way, title in DIRECTIONS.items()))])
    return f"{port.label}\n{textwrap.indent(body, '  ')}"


def report(scope: Scope) -> Report:
    pairs = [(port, _record(port)) for port in scope.ports if port.counters]
    parts = [table(["Port", *(family.title() for family in FAMILIES), *SINGLES.values()],
                   ([port.label, *(sum(record[family].values()) for family in FAMILIES),
                     *(record[field] for field in SINGLES)] for port, record in pairs))
             if pairs else "No DLDP counters yet."]
    if scope.chosen:
        parts += [_detail(*pair) for pair in pairs]
    return Report("\n\n".join(parts), {"ports": [record for _, record in pairs]})
