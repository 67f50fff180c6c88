"""How soon data stops. A port is blocked when the kernel refuses to send a data frame on it.

Times are the wall clock's, in ms, because the kernel stamps frames with it.
"""

import contextlib
import os
import random
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from typing import List, NamedTuple, Sequence, Tuple

from lab import Lab, Port, frames, wait_for
from lab.switch import BUILD
from lab.traffic import (DATA_ETHERTYPE, DATA_HEADER, open_socket, read_queued, read_stamped,
                         stamp_frames)

from .rig import Rig

NETLINK_NETFILTER = 12
NFTABLES_GROUP = 1 << 6
PROBE_PERIOD_S = 0.0001
SILENCE_MS = 20
GIVE_UP_S = 5
DATA = DATA_HEADER + bytes(46)


class Trial(NamedTuple):
    cut_to_both_blocked_ms: float
    verdict_to_blocked_ms: float


def _now_ms() -> float:
    return time.time() * 1000


def _passes(sock: socket.socket, name: str) -> bool:
    try:
        sock.sendto(DATA, (name, DATA_ETHERTYPE))
    except OSError:
        return False
    return True


def _last_crossing(a: Port, b: Port) -> float:
    """Send data from a to b until it stops arriving, and return when the last that did was sent."""
    with open_socket(a.switch.namespace, a.name, 0) as at_a, \
            open_socket(b.switch.namespace, b.name, DATA_ETHERTYPE) as at_b:
        began_at = crossed_at = _now_ms()
        while (sent_at := _now_ms()) - crossed_at < SILENCE_MS:
            if sent_at - began_at > GIVE_UP_S * 1000:
                raise TimeoutError(f"the strand from {a} to {b} was not cut")
            if _passes(at_a, a.name) and read_queued(at_b):
                crossed_at = sent_at
            time.sleep(PROBE_PERIOD_S)
    return crossed_at


def _watch(a: Port, b: Port) -> Tuple[float, float, float]:
    """When data last went from a to b; when a first refused any; and when b did."""
    with contextlib.ExitStack() as stack:
        fds = []
        for port in a, b:
            with port.switch.namespace.entered():
                monitor = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, NETLINK_NETFILTER)
            stack.enter_context(monitor).bind((0, NFTABLES_GROUP))
            sender = stack.enter_context(open_socket(port.switch.namespace, port.name, 0))
            fds += [monitor.fileno(), sender.fileno()]

        # Above dldpsyncd, so that we and the probe look on time.
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(3))
        probe = stack.enter_context(subprocess.Popen(
            [BUILD / "tests" / "bench" / "refusal", *map(str, fds)], pass_fds=fds,
            stdout=subprocess.PIPE))
        crossed_at = _last_crossing(a, b)
        times = probe.communicate()[0].split()
    if probe.returncode:
        raise RuntimeError(f"no time was measured for {a} and {b}")
    return crossed_at, float(times[0]), float(times[1])


def _disable_sent_at(tap: socket.socket) -> float:
    while True:
        frame, sent_at = read_stamped(tap, socket.MSG_DONTWAIT)
        if frames.kind_of(frame) == "disable":
            return sent_at * 1000


def _is_at_full_speed(port: Port, interval_ms: int) -> bool:
    return port.is_two_way() and all(
        row["interval_ms"] == str(interval_ms) and row["kernel_answers"] == "true"
        for row in port.neighbors().values())


def cut_once(lab: Lab, a: Port, b: Port, interval_ms: int) -> Trial:
    """The verdict is b's: the moment that its Disable frame enters the fibre."""
    wait_for(lambda: _is_at_full_speed(a, interval_ms) and _is_at_full_speed(b, interval_ms))
    with open_socket(lab.plant.namespace, lab.plant.ends[b], frames.ETHERTYPE) as tap, \
            ThreadPoolExecutor(1) as pool:
        stamp_frames(tap)
        watching = pool.submit(_watch, a, b)
        time.sleep(0.05 + random.random() / 100)  # At any point between two frames.
        lab.cut(a, b)
        cut_at, a_blocked_at, b_blocked_at = watching.result()
        verdict_at = _disable_sent_at(tap)
    lab.mend(a, b)
    return Trial(max(a_blocked_at, b_blocked_at) - cut_at, b_blocked_at - verdict_at)


def _first_verdict_at(rig: Rig, names: Sequence[str], after_ms: float) -> float:
    times: List[float] = []
    for name in names:
        for entry in rig.switches[0].state_db.hvals(f"DLDP_HISTORY_TABLE|{name}"):
            _, at_ms, _, state, *_ = entry.split()
            if state == "disable" and int(at_ms) >= after_ms:
                times.append(int(at_ms))
    return min(times)


def silence_all(rig: Rig) -> float:
    """Silence one switch, kernel and all. Return the time from the other's first verdict to its
    last block."""
    a, b = rig.switches
    wait_for(rig.is_two_way, poll=0.5)
    with open_socket(a.namespace, "", 0) as sock:
        start = _now_ms()
        b.syncd.pause()
        b.orchd.pause()
        b.namespace.run("nft", "flush set netdev dldp_reflector addresses")
        for name in rig.names:
            wait_for(lambda: not _passes(sock, name), timeout=GIVE_UP_S, poll=0.001)
        blocked_at = _now_ms()
    took = blocked_at - _first_verdict_at(rig, rig.names, start)
    b.orchd.resume()
    b.syncd.resume()
    return took
