"""Floods one device of the current namespace with DLDP frames, for a limited time.

    python3 -m lab.flood DEVICE KIND SECONDS
"""

import contextlib
import random
import socket
import sys
import time
from typing import List

from . import frames

DISTINCT_FRAMES = 4096
SEED = 1


def make_frames(kind: str) -> List[bytes]:
    """`garbage` has a good header and random contents. `forged` is valid, from many senders.
    `churn` is one valid sender that keeps arriving, leaving, disabling and recovering."""
    choose = random.Random(SEED)
    if kind == "garbage":
        head = frames.Sender().frame("probe")
        return [head[:choose.choice((15, 17, 20))] + choose.randbytes(choose.randrange(45, 300))
                for _ in range(DISTINCT_FRAMES)]
    if kind == "forged":
        kinds = ("probe", "rsy", "recover_probe")
        return [frames.Sender(port_id=number).frame(choose.choice(kinds))
                for number in range(DISTINCT_FRAMES)]
    victim = frames.digest("02:00:00:00:00:01", 1)
    cycle = ("rsy", "echo", "flush", "disable", "recover_echo")
    return [frames.Sender().frame(step, victim) for step in cycle] * (DISTINCT_FRAMES // len(cycle))


def main(device: str, kind: str, seconds: str) -> None:
    batch = make_frames(kind)
    deadline = time.monotonic() + float(seconds)
    sent = 0
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0) as sock:
        sock.bind((device, 0))
        while time.monotonic() < deadline:
            with contextlib.suppress(OSError):
                sent += len([sock.send(frame) for frame in batch])
    print(sent)


if __name__ == "__main__":
    main(*sys.argv[1:])
