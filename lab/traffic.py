"""Judging a port by the frames that really pass it."""

import contextlib
import os
import socket
import struct
import threading
import time
from typing import List, Set, Tuple

from . import frames
from .lab import Lab
from .namespace import Namespace
from .switch import Port

ETH_P_ALL = 3
DATA_ETHERTYPE = 0x88B5  # Reserved for experiments.
DATA_HEADER = b"\xff" * 6 + b"\x02\xda\x7a\x00\x00\x01" + DATA_ETHERTYPE.to_bytes(2, "big")
SOL_PACKET = 263
PACKET_IGNORE_OUTGOING = 23
SO_TIMESTAMPNS = 35
RECEIVE_BUFFER_BYTES = 4 << 20

# veth hands a frame over before send() returns, or soon after on a busy machine.
DELIVERY_S = 0.3


def open_socket(namespace: Namespace, device: str, protocol: int) -> socket.socket:
    """With protocol 0, it only sends. With device "", it hears every device."""
    with namespace.entered():
        sock = socket.socket(socket.AF_PACKET, socket.SOCK_RAW,
                             0 if device else socket.htons(protocol))
        sock.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
        if device:
            sock.bind((device, protocol))
    return sock


def read_queued(sock: socket.socket) -> List[bytes]:
    received = []
    # OSError: the device went down meanwhile.
    with contextlib.suppress(OSError):
        while True:
            received.append(sock.recv(2048, socket.MSG_DONTWAIT))
    return received


def stamp_frames(sock: socket.socket) -> None:
    sock.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)


def read_stamped(sock: socket.socket, flags: int = 0) -> Tuple[bytes, float]:
    """After stamp_frames(): the next frame, and the wall clock's time when it arrived."""
    frame, [(_, _, stamp)], _, _ = sock.recvmsg(2048, 64, flags)
    seconds, nanoseconds = struct.unpack("@ll", stamp)
    return frame, seconds + nanoseconds / 1e9


def send(sock: socket.socket, frame: bytes) -> None:
    # A filter's drop is reported as ENOBUFS, and a port that is down as ENETDOWN.
    with contextlib.suppress(OSError):
        sock.send(frame)


class Tap:
    """The far end of a port's fibre: it sees what the port sends, and can send to it."""

    def __init__(self, lab: Lab, port: Port) -> None:
        self.socket = open_socket(lab.plant.namespace, lab.plant.ends[port], ETH_P_ALL)
        self._frames: List[bytes] = []

    def __enter__(self) -> "Tap":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.socket.close()

    def inject(self, frame: bytes) -> None:
        self.socket.send(frame)

    def dldp(self, kind: str = "") -> List[bytes]:
        """The DLDP frames sent so far, of one kind or of all."""
        self._frames += read_queued(self.socket)
        return [frame for frame in self._frames
                if frames.is_dldp(frame) and kind in ("", frames.kind_of(frame))]

    def forget(self) -> None:
        read_queued(self.socket)
        self._frames.clear()


def _delivers(sender: socket.socket, receiver: socket.socket) -> bool:
    frame = DATA_HEADER + os.urandom(46)
    deadline = time.monotonic() + DELIVERY_S
    with sender, receiver:
        send(sender, frame)
        while frame not in read_queued(receiver):
            if time.monotonic() > deadline:
                return False
            time.sleep(0.005)
    return True


def _on_port(port: Port) -> socket.socket:
    return open_socket(port.switch.namespace, port.name, 0)


def _in_switch(port: Port) -> socket.socket:
    """Bound to a protocol, it hears only what has passed the ingress filter, and a bridge."""
    return open_socket(port.switch.namespace, "", DATA_ETHERTYPE)


def data_leaves(lab: Lab, port: Port) -> bool:
    return _delivers(_on_port(port),
                     open_socket(lab.plant.namespace, lab.plant.ends[port], ETH_P_ALL))


def data_enters(lab: Lab, port: Port) -> bool:
    return _delivers(open_socket(lab.plant.namespace, lab.plant.ends[port], 0), _in_switch(port))


def data_flows(a: Port, b: Port) -> bool:
    """In both directions, from inside one switch to inside the other."""
    return _delivers(_on_port(a), _in_switch(b)) and _delivers(_on_port(b), _in_switch(a))


def is_sealed(lab: Lab, port: Port) -> bool:
    return not data_leaves(lab, port) and not data_enters(lab, port)


class Stream:
    """Numbered data frames from one port to another for as long as a `with` block runs."""

    PERIOD_S = 0.002
    FRAMES_PER_READ = 8

    def __init__(self, sender: Port, receiver: Port) -> None:
        self.sent = 0
        self._numbers: Set[bytes] = set()
        self._prefix = DATA_HEADER + os.urandom(8)
        self._sender = _on_port(sender)
        self._receiver = _in_switch(receiver)
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._run)

    @property
    def received(self) -> int:
        return len(self._numbers)

    def _collect(self) -> None:
        self._numbers.update(frame[len(self._prefix):] for frame in read_queued(self._receiver)
                             if frame.startswith(self._prefix))

    def _run(self) -> None:
        while not self._done.is_set():
            time.sleep(self.PERIOD_S)
            send(self._sender, self._prefix + self.sent.to_bytes(38, "big"))
            self.sent += 1
            if self.sent % self.FRAMES_PER_READ == 0:
                self._collect()

    def __enter__(self) -> "Stream":
        self._thread.start()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._done.set()
        self._thread.join()
        time.sleep(DELIVERY_S)
        self._collect()
        self._sender.close()
        self._receiver.close()
