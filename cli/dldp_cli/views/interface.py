"""`show dldp interface`: each port in full."""

import textwrap

from ..model import Port
from ..settings import PORT_TABLE, fields_of
from ..text import duration, number, period, table
from . import neighbors
from .common import NO_PORTS, Record, Report, Scope, identity, state_of, traffic_of


def _set_by(in_force: dict[str, str], configured: dict[str, str]) -> set[str]:
    return set(in_force.get("configured", "").split(",")) if in_force else set(configured)


def _settings(port: Port) -> dict[str, dict[str, str]]:
    """Each value and its source. For a port that does not run DLDP, what it would run with."""
    box = port.box
    own, shared = _set_by(port.settings, port.own), _set_by(box.settings, box.own)
    shared -= {"admin_mode", "accept_key"} if "passkey" in own else {"admin_mode"}
    values = port.settings or {**(box.settings or box.own), "admin_mode": "disabled", **port.own}
    defaults = {name: setting.default or "" for name, setting in fields_of(PORT_TABLE).items()}

    settings = {}
    for name, default in {**defaults, "accept_key": ""}.items():
        source = "port" if name in own else "global" if name in shared else "default"
        if name in ("passkey", "accept_key"):
            value = "not set" if source == "default" else "set"
        else:
            value = values.get(name, default)
        settings[name] = {"value": value, "source": source}
    return settings


def _record(port: Port) -> Record:
    texts = ("link", "reason", "warning", "warning_detail", "heard", "crossed_with")
    return {**identity(port), "state": port.state, "age_s": port.age_s, "protocol": port.protocol,
            **{field: port.get(field) for field in texts},
            **{field: port.flag(field) for field in ("dldp_down", "extended", "awaits_operator")},
            **{field: number(port.get(field)) for field in ("port_id", "interval_ms", "flaps")},
            "traffic": port.traffic, "enforcement_error": port.enforcement.get("error", ""),
            "enforcement_warning": port.enforcement_warning,
            "enforcement_warning_detail": port.enforcement.get("warning_detail", ""),
            "still_used_by": port.still_used_by,
            "rejected": port.rejection, "settings": _settings(port),
            "warnings": port.warnings, "quality": port.quality,
            "unused_settings": port.unused_settings,
            "neighbors": [neighbors.record(neighbor) for neighbor in port.known_neighbors]}


def _text(port: Port) -> str:
    facts = [
        ("State", state_of(port) + (f", for {duration(port.age_s)}" * (port.age_s is not None))),
        ("Reason", port.get("reason")),
        *(("Warning", f"{name}: {detail}") for name, detail in port.warnings.items()),
        ("Warning", port.enforcement.get("warning")
         and f"{port.enforcement['warning']}: {port.enforcement.get('warning_detail', '')}"),
        ("Rejected", port.rejection),
        ("Protocol", port.protocol),
        ("Not used", ", ".join(port.unused_settings)),
        ("Link", port.get("link")),
        ("Traffic", ": ".join(filter(None, [traffic_of(port), port.enforcement.get("error")]))),
        ("Still used by", port.still_used_by),
        ("Interval in force", period(number(port.get("interval_ms")))),
        ("Extensions", {"true": "in use", "false": "not in use"}.get(port.get("extended"), "")),
        *(("Neighbor", f"{neighbor.name}, {neighbor.state}") for neighbor in port.known_neighbors),
    ]
    settings = [[name, item["value"], item["source"]] for name, item in _settings(port).items()]
    body = (table([], (fact for fact in facts if fact[1])) + "\n\n"
            + table(["Setting", "Value", "From"], settings))
    return f"{port.label}\n{textwrap.indent(body, '  ')}"


def report(scope: Scope) -> Report:
    return Report("\n\n".join(_text(port) for port in scope.ports) or NO_PORTS,
                  {"ports": [_record(port) for port in scope.ports]})
