"""Judging what sits above the ports by the UDP flows that really cross it."""

import contextlib
import socket
import struct
import threading
import time
from typing import Dict, List, Sequence, Set, Tuple

from .lab import Lab
from .switch import Port, Switch
from .traffic import ETH_P_ALL, RECEIVE_BUFFER_BYTES, open_socket, read_queued
from .wait import wait_for

MAGIC = b"dldp-lab-flow"
NUMBERS = struct.Struct("!II")  # The round and the flow.
FIRST_UDP_PORT = 20000

ROUND_MS = 20
ROUNDS_IN_FLIGHT = 5  # A datagram that is later than this is lost.
ROUNDS_TO_JUDGE = 15


class Flows:
    """While a `with` block runs, each flow sends one datagram each way in every round. Durations
    are counted in rounds, so a pause of the whole machine does not lengthen them."""

    def __init__(self, a: Switch, b: Switch, addresses: Sequence[Tuple[str, str]]) -> None:
        """`addresses` has one pair for each flow: a's, and b's."""
        self._sockets = contextlib.ExitStack()
        self._family = socket.AF_INET6 if ":" in addresses[0][0] else socket.AF_INET
        self._receivers = [self._bind(switch, "", FIRST_UDP_PORT) for switch in (a, b)]
        self._senders: List[Tuple[socket.socket, str]] = []
        for number, (near, far) in enumerate(addresses, start=1):
            self._senders += [(self._bind(a, near, FIRST_UDP_PORT + 2 * number), far),
                              (self._bind(b, far, FIRST_UDP_PORT + 2 * number), near)]
        self._starts: List[float] = []
        self._arrived: Dict[int, Set[int]] = {}
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def _bind(self, switch: Switch, address: str, udp_port: int) -> socket.socket:
        with switch.namespace.entered():
            sock = self._sockets.enter_context(socket.socket(self._family, socket.SOCK_DGRAM))
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
        sock.setblocking(False)
        sock.bind((address, udp_port))
        return sock

    def _run(self) -> None:
        while not self._done.wait(ROUND_MS / 1000):
            for receiver in self._receivers:
                for datagram in read_queued(receiver):
                    sent_in, flow = NUMBERS.unpack_from(datagram, len(MAGIC))
                    if len(self._starts) - sent_in <= ROUNDS_IN_FLIGHT:
                        self._arrived[sent_in].add(flow)
            this_round = len(self._starts)
            self._arrived[this_round] = set()
            self._starts.append(time.monotonic())
            for flow, (sender, address) in enumerate(self._senders):
                with contextlib.suppress(OSError):
                    sender.sendto(MAGIC + NUMBERS.pack(this_round, flow), (address, FIRST_UDP_PORT))

    def __enter__(self) -> "Flows":
        self._thread.start()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._done.set()
        self._thread.join()
        self._sockets.close()

    def _pass(self, rounds: int) -> None:
        end = len(self._starts) + rounds
        wait_for(lambda: len(self._starts) > end)

    def _losses(self, since: float) -> List[int]:
        """For each round from then until some more have passed, the datagrams that it lost."""
        end = len(self._starts) + ROUNDS_TO_JUDGE
        self._pass(ROUNDS_TO_JUDGE + ROUNDS_IN_FLIGHT)
        return [len(self._senders) - len(self._arrived[number])
                for number in range(end) if self._starts[number] >= since]

    def ms_since(self, moment: float) -> int:
        """Moments are readings of the monotonic clock."""
        return ROUND_MS * sum(start >= moment for start in self._starts)

    def loss(self) -> float:
        """The share of the next rounds' datagrams that do not arrive."""
        losses = self._losses(time.monotonic())
        return sum(losses) / (len(losses) * len(self._senders))

    def wait_until_whole(self, timeout: float = 45) -> None:
        wait_for(lambda: not self.loss(), timeout)

    def outage_ms(self, since: float) -> int:
        """Waits until nothing is being lost. Returns how long after `since` something still was."""
        self.wait_until_whole()
        return ROUND_MS * max(
            (count for count, lost in enumerate(self._losses(since), start=1) if lost), default=0)

    def lost_ms(self, since: float) -> int:
        """Waits until nothing is being lost. Returns for how long in all something has been."""
        self.wait_until_whole()
        return ROUND_MS * sum(map(bool, self._losses(since)))

    def sent_by(self, lab: Lab, ports: Sequence[Port]) -> List[int]:
        """How many datagrams each of these ports puts on its fibre in the next few rounds."""
        with contextlib.ExitStack() as stack:
            taps = [stack.enter_context(
                open_socket(lab.plant.namespace, lab.plant.ends[port], ETH_P_ALL))
                for port in ports]
            self._pass(2)
            counts = [sum(MAGIC in frame for frame in read_queued(tap)) for tap in taps]
        return counts
