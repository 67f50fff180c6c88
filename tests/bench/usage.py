"""What processes cost, as the kernel accounts for it."""

import contextlib
import re
import time
from pathlib import Path
from typing import List, Sequence

Pids = Sequence[int]


def descendants(pid: int) -> List[int]:
    children = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            if f"\nPPid:\t{pid}\n" in status.read_text():
                children.append(int(status.parent.name))
    return children + [pid for child in children for pid in descendants(child)]


def _cpu_ns(pids: Pids) -> int:
    return sum(int((task / "schedstat").read_text().split()[0])
               for pid in pids for task in Path(f"/proc/{pid}/task").iterdir())


def cpu_percent(groups: Sequence[Pids], seconds: float) -> List[float]:
    """The share of one core that each group uses over the next `seconds`."""
    start, before = time.monotonic_ns(), [_cpu_ns(pids) for pids in groups]
    time.sleep(seconds)
    after, elapsed = [_cpu_ns(pids) for pids in groups], time.monotonic_ns() - start
    return [100 * (end - begin) / elapsed for begin, end in zip(before, after)]


def pss_mb(pids: Pids, mapped: str = "") -> float:
    """Of the mappings whose name has `mapped` in it."""
    mappings = (mapping for pid in pids
                for mapping in re.findall(r"^([0-9a-f]+-.*)\n(?:.*\n)*?Pss: *(\d+)",
                                          Path(f"/proc/{pid}/smaps").read_text(), re.MULTILINE))
    return sum(int(kibibytes) for title, kibibytes in mappings if mapped in title) * 1024 / 1e6
