"""The Wireshark dissector, run by tshark on files: a vendor's frames, ours, and broken ones."""

import collections
import os
import struct
import subprocess

import pytest

from lab import frames, wait_for
from lab.switch import ROOT
from lab.traffic import Tap

DISSECTOR = ROOT / "contrib" / "wireshark" / "dldp.lua"
CAPTURE = ROOT.parent / "shared" / "captures" / "h3c-s6520x.pcap"
SENDER = frames.Sender()
TIMING = (1, bytes(4))


def write_pcap(path, packets, snap_length):
    header = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, snap_length, 1)
    path.write_bytes(header + b"".join(
        struct.pack("<IIII", number, 0, len(packet[:snap_length]), len(packet))
        + packet[:snap_length] for number, packet in enumerate(packets)))


@pytest.fixture
def tshark(tmp_path):
    """Returns a function that gives a tuple of fields for each frame. Any Lua error fails."""

    def read(packets, *fields, snap_length=65535, dissector=True):
        write_pcap(tmp_path / "frames.pcap", packets, snap_length)
        command = ["tshark", "-n", "-r", tmp_path / "frames.pcap", "-T", "fields"]
        command += ["-X", f"lua_script:{DISSECTOR}"] * dissector
        command += [f"-e{field}" for field in ("_ws.lua.error", *fields)]
        # A home of its own, so that a copy in the user's plugin folder is not loaded too.
        result = subprocess.run(command, capture_output=True, text=True, timeout=120,
                                env={"PATH": os.environ["PATH"], "HOME": str(tmp_path)})
        assert result.returncode == 0 and "Lua" not in result.stderr, result.stderr
        rows = [line.split("\t") for line in result.stdout.split("\n")[:-1]]
        assert [row[0] for row in rows] == [""] * len(packets)
        return [tuple(row[1:]) for row in rows]

    return read


def test_luacheck():
    subprocess.run(["luacheck", "--no-color", DISSECTOR.name], cwd=DISSECTOR.parent, check=True)


@pytest.mark.skipif(not CAPTURE.exists(), reason=f"the vendor's capture is not at {CAPTURE}")
def test_vendor_capture(tshark):
    packets = list(frames.read_pcap(CAPTURE))
    rows = tshark(packets, "dldp.kind", "dldp.bridge_mac", "dldp.port_id", "dldp.interval",
                  "dldp.neighbor_digest", "dldp.password", "_ws.expert", "dldp.ext")
    a, b = ("14:84:77:e2:88:f8", 1), ("e8:78:ee:ef:7d:24", 2)
    peer_of = {a: b, b: a}

    assert len(rows) == 1314
    for packet, (kind, mac, port_id, interval, digest, password, *rest) in zip(packets, rows):
        peer = peer_of[mac, int(port_id)]
        assert kind.lower() == frames.kind_of(packet).replace("_", "")
        assert int(interval) == frames.interval_of(packet)
        assert password.encode() == packet[20:36].rstrip(b"\0")
        assert rest == ["", ""]
        if kind.endswith("Echo"):
            assert digest == frames.digest(*peer).hex()
    assert {row[0] for row in rows} == {
        "Advertisement", "Probe", "Echo", "Disable", "RecoverProbe", "RecoverEcho"}


def test_our_daemons_in_fast_mode_with_hmac(lab, tshark):
    a, b = lab.link(lab.switch("leaf"), lab.switch("spine"), "Ethernet4")
    with Tap(lab, a) as from_a, Tap(lab, b) as from_b:
        for port in (a, b):
            port.switch.enable(interval=1, fast_interval_ms=300, hold_time=77,
                               auth_mode="hmac-sha256", passkey="a key for this test")
            port.enable()
        wait_for(lambda: all(port.is_two_way() and port.get("interval_ms") == "300"
                             for port in (a, b)))
        a.switch.syncd.stop()
        wait_for(lambda: from_a.dldp("flush"))
        packets, packets_of_b = from_a.dldp(), from_b.dldp()

    Row = collections.namedtuple("Row", "kind auth head tail rate wanted host port hold token ack "
                                        "expert")
    rows = [Row(*row) for row in tshark(
        packets, "dldp.kind", "dldp.auth_type", "dldp.authenticator", "dldp.authenticator_tail",
        *(f"dldp.ext.{name}" for name in "rate_ms wanted_ms host port hold_s token ack".split()),
        "_ws.expert")]
    for packet, row in zip(packets, rows):
        assert row.kind.lower() == frames.kind_of(packet).replace("_", "")
        assert (row.auth, row.wanted, row.expert) == ("128", "300", "")
        assert row.head + row.tail == (packet[20:36] + packet[64:80]).hex()
    assert "300" in {row.rate for row in rows}
    assert {(row.host, row.port) for row in rows if row.host} == {("leaf", "Ethernet4")}
    assert {row.hold for row in rows if row.kind == "Flush"} == {"77"}

    acknowledged = {token for row in rows if row.ack for token in row.ack.split(",")}
    assert acknowledged
    assert acknowledged <= {token for token, in tshark(packets_of_b, "dldp.ext.token")}


def test_summary_line(tshark):
    extended = frames.trailer((1, b"\x00\x64\x00\x64"), (2, b"spine\x1b1"), (3, b"Ethernet12"),
                              (4, b"\x01\x2c"))
    packets = [SENDER.frame("rsy"), SENDER.frame("flush", trailer=extended)]
    assert tshark(packets, "_ws.col.Protocol", "_ws.col.Info") == [
        ("DLDP", "RSY from 02:aa:00:00:00:01 port 1"),
        ("DLDP", "Flush from 02:aa:00:00:00:01 port 1 (spine?1 Ethernet12), every 100 ms, "
                 "hold 300 s")]


def test_a_returned_frame(tshark):
    trailer = frames.trailer(frames.return_item("02:00:00:00:00:07", "swp7", nonce=5),
                             (1, b"\x00\x0a\x00\x0a"), (8, b"\x03\x03"))
    fields = (f"dldp.ext.return.{name}" for name in ("mac", "port", "reply_to", "nonce"))
    assert tshark([SENDER.frame("returned", trailer=trailer)], "_ws.col.Info", *fields) == [
        ("Returned from 02:aa:00:00:00:01 port 1, every 3 ms", "02:00:00:00:00:07", "swp7",
         frames.GROUP, "0x0000000000000005")]


def test_a_report_of_loss(tshark):
    report = struct.pack("!HHHBBHHI", 7, 80, 20, 20, 1, 9100, 9114, 70000)
    trailer = frames.trailer((11, b"\x00\x09\x01\x00"), (13, b"\x02\x05"), (12, report))
    names = "arrived lost loss_percent mtu large_frame_lost error_ppm".split()
    assert tshark([SENDER.frame("size_probe", trailer=trailer) + bytes(9000)], "_ws.col.Info",
                  "dldp.ext.number", "dldp.ext.size.role",
                  *(f"dldp.ext.report.{name}" for name in names)) == [
        ("SizeProbe from 02:aa:00:00:00:01 port 1, misses 20%", "256", "2", "80", "20", "20",
         "9100", "9114", "70000")]


GOOD_TRAILERS = [
    bytes(20),
    frames.trailer(),
    frames.trailer(TIMING) + bytes(4),
    frames.trailer(TIMING, (5, b"")),
    frames.trailer(TIMING, (2, b""), (7, b"")),
    frames.trailer((1, bytes(6)), (200, b"from a later revision")),
    b"DLDX\x02\x00\xff\xff",
    frames.trailer((10, bytes(36)), (1, b"\x00\x0a\x00\x0a"), (8, b"\x09\x03"), (9, b"")),
]
BAD_TRAILERS = [
    frames.trailer((11, bytes(3))),
    frames.trailer((12, bytes(15))),
    frames.trailer((12, bytes(6) + b"\x65" + bytes(9))),
    frames.trailer((13, bytes(1))),
    frames.trailer(TIMING)[:-1],
    b"DLDX\x01\x00\x00\x01\x05",
    b"DLDX\x01\x00\x00\x03\x02\x09a",
    frames.trailer((1, bytes(3))),
    frames.trailer((1, b"\x00\x09\x00\x00")),
    frames.trailer((1, b"\x00\x00\x03\xe8")),
    frames.trailer((4, b"\x01")),
    frames.trailer((6, bytes(7))),
    frames.trailer((7, bytes(9))),
    frames.trailer((1, b"\x00\x0a\x00\x0a"), (8, b"\x02\x03")),
    frames.trailer((1, b"\x00\x0a\x00\x0b"), (8, b"\x03\x03")),
    frames.trailer((10, bytes(35))),
    frames.trailer((200, bytes(200)), (200, bytes(77))),
]


def test_malformed_means_what_the_daemon_drops(lab, tshark):
    port = lab.port(lab.switch("a"), "Ethernet0")
    port.switch.enable(interval=1)
    port.enable()
    packets = [SENDER.frame("advertisement", trailer=trailer)
               for trailer in GOOD_TRAILERS + BAD_TRAILERS]
    with Tap(lab, port) as tap:
        wait_for(tap.dldp)
        for packet in packets:
            tap.inject(packet)
    wait_for(lambda: port.counter("rx_advertisement") == len(GOOD_TRAILERS)
             and port.counter("drop_extension") == len(BAD_TRAILERS))

    assert [bool(mark) for mark, in tshark(packets, "dldp.malformed")] == (
        [False] * len(GOOD_TRAILERS) + [True] * len(BAD_TRAILERS))


EVERY_ITEM = SENDER.frame("offer", trailer=frames.trailer(
    TIMING, (2, b"host"), (3, b"port"), (4, b"\x00\x01"), (5, b""), (6, bytes(8)), (7, bytes(16)),
    (8, bytes(2)), (9, b""), (10, bytes(36))))


def test_no_length_and_no_byte_causes_a_lua_error(tshark):
    shortened = [EVERY_ITEM[:length] for length in range(16, len(EVERY_ITEM))]
    changed = [EVERY_ITEM[:at] + bytes([value]) + EVERY_ITEM[at + 1:]
               for at in range(16, len(EVERY_ITEM)) for value in (0, 1, 7, 255)]
    rows = tshark(shortened + changed, "_ws.col.Protocol", "dldp.malformed")
    assert {protocol for protocol, _ in rows} == {"DLDP"}
    # Less than a trailer's header after the classic frame is padding.
    assert [bool(mark) for _, mark in rows[:len(shortened)]] == [
        not 80 <= len(packet) < 88 for packet in shortened]


@pytest.mark.parametrize("snap_length", [64, 96])
def test_a_short_capture_is_not_the_senders_fault(tshark, snap_length):
    assert tshark([EVERY_ITEM], "dldp.malformed", "dldp.undecoded",
                  snap_length=snap_length) == [("", "1")]


def test_tagged_frame(tshark):
    tagged = EVERY_ITEM[:12] + b"\x81\x00\x00\x00" + EVERY_ITEM[12:]
    assert tshark([tagged], "dldp.kind", "dldp.ext.host", "dldp.ext.reply_requested",
                  "_ws.expert") == [("Offer", "host", "1", "")]


def test_other_slow_protocols_are_left_alone(tshark):
    header = frames.mac_bytes("01:80:c2:00:00:02") + frames.mac_bytes("02:00:00:00:00:01")
    starts = [b"\x01\x01\x01\x14", b"\x02\x01\x01\x10", b"\x03\x00\x50\x00", b"\x00\x02\x01\x01"]
    packets = [header + b"\x88\x09" + start.ljust(110, b"\0") for start in starts]
    fields = "_ws.col.Protocol", "_ws.col.Info"
    rows = tshark(packets, *fields)
    assert rows == tshark(packets, *fields, dissector=False)
    assert [row[0] for row in rows[:3]] == ["LACP", "Marker", "OAM"]
