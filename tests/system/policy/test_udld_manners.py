"""What we send to a UDLD neighbour: how much, and under which name."""

import itertools
import struct
import time

from lab import frames, wait_for
from lab.traffic import read_queued
from support.gates import stay_open
from support.udld import ECHO, FLUSH, PROBE, RSY, RT, SNAP, Cisco, make_frame

NAME_TLV = 6
REPLIES_PER_S = 50


def name_in(frame):
    at = 26
    while True:
        kind, length = struct.unpack_from(">HH", frame, at)
        if kind == NAME_TLV:
            return frame[at + 4:at + length]
        at += length


def start(cisco, protocol):
    cisco.port.switch.enable(protocol=protocol, interval=1)
    cisco.port.enable()
    wait_for(cisco.port.is_forwarding)


def test_a_neighbor_that_keeps_coming_and_going_gets_few_replies(lab):
    with Cisco(lab, lab.port(lab.switch("a"), "eth1")) as cisco:
        start(cisco, "auto")
        cisco.come_up()
        cisco.forget()
        replies = []
        began = time.monotonic()
        for frame in [make_frame(FLUSH), make_frame(PROBE, RT | RSY)] * 400:
            cisco.inject(frame)
            time.sleep(0.005)
            replies += read_queued(cisco.socket)
        seconds = time.monotonic() - began

        assert 0 < len(replies) <= REPLIES_PER_S * seconds
        spoken = [frames.is_dldp(frame) for frame in replies
                  if frames.is_dldp(frame) or frame[14:22] == SNAP]
        assert len(list(itertools.groupby(spoken))) <= 10 + 2 * seconds
        stay_open(lab, [cisco.port], 1)
        cisco.come_up()


def test_our_name_is_the_same_in_every_frame(lab):
    """Some neighbours key their entries by it. Ids of odd and even length are listed in turn."""
    with Cisco(lab, lab.port(lab.switch("a"), "eth1")) as cisco:
        start(cisco, "udld")
        wait_for(cisco.heard)
        for device in b"odd", b"even", b"third":
            cisco.inject(make_frame(PROBE, RT | RSY, device=device))
            wait_for(lambda: any(device in frame.echo for frame in cisco.heard(ECHO)))
        stay_open(lab, [cisco.port], 0.5)
        cisco.port.switch.syncd.stop()
        wait_for(lambda: cisco.heard(FLUSH))
        assert len({name_in(frame.raw) for frame in cisco.heard()}) == 1
