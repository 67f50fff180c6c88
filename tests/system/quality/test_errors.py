"""Receive errors. A veth counts none, so the kernel's come from VXLAN ports, which count a frame
error for a packet whose ECN bits contradict those of its tunnel."""

import contextlib
import socket
import struct
import threading
import time

import pytest

from lab import holds, wait_for
from lab.switch import Port
from support.metrics import assert_firing, metrics
from support.quality import findings, warnings
from support.sonic_box import boxes

pytestmark = pytest.mark.long

VXLAN_PORT, CONGESTION_EXPERIENCED = 4789, 3
TUNNELLED_IPV4 = (struct.pack("!II", 1 << 27, 1 << 8) + b"\xff" * 6 + b"\x02\0\0\0\0\x09\x08\x00"
                  + b"\x45" + bytes(45))


@pytest.fixture
def tunnel(lab):
    ports = []
    for own, under in enumerate(lab.link(lab.switch("a"), lab.switch("b"), "under"), 1):
        under.switch.namespace.batch("ip", [
            f"address add 192.0.2.{own}/24 dev under",
            f"link add eth1 type vxlan id 1 remote 192.0.2.{3 - own} dstport {VXLAN_PORT}",
            "link set eth1 up"])
        under.switch.enable(interval=1)
        ports.append(Port(under.switch, "eth1"))
    return ports


@contextlib.contextmanager
def damage(sender):
    """Keeps sending the far end of the tunnel one damaged frame for every nine good ones."""
    with sender.switch.namespace.entered():
        sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    over = threading.Event()

    def send():
        while not over.wait(0.1):
            for tos in [CONGESTION_EXPERIENCED] + [0] * 9:
                sock.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, tos)
                sock.sendto(TUNNELLED_IPV4, ("192.0.2.2", VXLAN_PORT))

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
        sock.close()


def test_both_ends_name_the_strand(tunnel, tmp_path):
    a, b = tunnel
    for port in tunnel:
        port.enable()
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    with damage(a):
        wait_for(lambda: warnings(a) == warnings(b) == {"receive_errors"}, 120)
        assert 50000 < int(b.get("rx_error_ppm")) < 110000 and int(a.get("tx_error_ppm"))
        assert findings(a) == {"receive_errors": ("lossy", "good")}
        assert findings(b) == {"receive_errors": ("good", "lossy")}
        assert_firing(tmp_path, metrics(b.switch), ["DldpReceiveErrors"])

    b.ip_set("down")
    b.ip_set("up")
    wait_for(lambda: a.is_two_way() and b.is_two_way() and not warnings(a) | warnings(b))


def test_with_any_neighbor(tunnel):
    a, b = tunnel
    b.enable()
    with damage(a):
        wait_for(lambda: warnings(b) == {"receive_errors", "no_dldp_peer"}, 120)
        assert set(findings(b)) == {"receive_errors", "no_dldp_peer"}


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make()


def test_sonic_s_counters(box):
    """One port's errors rise, one's are old, one has no counters, and one's key is no hash."""
    switch = box.switch
    ports = box.boot("Ethernet0", "Ethernet4", "Ethernet8", "Ethernet12")
    for number, port in enumerate(ports):
        switch.counters_db.hset("COUNTERS_PORT_NAME_MAP", port.name, f"oid:0x{number}")
    switch.counters_db.set("COUNTERS:oid:0x3", "not a hash")
    started = time.monotonic()

    def count():
        frames = int(1e6 * (time.monotonic() - started))
        for number, errors in enumerate([frames // 999, 12345]):
            switch.counters_db.hset(f"COUNTERS:oid:0x{number}", mapping={
                "SAI_PORT_STAT_IF_IN_UCAST_PKTS": frames - frames // 2,
                "SAI_PORT_STAT_IF_IN_NON_UCAST_PKTS": frames // 2,
                "SAI_PORT_STAT_IF_IN_ERRORS": errors})
        return "receive_errors" in warnings(ports[0])

    wait_for(count, 120)
    assert int(ports[0].get("rx_error_ppm")) == pytest.approx(1000, abs=5)
    holds(lambda: not any("receive_errors" in warnings(port) for port in ports[1:]), 2)


def test_a_policer_is_suspected_when_ports_lose_frames_together(lab, box):
    ports = box.boot("Ethernet0", "Ethernet4")
    lab.plant.spoil(box.far_end[ports[0]], 20)
    wait_for(lambda: warnings(ports[0]) == {"lossy_rx"}, 120)
    assert not ports[0].get("policer_suspected")
    lab.plant.spoil(box.far_end[ports[1]], 20)
    wait_for(lambda: all(port.get("policer_suspected") for port in ports), 120)
    assert "policer" in ports[0].get("warning_detail")
    assert set(findings(ports[0])) == {"policer_drops"}
