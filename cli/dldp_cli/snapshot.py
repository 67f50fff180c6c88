"""Reading one instance's tables (docs/redis.md) into the model."""

import time
from typing import Mapping

from . import liveness, rules
from .database import Database, Instance, Row
from .edit import read_entries
from .model import Box, Neighbor, Port, age
from .ports import aliases_in_use
from .settings import GLOBAL, PORT_TABLE
from .text import natural, number, printable

SECRETS = ("passkey", "accept_key")


def _clean(row: Mapping[str, str]) -> Row:
    return {printable(field): "set" if field in SECRETS else printable(value)
            for field, value in row.items()}


def _by_name(database: Database, table: str, names: list[str]) -> dict[str, Row]:
    """Never a scan: on SONiC these databases hold every route and counter."""
    rows = database.rows(database.key(table, name) for name in names)
    return {name: _clean(rows.get(database.key(table, name), {})) for name in names}


def _neighbors(state: Mapping[tuple[str, str], Row], separator: str,
               now: int) -> dict[str, list[Neighbor]]:
    found: dict[str, list[Neighbor]] = {}
    for (table, key), row in state.items():
        if table != "DLDP_NEIGHBOR_TABLE":
            continue
        # From the right, and by length: the separator may also be in the name or the ids.
        port_id = row.get("port_id", key.rpartition(separator)[2])
        rest = key[:-len(port_id) - 1]
        length = len(row.get("device_id", "00:00:00:00:00:00"))
        found.setdefault(rest[:-length - 1], []).append(Neighbor(
            printable(rest[-length:]), number(port_id), row.get("host", ""),
            row.get("port", ""), row.get("state", ""), age(now, row.get("since")),
            number(row.get("interval_ms")), row.get("extensions") == "true",
            row.get("protocol", "dldp")))
    return found


def read(instance: Instance) -> Box:
    entries = read_entries(instance.config)
    state = {key: _clean(row) for key, row in instance.state.tables("DLDP_*").items()}
    row = state.get(("DLDP_GLOBAL_TABLE", GLOBAL), {})
    box = Box(
        namespace=instance.namespace, now=int(time.time()), daemons=liveness.daemons(instance),
        writes_refused=liveness.writes_are_refused(instance),
        from_snapshot=liveness.is_from_snapshot(instance, row.get("server_id", "")), row=row,
        settings=_by_name(instance.appl, "DLDP_GLOBAL_TABLE", [GLOBAL])[GLOBAL],
        own=_clean(rules.own_settings(entries, GLOBAL)),
        rejections={printable(name): status.get("error") or "rejected"
                    for (table, name), status in state.items()
                    if table == "DLDP_CONFIG_STATUS_TABLE" and status.get("status") == "rejected"},
        aliases=aliases_in_use(instance))

    names = sorted({name for table, name in [*entries, *state]
                    if table in (PORT_TABLE, "DLDP_PORT_TABLE", "DLDP_ENFORCE_TABLE")
                    and rules.is_port_name(name)}, key=natural)
    settings = _by_name(instance.appl, "DLDP_PORT_TABLE", names)
    counters = _by_name(instance.counters, "DLDP_COUNTERS", names)
    neighbors = _neighbors(state, instance.state.separator, box.now)
    box.ports = [Port(
        name=name, label=box.aliases.get(name, name), box=box,
        row=state.get(("DLDP_PORT_TABLE", name), {}),
        enforcement=state.get(("DLDP_ENFORCE_TABLE", name), {}),
        settings=settings[name], own=_clean(rules.own_settings(entries, name)),
        counters=counters[name], history=state.get(("DLDP_HISTORY_TABLE", name), {}),
        neighbors=neighbors.get(name, [])) for name in names]
    return box
