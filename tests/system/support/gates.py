"""Which of many ports pass data, found with one frame each way and little CPU."""

import contextlib
import os
import time
from typing import NamedTuple

from lab.traffic import (DATA_ETHERTYPE, DATA_HEADER, DELIVERY_S, ETH_P_ALL, open_socket,
                         read_queued)

LOOK_PERIOD_S = 0.25


class Look(NamedTuple):
    """A port that passes data in one direction only is in neither set."""

    open: set
    sealed: set


class Gates:
    """Each port is tried alone, between its switch and the plant, so the state of its fibre and of
    its neighbour does not matter. A port without carrier looks sealed."""

    def __init__(self, lab, ports):
        self.ports = list(ports)
        self._ends = lab.plant.ends
        self._plant = open_socket(lab.plant.namespace, "", ETH_P_ALL)
        # Bound to a protocol, a socket hears only what has passed the ingress filter.
        self._inside = {switch: open_socket(switch.namespace, "", DATA_ETHERTYPE)
                        for switch in {port.switch for port in self.ports}}
        self._sockets = [self._plant, *self._inside.values()]

    def __enter__(self):
        return self

    def __exit__(self, *_exception):
        for sock in self._sockets:
            sock.close()

    def look(self):
        for sock in self._sockets:
            read_queued(sock)
        missing = {}
        for port in self.ports:
            inside = self._inside[port.switch]
            for sender, device, receiver in ((inside, port.name, self._plant),
                                             (self._plant, self._ends[port], inside)):
                frame = DATA_HEADER + os.urandom(46)
                missing[receiver, frame] = port
                # A filter's drop is reported as ENOBUFS, and a port that is down as ENETDOWN.
                with contextlib.suppress(OSError):
                    sender.sendto(frame, (device, DATA_ETHERTYPE))
        self._cross_off(missing)
        if missing:
            time.sleep(DELIVERY_S)
            self._cross_off(missing)
        lost = list(missing.values())
        return Look({port for port in self.ports if port not in lost},
                    {port for port in self.ports if lost.count(port) == 2})

    def _cross_off(self, missing):
        for sock in self._sockets:
            for frame in read_queued(sock):
                missing.pop((sock, frame), None)


def stay_open(lab, ports, seconds):
    deadline = time.monotonic() + seconds
    with Gates(lab, ports) as gates:
        while time.monotonic() < deadline:
            closed = set(gates.ports) - gates.look().open
            assert not closed, f"{len(closed)} blocked: {sorted(closed, key=repr)}"
            time.sleep(LOOK_PERIOD_S)


def _wait_until_all(state, lab, ports, timeout):
    deadline = time.monotonic() + timeout
    with Gates(lab, ports) as gates:
        while others := set(gates.ports) - getattr(gates.look(), state):
            assert time.monotonic() < deadline, \
                f"not {state} after {timeout} s: {sorted(others, key=repr)}"
            time.sleep(LOOK_PERIOD_S)


def become_open(lab, ports, timeout=45):
    _wait_until_all("open", lab, ports, timeout)


def become_sealed(lab, ports, timeout=45):
    _wait_until_all("sealed", lab, ports, timeout)
