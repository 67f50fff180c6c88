"""A diagnosis, and the names that it uses for the far end."""

import dataclasses
import re
from typing import Optional

from ..model import Port

# What is known of a strand.
GOOD = "good"
DEAD = "dead"
UNKNOWN = "unknown"
DROPPED = "dropped"  # Frames arrive, and we refuse them.
LOSSY = "lossy"
LOOPED = "looped"
CROSSED = "crossed"

SOMEONE = "the neighbor"


@dataclasses.dataclass(frozen=True)
class Strands:
    transmit: str
    receive: str
    far_end: str = SOMEONE
    other_port: str = ""  # Ours, whose answers arrive here.


@dataclasses.dataclass(frozen=True)
class Finding:
    code: str
    headline: str
    evidence: str
    next_step: str = ""
    strands: Optional[Strands] = None
    command: str = ""  # Carries out the next step.


def heard(port: Port) -> str:
    """Whose good frames arrive now: by name if it has one, else by address."""
    return re.sub(r" \([^(]* port .*\)$", "", port.get("heard"))


def spoken(port: Port) -> str:
    """The protocols in which a neighbor would be heard."""
    return {"udld": "UDLD", "auto": "DLDP or UDLD"}.get(port.settings.get("protocol", ""), "DLDP")


def remembered(port: Port) -> str:
    last = port.last_neighbor
    return last.name if last else SOMEONE


def far_end(port: Port) -> str:
    if len(port.neighbors) > 1:
        return f"{len(port.neighbors)} neighbors"
    return heard(port) or (port.neighbors[0].name if port.neighbors else remembered(port))
