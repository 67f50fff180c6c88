"""Choosing the findings for a port, and for a whole device."""

import dataclasses
from typing import Iterator

from ..model import Box, Port
from ..text import duration
from . import disabled, enforcement, quality, standing
from .finding import GOOD, UNKNOWN, Finding, Strands, far_end

BOX_HEADLINES = {
    "nothing_heard": "no port hears any DLDP frame",
    "mass_failure": "many ports fell silent together",
    "punt_budget": "DLDP needs more than the punt path allows",
}


def _rejected(error: str) -> Finding:
    return Finding("config_rejected", "its configuration is rejected",
                   f"{error}. The last good settings, if any, stay in force.",
                   "correct or unset that field.")


def _box_warning(box: Box, warning: str) -> Finding:
    headline = BOX_HEADLINES.get(warning, warning)
    if warning == "nothing_heard":
        return Finding(warning, headline,
                       "Several ports have carrier and none receives DLDP. Fibres seldom fail "
                       "together, so the frames may not be reaching the CPU.", standing.PUNT_STEP)
    if warning == "mass_failure":
        return Finding(warning, headline,
                       "More than mass_failure_percent of the ports lost their neighbors at once. "
                       "They are not being blocked for it.", standing.PUNT_STEP)
    return Finding(warning, headline, f"dldpsyncd reports: {box.row.get('warning_detail', '')}.",
                   "lengthen the intervals, or raise the policer and punt-budget-pps with it."
                   * (warning == "punt_budget"))


def of_box(box: Box) -> Iterator[Finding]:
    if box.writes_refused:
        yield Finding("stale", "its links cannot be diagnosed",
                      "Redis refuses the daemons' writes, so the evidence is out of date.",
                      "give Redis memory or disk space. The daemons' log quotes its error.")
    elif box.stale:
        yield Finding("stale", "its links cannot be diagnosed",
                      "dldpsyncd is not reporting, so the evidence is out of date.",
                      "start dldpsyncd, or read its log.")
    elif box.row.get("warning"):
        yield _box_warning(box, box.row["warning"])
    ports = {port.name for port in box.ports}
    yield from (_rejected(error) for name, error in box.rejections.items() if name not in ports)


def _without_fault(port: Port) -> Finding:
    if port.state == "off":
        where = "on this port" if port.box.admin_mode == "enabled" else "globally"
        return Finding("off", "DLDP is off", f"It is not enabled {where}.")
    if port.state == "pending":
        return Finding("pending", "DLDP has not started", "The daemons have not taken up the port.")
    if port.get("link") != "up":
        return Finding("link_down", "the link is down",
                       f"The kernel reports {port.get('link')}. DLDP runs only with carrier.")
    if port.is_two_way:
        unused = ", ".join(port.unused_settings)
        return Finding("two_way", "the link is two-way",
                       f"Our probes were answered by {far_end(port)}."
                       + f" It speaks UDLD, which has no use for {unused}." * bool(unused), "",
                       Strands(GOOD, GOOD, far_end(port)))
    return Finding("checking", "the link is being checked", "There is no verdict yet.",
                   "look again in a few seconds.", Strands(UNKNOWN, UNKNOWN, far_end(port)))


def _consequence(port: Port) -> str:
    """What has become of a port in Disable."""
    if not port.flag("dldp_down"):
        return "The port still forwards, because shutdown_mode is manual: shut it down yourself."
    if port.traffic != "blocked":
        return "The port should be blocked, and dldporchd has not confirmed that it is."
    blocked = f"The port has been blocked for {duration(port.age_s or 0)}"
    if port.flag("awaits_operator"):
        return f"{blocked}. After the repair, shut it down and start it: shutdown_mode is hybrid."
    if port.get("reason") == "lossy":
        return f"{blocked}, and is released once the link has been clean for a while."
    return f"{blocked}, and is released once the link proves two-way."


def _of_warning(port: Port, warning: str) -> Finding:
    examine = standing.BY_WARNING.get(warning) or quality.BY_WARNING.get(warning)
    if examine:
        return examine(port)
    return Finding(warning, warning, f"dldpsyncd reports: {port.warnings[warning]}.")


def _of_link(port: Port) -> list[Finding]:
    warnings = list(port.warnings)
    if port.state != "disable":
        return [_of_warning(port, warning) for warning in warnings] or [_without_fault(port)]

    # The cause comes first. A twin, or a link that half works, does not explain a block.
    telling = next((warning for warning in warnings
                    if warning in standing.BY_WARNING and warning != "duplicate_identity"), None)
    cause = _of_warning(port, telling) if telling else disabled.examine(port)
    return [dataclasses.replace(cause, evidence=f"{cause.evidence} {_consequence(port)}"),
            *(_of_warning(port, warning) for warning in warnings
              if warning not in (telling, "flap_damping"))]


def of_port(port: Port) -> Iterator[Finding]:
    if port.box.stale:
        return
    if port.traffic == "failed":
        error = port.enforcement.get("error", "")
        if port.flag("dldp_down"):
            yield Finding("block_failed", "the block failed to apply",
                          f"dldporchd reports: {error}. Traffic may still be sent into the faulty "
                          "link. It keeps retrying.",
                          "shut the port down yourself, then remove the cause of that error.")
        elif port.get("warning") != "no_punt" or port.enforcement.get("punt") != "refused":
            yield Finding("enforcement_failed", "its filters failed to apply",
                          f"dldporchd reports: {error}. An earlier block may remain, and a new one "
                          "may fail. It keeps retrying.", "remove the cause of that error.")
    yield from enforcement.of_port(port)
    if port.enforcement.get("held") == "true":
        yield Finding("block_held", "an earlier block is being kept",
                      "dldpsyncd started without its saved state, and has yet to judge the link.",
                      "wait, or release the port now:",
                      command=standing.port_command(port, "reset"))
    if port.rejection:
        yield _rejected(port.rejection)
    yield from _of_link(port)
