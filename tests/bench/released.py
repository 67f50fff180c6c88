"""This build beside an earlier release: the same ports, in turns, in one run."""

import contextlib
import subprocess
from pathlib import Path
from typing import Dict, Iterator, List, NamedTuple, Tuple

from lab.switch import BUILD, PROGRAMS, ROOT

from . import usage
from .rig import Rig

VERSION = "1.1.0"


class Cost(NamedTuple):
    """Of one switch: the mean of the two."""

    syncd_cpu_percent: float
    all_cpu_percent: float
    syncd_pss_mb: float


def build() -> Path:
    subprocess.run([ROOT / "scripts" / "build-released", VERSION], check=True,
                   stdout=subprocess.DEVNULL)
    return ROOT / "build" / "released" / VERSION / "build" / "release"


@contextlib.contextmanager
def _installed(rig: Rig, folder: Path) -> Iterator[None]:
    """Switch.release() takes dldporchd from PROGRAMS, so that changes too."""
    ours = dict(PROGRAMS)

    def install(programs: Dict[str, Path]) -> None:
        PROGRAMS.update(programs)
        for switch in rig.switches:
            for name, daemon in switch.daemons.items():
                daemon.command[0] = str(programs[name])

    install({name: folder / path.relative_to(BUILD) for name, path in ours.items()})
    yield
    install(ours)


def _measure(rig: Rig, folder: Path, interval_ms: int, seconds: float) -> Cost:
    with _installed(rig, folder), rig.running(interval_ms, rig.names):
        syncd = [switch.syncd.pid for switch in rig.switches]
        everything = [daemon.pid for switch in rig.switches for daemon in switch.daemons.values()]
        syncd_cpu, all_cpu = usage.cpu_percent([syncd, everything], seconds)
        if not rig.is_two_way():
            raise RuntimeError("links were lost during the measurement")
        return Cost(syncd_cpu / 2, all_cpu / 2, usage.pss_mb(syncd) / 2)


def compare(rig: Rig, interval_ms: int, seconds: float,
            turns: int) -> Tuple[List[Cost], List[Cost]]:
    """Our costs, and the release's. Who goes first alternates, so that a drift favours neither."""
    ours: List[Cost] = []
    theirs: List[Cost] = []
    order = [(BUILD, ours), (build(), theirs)]
    for _ in range(turns):
        for folder, costs in order:
            costs.append(_measure(rig, folder, interval_ms, seconds))
        order.reverse()
    return ours, theirs
