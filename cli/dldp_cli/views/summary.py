"""`show dldp`: everything in brief, trouble first."""

from .. import invocation
from ..model import Box, Port
from ..settings import GLOBAL_TABLE, fields_of
from ..text import duration, number, table
from .common import (NO_PORTS, Record, Report, Scope, identity, interval_cell, marked, state_of,
                     traffic_of)


def _settings(box: Box) -> dict[str, str]:
    """Until dldpmgrd has run, those that are configured."""
    source = box.settings or box.own
    return {name: source.get(name, setting.default)
            for name, setting in fields_of(GLOBAL_TABLE).items() if setting.default is not None}


def _box_record(box: Box) -> Record:
    return {"namespace": box.namespace, "admin_mode": box.admin_mode, "daemons": box.daemons,
            "bridge_mac": box.settings.get("bridge_mac", ""), "settings": _settings(box),
            "warning": box.row.get("warning", ""),
            "warning_detail": box.row.get("warning_detail", ""), "rejected": box.rejections}


def _box_lines(box: Box) -> list[str]:
    settings, known = _settings(box), fields_of(GLOBAL_TABLE)
    shown = [f"{name} {value}" for name, value in settings.items() if name != "admin_mode" and (
        value != known[name].default or name in ("interval", "work_mode", "shutdown_mode"))]
    lines = [f"REJECTED: {box.prefix}{error}" for error in box.rejections.values()]
    if box.row.get("warning") and not box.stale:
        lines.append(f"WARNING: {box.prefix}{box.row.get('warning_detail') or box.row['warning']}")
    return [*lines, f"{box.prefix}DLDP is {box.admin_mode}: {', '.join(shown)}"]


def _port_record(port: Port) -> Record:
    return {**identity(port), "state": port.state, "age_s": port.age_s, "traffic": port.traffic,
            "two_way": port.is_two_way, "interval_ms": number(port.get("interval_ms")),
            "neighbors": [neighbor.name for neighbor in port.neighbors], "problems": port.problems,
            "protocol": port.protocol}


def _neighbor_cell(port: Port) -> str:
    if len(port.neighbors) > 1:
        return f"{len(port.neighbors)} neighbors"
    return "".join(neighbor.name if port.neighbors else f"{neighbor.name} (last)"
                   for neighbor in port.known_neighbors)


def _tally(ports: list[Port]) -> str:
    troubled = sum(bool(port.severity) for port in ports)
    line = (f"{len(ports)} port{'s' * (len(ports) != 1)}: {troubled} in trouble, "
            f"{sum(port.traffic == 'blocked' for port in ports)} blocked, "
            f"{sum(port.is_two_way for port in ports)} two-way")
    line = marked(line, any(port.box.stale for port in ports))
    return f"{line}. See: {invocation.command('show', 'diagnose')}" if troubled else line


def report(scope: Scope) -> Report:
    ports = sorted(scope.ports, key=lambda port: (-port.severity, not port.row))
    lines = [line for box in scope.boxes for line in _box_lines(box)]
    if ports:
        lines += [_tally(ports), "", table(
            ["Port", "State", "For", "Traffic", "Neighbor", "Interval", "Problem"],
            ([port.label, state_of(port), duration(port.age_s), traffic_of(port),
              _neighbor_cell(port), interval_cell(number(port.get("interval_ms")), port.protocol),
              ", ".join(port.problems)] for port in ports))]
    else:
        lines.append(NO_PORTS)
    return Report("\n".join(lines), {"instances": [_box_record(box) for box in scope.boxes],
                                     "ports": [_port_record(port) for port in ports]})
