"""DLDP frames, written from the protocol's description and sharing no code with libdldp."""

import dataclasses
import hashlib
import struct
from pathlib import Path
from typing import Dict, Iterator, Tuple

ETHERTYPE = 0x8809
GROUP = "01:0f:e2:00:00:01"
LENGTH = 80

# Type and flags.
KINDS = {
    "advertisement": (1, 0), "rsy": (1, 1), "flush": (1, 2), "probe": (2, 0), "echo": (3, 0),
    "disable": (6, 0), "link_down": (7, 0), "recover_probe": (8, 0), "recover_echo": (9, 0),
    "offer": (0x80, 0), "size_probe": (0x82, 0), "returned": (0x81, 0),
}


def mac_bytes(text: str) -> bytes:
    return bytes.fromhex(text.replace(":", ""))


def digest(bridge_mac: str, port_id: int) -> bytes:
    return hashlib.md5(mac_bytes(bridge_mac) + str(port_id).encode()[:4].ljust(4, b"\0")).digest()


def is_dldp(frame: bytes) -> bool:
    return frame[12:16] == b"\x88\x09\x00\x01"


def kind_of(frame: bytes) -> str:
    return next(kind for kind, code in KINDS.items() if code == (frame[17], frame[18]))


def interval_of(frame: bytes) -> int:
    return int.from_bytes(frame[36:38], "big")


@dataclasses.dataclass(frozen=True)
class Sender:
    """A made-up classic DLDP port, without authentication."""

    bridge_mac: str = "02:aa:00:00:00:01"
    port_id: int = 1
    interval: int = 1

    def frame(self, kind: str, to: bytes = bytes(16), trailer: bytes = b"") -> bytes:
        return struct.pack(
            "!6s6sHHBBBB16sHH6sH16s16s", mac_bytes(GROUP), mac_bytes(self.bridge_mac), ETHERTYPE,
            1, 1, *KINDS[kind], 0, b"", self.interval, 0, mac_bytes(self.bridge_mac), self.port_id,
            to, b"") + trailer


def trailer(*items: Tuple[int, bytes]) -> bytes:
    """An extension trailer with these (type, value) items."""
    body = b"".join(bytes([kind, len(value)]) + value for kind, value in items)
    return b"DLDX\x01\x00" + len(body).to_bytes(2, "big") + body


def return_item(mac: str, port: str, nonce: int = 0) -> Tuple[int, bytes]:
    """As a trailer's first item, it asks that port's kernel to send the frame back."""
    return 10, struct.pack("!6s16s6sQ", mac_bytes(mac), port.encode(), mac_bytes(GROUP), nonce)


def items_of(frame: bytes) -> Dict[int, bytes]:
    """The values in a frame's trailer, by type."""
    body = frame[LENGTH + 8:][:int.from_bytes(frame[LENGTH + 6:LENGTH + 8], "big")]
    items = {}
    while body:
        items[body[0]], body = body[2:2 + body[1]], body[2 + body[1]:]
    return items


def read_pcap(path: Path) -> Iterator[bytes]:
    """The frames of a little-endian classic pcap file."""
    data = path.read_bytes()
    at = 24
    while at < len(data):
        length = struct.unpack_from("<I", data, at + 8)[0]
        yield data[at + 16:at + 16 + length]
        at += 16 + length
