"""The model in Prometheus's text format."""

from typing import Iterable, Iterator, Sequence, Union

from . import liveness
from .model import Box, Port
from .settings import GLOBAL
from .text import number

Sample = tuple[str, dict[str, str], Union[int, float]]

STATES = ("initial", "inactive", "active", "advertisement", "probe", "disable", "delaydown")

HELP = {
    "daemon_up": "Whether the daemon is running and responding.",
    "stale": "Whether port states are out of date, and so left out.",
    "enabled": "Whether DLDP is on globally.",
    "config_rejected": "Whether dldpmgrd rejects this CONFIG_DB entry.",
    "warning": "The standing problem of the whole device, if it has one.",
    "punt_needed_frames_per_second": "The frame rate that all ports need together.",
    "punt_budget_frames_per_second": "The frame rate that the punt path allows; 0 is no limit.",
    "port_state": "1 for the state that the port is in, 0 for the others.",
    "port_state_since_timestamp_seconds": "When the port entered its state.",
    "port_protocol": "The protocol that the port speaks now.",
    "port_disable_reason": "Why the port is in Disable, if it is.",
    "port_warning": "The gravest standing problem of the port, if it has one.",
    "port_problem": "Each standing problem of the port.",
    "port_loss_ratio": "The share of DLDP frames lost in a direction, while it is warned of.",
    "port_error_ratio": "The share of all frames damaged in a direction, while it is warned of.",
    "port_blocked": "Whether the port is blocked.",
    "port_enforcement_failed": "Whether blocking or releasing the port has failed.",
    "port_enforcement_warning": "What dldporchd warns of on the port, if anything.",
    "port_still_used": "Whether a route or an aggregate sends traffic into the port's block.",
    "port_interval_seconds": "The time between frames that is in force.",
    "port_neighbors": "The port's neighbors, by state.",
    "port_neighbor_info": "The port's neighbors by name, or else the last one.",
    "port_sent_frames_total": "Frames sent, by kind.",
    "port_received_frames_total": "Frames accepted, by kind.",
    "port_dropped_frames_total": "Frames dropped, by cause.",
    "port_arrived_frames_total": "Numbered frames that reached the other end, by direction.",
    "port_lost_frames_total": "Numbered frames that did not, by direction.",
    "port_send_errors_total": "Frames that the kernel refused to send.",
    "port_replies_suppressed_total": "Replies withheld during a flood.",
    "port_transitions_total": "Changes of state.",
    "port_disables_total": "Changes of state into Disable.",
}

COUNTER_FAMILIES = {"tx": ("port_sent_frames_total", "kind"),
                    "rx": ("port_received_frames_total", "kind"),
                    "drop": ("port_dropped_frames_total", "cause"),
                    "arrived": ("port_arrived_frames_total", "direction"),
                    "lost": ("port_lost_frames_total", "direction")}


def _port_samples(port: Port) -> Iterator[Sample]:
    if port.enforcement and not port.box.traffic_is_stale:
        yield "port_blocked", {}, port.traffic == "blocked"
        yield "port_enforcement_failed", {}, port.traffic == "failed"
        yield "port_still_used", {}, bool(port.still_used_by)
        if port.enforcement_warning:
            yield "port_enforcement_warning", {"warning": port.enforcement_warning}, 1
    if port.box.stale or not port.row:
        return
    for state in STATES:
        yield "port_state", {"state": state}, port.state == state
    yield "port_state_since_timestamp_seconds", {}, number(port.get("since"))
    yield "port_interval_seconds", {}, number(port.get("interval_ms")) / 1000
    yield "port_protocol", {"protocol": port.protocol}, 1
    if port.state == "disable":
        yield "port_disable_reason", {"reason": port.get("reason")}, 1
    if port.get("warning"):
        yield "port_warning", {"warning": port.get("warning")}, 1
    for warning in port.warnings:
        yield "port_problem", {"warning": warning}, 1
    for way in ("rx", "tx"):
        for family, field, scale in (("port_loss_ratio", f"{way}_loss_percent", 100),
                                     ("port_error_ratio", f"{way}_error_ppm", 1000000)):
            if port.quality[field]:
                yield family, {"direction": way}, port.quality[field] / scale
    for state in ("unknown", "two_way", "one_way"):
        yield "port_neighbors", {"state": state}, sum(n.state == state for n in port.neighbors)
    for neighbor in port.known_neighbors:
        yield "port_neighbor_info", {"neighbor": neighbor.name}, 1
    for field, value in port.counters.items():
        prefix, _, rest = field.partition("_")
        if prefix in COUNTER_FAMILIES:
            family, label = COUNTER_FAMILIES[prefix]
            yield family, {label: rest}, number(value)
        elif f"port_{field}_total" in HELP:
            yield f"port_{field}_total", {}, number(value)


def _box_samples(box: Box) -> Iterator[Sample]:
    for daemon, status in box.daemons.items():
        if status != liveness.UNKNOWN:
            yield "daemon_up", {"daemon": daemon}, status == liveness.RUNNING
    yield "stale", {}, box.stale
    yield "enabled", {}, box.admin_mode == "enabled"
    for entry in {GLOBAL: "", **box.rejections}:
        yield "config_rejected", {"entry": entry}, entry in box.rejections
    if box.row and not box.stale:
        yield "punt_needed_frames_per_second", {}, number(box.row.get("pps_needed"))
        yield "punt_budget_frames_per_second", {}, number(box.row.get("pps_budget"))
        if box.row.get("warning"):
            yield "warning", {"warning": box.row["warning"]}, 1
    for port in box.ports:
        for family, labels, value in _port_samples(port):
            yield family, {"port": port.name, **labels}, value


def _label(name: str, value: str) -> str:
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return f'{name}="{escaped}"'


def render(boxes: Sequence[Box], unreadable: Sequence[str] = ()) -> str:
    """`unreadable` names the instances whose Redis does not answer."""
    stale: Iterable[Sample] = [("stale", {}, True)]
    sources = [*((box.namespace, _box_samples(box)) for box in boxes),
               *((namespace, stale) for namespace in unreadable)]
    series: dict[str, dict[str, Union[int, float]]] = {family: {} for family in HELP}
    for namespace, found in sources:
        for family, labels, value in found:
            labels = {"asic": namespace, **labels} if namespace else labels
            text = ",".join(_label(*item) for item in labels.items())
            series[family][f"{{{text}}}" if text else ""] = +value  # True becomes 1.

    lines = []
    for family, samples in series.items():
        if samples:
            lines += [f"# HELP dldp_{family} {HELP[family]}",
                      f"# TYPE dldp_{family} {'counter' if family.endswith('_total') else 'gauge'}",
                      *(f"dldp_{family}{labels} {value}" for labels, value in samples.items())]
    return "\n".join(lines)
