"""The benchmarks. Each yields rows of the table."""

import contextlib
import itertools
import math
import os
import re
import sys
import time
from dataclasses import dataclass
from statistics import median
from typing import Callable, Dict, Iterator, List, NamedTuple, Optional, Sequence, Tuple

from lab import Port, wait_for
from lab.process import Process

from . import hog, latency, pauses, released, rivals, usage
from .rig import Rig

PORTS = 512
MANY_PORTS = 5120
CPU_WINDOW_S = 30  # Each port tries a large frame once in that time.
CUTS = 400
CUT_LINKS = 8
BATCH_PORTS = 16
REPEATS = 5
RELEASE_TURNS = 2
DEAD_S = 10
BFD_LINKS = 8  # At 10 ms it cannot hold them all, even on an idle machine.


class Lengths(NamedTuple):
    soak_s: int
    starve_s: int


class Row(NamedTuple):
    measure: str
    target: str
    measured: str
    met: Optional[bool]


def p99(values: Sequence[float]) -> float:
    return sorted(values)[math.ceil(0.99 * len(values)) - 1]


@dataclass
class Disturbance:
    blocks: int = 0
    changes: int = 0
    pause_ms: float = 0

    def __str__(self) -> str:
        return (f"{self.blocks} blocks, {self.changes} changes of state, "
                f"longest pause of a core {self.pause_ms:.0f} ms")


@contextlib.contextmanager
def watching(rig: Rig) -> Iterator[Disturbance]:
    """The result is filled in on leaving. Each switch's first alarm goes to stderr."""
    seen = Disturbance()
    logged = [len(switch.syncd.log) for switch in rig.switches]
    with pauses.longest_ms(rig.lab) as pauses_ms:
        blocks, changes = rig.totals("disables", "transitions")
        yield seen
        seen.blocks, seen.changes = rig.totals("disables", "transitions")
    seen.blocks -= blocks
    seen.changes -= changes
    seen.pause_ms = max(pauses_ms)
    for switch, start in zip(rig.switches, logged):
        if alarm := re.search(".*one-way link.*", switch.syncd.log[start:]):
            print(f"{switch.name}: {alarm[0]}", file=sys.stderr)


def cpu(rig: Rig, _lengths: Lengths) -> Iterator[Row]:
    with rig.running(1000, rig.names):
        ours, redis = rig.cpu_percent(CPU_WINDOW_S)
    lldpd = rivals.lldpd(rig, CPU_WINDOW_S)
    floor = rivals.floor(rig, 1000, CPU_WINDOW_S)
    yield Row(f"CPU, {PORTS} ports at 1 s", "at most 1/6 of lldpd's",
              f"{ours:.2f}% (Redis {redis:.2f}%), 1/{lldpd.cpu_percent / ours:.1f} of lldpd's "
              f"{lldpd.cpu_percent:.2f}% with {lldpd.links_up} up; floor {floor:.2f}%",
              6 * ours <= lldpd.cpu_percent)

    with rig.running(50, rig.names):
        ours, redis = rig.cpu_percent(CPU_WINDOW_S)
        pids = [switch.syncd.pid for switch in rig.switches]
        memory, rings = usage.pss_mb(pids) / 2, usage.pss_mb(pids, "socket:") / 2
    bfdd = rivals.bfdd(rig, 50, CPU_WINDOW_S)
    floor = rivals.floor(rig, 50, CPU_WINDOW_S)
    yield Row(f"CPU, {PORTS} ports at 50 ms", "at most 1/10 of bfdd's, and 2 x the floor",
              f"{ours:.1f}% (Redis {redis:.2f}%), 1/{bfdd.cpu_percent / ours:.1f} of bfdd's "
              f"{bfdd.cpu_percent:.0f}% with {bfdd.links_up} up; "
              f"{ours / floor:.1f} x the floor's {floor:.1f}%",
              10 * ours <= bfdd.cpu_percent and ours <= 2 * floor)
    yield Row(f"Memory of dldpsyncd, {PORTS} ports", "PSS below lldpd's",
              f"{memory:.1f} MB, of which receive rings {rings:.1f} MB; "
              f"bfdd {bfdd.pss_mb:.1f} MB; lldpd {lldpd.pss_mb:.1f} MB",
              memory < lldpd.pss_mb)


def release(rig: Rig, _lengths: Lengths) -> Iterator[Row]:
    def row(what: str, unit: str, ours: Sequence[float], theirs: Sequence[float]) -> Row:
        ratio = median(ours) / median(theirs)
        each, other = (" and ".join(f"{value:.2f}{unit}" for value in values)
                       for values in (ours, theirs))
        return Row(what, f"at most {released.VERSION}'s",
                   f"{ratio:.2f} x: {each}, against {other}", round(ratio, 2) <= 1)

    for interval_ms, rate in (1000, "1 s"), (50, "50 ms"):
        ours, theirs = released.compare(rig, interval_ms, CPU_WINDOW_S, RELEASE_TURNS)
        for (what, unit), mine, other in zip(
                [("CPU of dldpsyncd", "%"), ("CPU of all three daemons", "%"),
                 ("PSS of dldpsyncd", " MB")], zip(*ours), zip(*theirs)):
            yield row(f"{what}, {PORTS} ports at {rate}", unit, mine, other)


def soak(rig: Rig, lengths: Lengths) -> Iterator[Row]:
    with rig.running(10, rig.names), watching(rig) as seen:
        ours, redis = rig.cpu_percent(lengths.soak_s)
    bfdd = rivals.bfdd(rig, 10, CPU_WINDOW_S)
    floor = rivals.floor(rig, 10, CPU_WINDOW_S)
    yield Row(f"{PORTS} ports at 10 ms, {lengths.soak_s} s", "every link stays two-way",
              f"{seen}; CPU {ours:.1f}% (Redis {redis:.2f}%); bfdd held {bfdd.links_up}; "
              f"floor {floor:.1f}%", seen.blocks == seen.changes == 0)


def start_load(rig: Rig, cleanup: contextlib.ExitStack, *command: str) -> Process:
    process = Process(rig.lab.plant.namespace, command, rig.lab.directory / "load.log")
    process.start()
    cleanup.callback(process.kill)
    return process


def busy(rig: Rig, lengths: Lengths) -> Iterator[Row]:
    cores = len(os.sched_getaffinity(0))
    with rig.running(50, rig.names), watching(rig) as seen, contextlib.ExitStack() as cleanup:
        loops = [start_load(rig, cleanup, "sha256sum", "/dev/zero") for _ in range(2 * cores)]
        [load] = usage.cpu_percent([[loop.pid for loop in loops]], lengths.soak_s)
    yield Row(f"False blocks at 50 ms, {PORTS} ports, all cores busy, {lengths.soak_s} s", "0",
              f"{seen}; {len(loops)} busy loops used {load:.0f}%", seen.blocks == 0)


def starve(rig: Rig, lengths: Lengths) -> Iterator[Row]:
    """Each switch has a core of its own, so that one end is starved while the other judges."""
    seconds = lengths.starve_s
    cores = sorted(os.sched_getaffinity(0))[:2]
    with rig.running(10, rig.names), rivals.running_bfdd(rig, 10, BFD_LINKS) as bfdd:
        wait_for(lambda: bfdd.links_up() == BFD_LINKS, poll=1)
        for core, switch, rival in zip(itertools.cycle(cores), rig.switches, bfdd.pids()):
            os.sched_setaffinity(switch.syncd.pid, {core})
            os.sched_setaffinity(rival, {core})
            os.sched_setscheduler(rival, os.SCHED_RR, os.sched_getparam(switch.syncd.pid))
        with watching(rig) as seen, contextlib.ExitStack() as cleanup:
            failures = bfdd.failures()
            hogs = [start_load(rig, cleanup, sys.executable, hog.__file__, str(core))
                    for core in cores]
            time.sleep(seconds)
            if not all(process.running for process in hogs):
                raise RuntimeError(f"the load failed:\n{hogs[0].log}")
            cleanup.close()
            failures = bfdd.failures() - failures
    yield Row(f"False blocks at 10 ms, {PORTS} ports, real-time load in bursts, {seconds} s", "0",
              f"{seen}; the {2 * BFD_LINKS} sessions of bfdd went down {failures} times",
              seen.blocks == 0)


def _cuts(rig: Rig, links: Sequence[Tuple[Port, Port]], interval_ms: int, among: str,
          median_ms: int, p99_ms: int) -> Iterator[Row]:
    cuts, verdicts = zip(*(latency.cut_once(rig.lab, *links[turn % len(links)], interval_ms)
                           for turn in range(CUTS)))
    where = f"{len(links)} links at {interval_ms} ms{among}"
    yield Row(f"Strand cut to data blocked, {where}", f"median {median_ms} ms, p99 {p99_ms} ms",
              f"median {median(cuts):.1f} ms, p99 {p99(cuts):.1f} ms",
              median(cuts) <= median_ms and p99(cuts) <= p99_ms)
    yield Row(f"Verdict to data blocked, {where}", "p99 1 ms",
              f"median {median(verdicts):.2f} ms, p99 {p99(verdicts):.2f} ms", p99(verdicts) <= 1)


def block(rig: Rig, _lengths: Lengths) -> Iterator[Row]:
    # Ports join batches in the order of their names, so these fall at different points in the
    # interval.
    links = [rig.lab.link(*rig.switches, f"{name}f")
             for name in rig.names[::BATCH_PORTS][:CUT_LINKS]]
    ports = [port for link in links for port in link]
    names = rig.names + [a.name for a, _ in links]
    with rig.running(50, names):
        for port in ports:
            port.configure(fast_interval_ms=3)
        yield from _cuts(rig, links, 3, f" among {PORTS} at 50 ms", 10, 15)
    with rig.running(10, names):
        yield from _cuts(rig, links, 10, f" among {PORTS} at 10 ms", 27, 33)
    for port in ports:
        rig.lab.plant.unplug(port)

    times = []
    with rig.running(10, rig.names):
        for _ in range(REPEATS):
            times.append(latency.silence_all(rig))
            time.sleep(3)
    yield Row(f"Verdict to data blocked, {PORTS} ports at once", "250 ms",
              f"median {median(times):.0f} ms, worst {max(times):.0f} ms", max(times) <= 250)


def pause(rig: Rig, _lengths: Lengths) -> Iterator[Row]:
    silent, watcher = rig.switches

    def row(what: str, blocks: int) -> Row:
        return Row(f"False blocks at 10 ms, {PORTS} ports, {what}", "0", f"{blocks} blocks",
                   blocks == 0)

    for what, switches, pause_ms in (("one dldpsyncd paused for 60 ms", [silent], 60),
                                     ("one dldpsyncd paused for 1 s", [silent], 1000),
                                     ("one dldpsyncd paused for 60 s", [silent], 60000),
                                     ("both paused for 1 s", [silent, watcher], 1000)):
        with rig.running(10, rig.names):
            [before] = rig.totals("disables")
            pauses.impose([switch.syncd for switch in switches], pause_ms)
            [after] = rig.totals("disables")
        yield row(what, after - before)

    with rig.running(10, rig.names):
        [before] = rig.totals("disables", switches=[watcher])  # The other's counters start anew.
        silent.syncd.kill()
        time.sleep(DEAD_S)
        silent.syncd.start()
        wait_for(lambda: rig.is_two_way()
                 and rig.all_have("DLDP_PORT_TABLE", "warning", ""), poll=0.5)
        [after] = rig.totals("disables")
    yield row(f"one dldpsyncd killed, and started after {DEAD_S} s", after - before)


def start(rig: Rig, _lengths: Lengths) -> Iterator[Row]:
    times = []
    for _ in range(REPEATS):
        rig.configure(1000, rig.names)
        begin = time.monotonic()
        with rig.started():
            wait_for(rig.is_two_way)
            times.append(time.monotonic() - begin)
    yield Row(f"Cold start to {PORTS} links two-way", "2 s",
              f"median {median(times):.2f} s, worst {max(times):.2f} s", max(times) <= 2)


def traffic(rig: Rig, _lengths: Lengths) -> Iterator[Row]:
    """The floor's frames stand in for ordinary traffic."""
    loads = {"through one link": rig.names[:1] * PORTS, f"spread over {PORTS} links": rig.names}

    def ns_per_frame() -> List[float]:
        return [rivals.floor(rig, 10, 2, names) / 100 * 10e6 / PORTS for names in loads.values()]

    without, with_us, hooks_only = [], [], []
    for _ in range(REPEATS):
        without.append(ns_per_frame())
        with rig.running(1000, rig.names):
            with_us.append(ns_per_frame())
            with rig.rules_removed():
                hooks_only.append(ns_per_frame())
    for index, load in enumerate(loads):
        bare, ours, hooks = (median(run[index] for run in runs)
                             for runs in (without, with_us, hooks_only))
        yield Row(f"Cost to each data frame at both ends, {load}", "" if index else "120 ns",
                  f"{ours - bare:.0f} ns on {bare:.0f} ns; {hooks - bare:.0f} ns with no rules",
                  None if index else ours - bare <= 120)


def scale(rig: Rig, _lengths: Lengths) -> Iterator[Row]:
    interval_ms = 100

    def memory_mb() -> float:
        return usage.pss_mb([daemon.pid for daemon in rig.switches[0].daemons.values()])

    with rig.running(interval_ms, rig.names[:1]):
        base_mb = memory_mb()
    frame_us, port_kb = [], []
    for count in (PORTS, MANY_PORTS):
        rig.grow_to(count)
        with rig.running(interval_ms, rig.names):
            frame_us.append(rig.cpu_percent(CPU_WINDOW_S)[0] / 100 * interval_ms * 1000 / count)
            port_kb.append((memory_mb() - base_mb) * 1000 / (count - 1))
    for what, (few, many), unit in (("CPU for each frame", frame_us, "µs"),
                                    ("memory for each port", port_kb, "kB")):
        yield Row(f"{PORTS} to {MANY_PORTS:,} ports at {interval_ms} ms: {what}", "1.5 x at most",
                  f"{many / few:.2f} x: {few:.1f} to {many:.1f} {unit}", many <= 1.5 * few)


# `scale` is last because it leaves the rig larger.
MEASURES: Dict[str, Callable[[Rig, Lengths], Iterator[Row]]] = {
    measure.__name__: measure
    for measure in (cpu, release, soak, pause, block, busy, starve, start, traffic, scale)}
