"""Pauses: those that the machine has by itself, and those that we impose."""

import contextlib
import json
import os
import time
from typing import Iterator, List, Sequence

from lab import Lab
from lab.process import Process


@contextlib.contextmanager
def longest_ms(lab: Lab) -> Iterator[List[float]]:
    """On leaving, the list holds for each core how late a thread above dldpsyncd ever woke."""
    report = lab.directory / "cyclictest.json"
    cyclictest = Process(lab.plant.namespace, [
        "cyclictest", "--smp", "--priority=3", "--interval=2000", "--distance=0", "--quiet",
        "--default-system", f"--json={report}"], lab.directory / "cyclictest.log")
    pauses: List[float] = []
    cyclictest.start()
    try:
        yield pauses
    finally:
        cyclictest.stop()
    pauses += (core["max"] / 1000 for core in json.loads(report.read_text())["thread"].values())


def impose(processes: Sequence[Process], milliseconds: float) -> None:
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(3))  # So that it ends on time.
    for process in processes:
        process.pause()
    time.sleep(milliseconds / 1000)
    for process in processes:
        process.resume()
    os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
