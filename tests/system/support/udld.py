"""A Cisco port, played by hand at the far end of a fibre. It shares no code with libudld."""

import struct
from typing import NamedTuple

from lab import wait_for
from lab.traffic import Tap, read_queued

GROUP = bytes.fromhex("01000ccccccc")
SNAP = bytes.fromhex("aaaa0300000c0111")
PROBE, ECHO, FLUSH = 0x21, 0x22, 0x23
RT, RSY = 1, 2


def llc_frame(payload):
    return GROUP + bytes.fromhex("02c15c000001") + struct.pack(">H", len(payload)) + payload


CDP = llc_frame(SNAP[:-2] + b"\x20\x00" + bytes(40))
VTP = llc_frame(SNAP[:-2] + b"\x20\x03" + bytes(40))


def counted(*texts):
    return b"".join(struct.pack(">H", len(text)) + text for text in texts)


def make_frame(opcode=PROBE, flags=RT, hears=(), device=b"FOC1234X5YZ", port=b"Gi0/1", interval=7):
    values = [device, port, struct.pack(">I", len(hears)) + b"".join(counted(*id) for id in hears),
              bytes([interval]), b"\5", b"core", struct.pack(">I", 1)]
    tlvs = b"".join(struct.pack(">HH", kind, 4 + len(value)) + value
                    for kind, value in enumerate(values, 1))
    words = bytes([opcode, flags]) + tlvs[:-1] + b"\0" * (len(tlvs) % 2) + tlvs[-1:]
    checksum = 0xffff - int.from_bytes(words, "big") % 0xffff
    return llc_frame(SNAP + struct.pack(">BBH", opcode, flags, checksum) + tlvs)


class Sent(NamedTuple):
    opcode: int
    flags: int
    id: tuple
    echo: bytes
    raw: bytes


def parse(frame):
    values, at = {}, 26
    while at < len(frame):
        kind, length = struct.unpack_from(">HH", frame, at)
        values[kind] = frame[at + 4:at + length]
        at += length
    return Sent(frame[22], frame[23], (values[1], values[2]), values.get(3, b"")[4:], frame)


class Cisco(Tap):
    def __init__(self, lab, port):
        super().__init__(lab, port)
        self.port = port

    def heard(self, opcode=None):
        self._frames += read_queued(self.socket)
        return [parse(frame) for frame in self._frames
                if frame[14:22] == SNAP and opcode in (None, frame[22])]

    def come_up(self, **fields):
        """Asks each second, since a new port is deaf until it has joined the group. Then lists
        the port that answers."""
        self.forget()
        probe = make_frame(PROBE, RT | RSY, **fields)
        wait_for(lambda: self.heard(ECHO) or self.inject(probe), poll=1)
        self.inject(make_frame(ECHO, 0, [self.heard(ECHO)[0].id], **fields))
        wait_for(self.port.is_two_way)
