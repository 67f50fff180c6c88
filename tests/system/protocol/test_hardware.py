"""The running daemon stands in for one of two real H3C switches, and must send the same bytes."""

import os
from pathlib import Path

import pytest

from lab import frames, wait_for
from lab.switch import ROOT
from lab.traffic import Tap

CAPTURE = Path(os.environ.get("DLDP_CAPTURE", ROOT.parent / "shared/captures/h3c-s6520x.pcap"))

pytestmark = pytest.mark.skipif(not CAPTURE.exists(), reason="the H3C capture is absent")


def test_we_send_what_switch_b_sent(lab):
    captured = list(frames.read_pcap(CAPTURE))
    assert len(captured) == 1314
    # B speaks first. Its identity and the password come from the capture, not from this file.
    first = captured[0]
    of_a, of_b = {}, {}
    for frame in captured:
        if frames.interval_of(frame) == 1:
            side = of_b if frame[6:12] == first[6:12] else of_a
            side.setdefault(frames.kind_of(frame), set()).add(frame)

    port = lab.port(lab.switch("b"), "eth1")
    port.ip_set("address", first[6:12].hex(":"))
    port.switch.write("DEVICE_METADATA|localhost", mac=first[40:46].hex(":"))
    port.switch.enable(interval=1, auth_mode="simple", passkey=first[20:36].rstrip(b"\0").decode())
    port.enable(port_id=int.from_bytes(first[46:48], "big"))
    wait_for(port.is_forwarding)

    with Tap(lab, port) as tap:
        def play(kind):
            frame = min(of_a[kind])
            tap.inject(frame)
            return frame

        def expect(kind):
            assert set(wait_for(lambda: tap.dldp(kind))) == of_b[kind]

        advertisement = play("advertisement")
        wait_for(lambda: tap.dldp("probe"))
        play("echo")
        wait_for(port.is_two_way)
        assert list(port.neighbors()) == [f"{advertisement[40:46].hex(':')}|{advertisement[47]}"]
        expect("advertisement")
        play("probe")
        expect("echo")

        # A falls silent.
        expect("disable")
        expect("probe")
        expect("recover_probe")
        play("recover_probe")
        expect("recover_echo")
        wait_for(port.is_blocked)
        play("recover_echo")
        wait_for(port.is_forwarding)

        extra = [frame for frame in tap.dldp() if len(frame) != frames.LENGTH]
        assert [frames.kind_of(frame) for frame in extra] == ["offer"] * 3
