"""UDLD between two of our own, and against a Cisco port played by hand."""

import json
import struct
import subprocess

import pytest

from lab import holds, wait_for
from lab.traffic import DATA_HEADER, Stream, Tap, data_flows, is_sealed, read_queued
from support.udld import CDP, ECHO, FLUSH, PROBE, RSY, VTP, Cisco, counted, make_frame


def lone_port(lab, **settings):
    port = lab.port(lab.switch("a"), "eth1")
    port.switch.enable(protocol="udld", **settings)
    port.enable()
    wait_for(lambda: port.is_forwarding() and port.get("state") == "active")
    return port


def diagnosis(port):
    return " ".join(port.switch.dldp("show", "diagnose", port.name).split())


@pytest.mark.long
def test_a_cut_is_blocked_outlasts_restarts_and_is_released(lab, make_link):
    a, b = make_link(protocol="udld")
    assert data_flows(a, b)
    lab.cut(a, b)
    wait_for(lambda: a.is_blocked() and b.is_blocked())
    assert (a.get("reason"), b.get("reason")) == ("no_echo", "neighbor_silent")
    assert is_sealed(lab, a) and is_sealed(lab, b)
    assert "our transmit direction is dead" in diagnosis(a)
    assert "our receive direction is dead" in diagnosis(b)

    with Stream(b, a) as leak:
        for port in a, b:
            port.switch.stop()
            port.switch.start()
        holds(lambda: a.get("reason") == "no_echo" and b.get("reason") == "neighbor_silent", 3)
    assert leak.sent and not leak.received

    lab.mend(a, b)
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    assert data_flows(a, b)


@pytest.mark.smoke
def test_crossed_fibres_are_blocked_and_named(lab):
    a, b = lab.switch("a"), lab.switch("b")
    a1, a2 = lab.ports(a, ["Ethernet0", "Ethernet4"])
    b1, b2 = lab.ports(b, ["Ethernet8", "Ethernet12"])
    ports = a1, b1, a2, b2
    lab.cross(*ports)
    for port in ports:
        port.switch.enable(protocol="udld", interval=1, work_mode="normal")
        port.enable()
    wait_for(lambda: all(port.is_blocked() and port.get("crossed_with") for port in ports))
    assert {port.get("reason") for port in ports} == {"neighbor_mismatch"}
    assert all(is_sealed(lab, port) for port in ports)
    assert "its fibres are crossed with those of Ethernet4" in diagnosis(a1)

    lab.connect(a1, b1)
    lab.connect(a2, b2)
    wait_for(lambda: all(port.is_forwarding() for port in ports))
    assert data_flows(a1, b1) and data_flows(a2, b2)


def test_a_loop_is_blocked(lab):
    port = lone_port(lab, interval=1)
    lab.loop(port)
    wait_for(port.is_blocked)
    assert port.get("reason") == "loopback" and is_sealed(lab, port)
    assert "its Tx is looped to its own Rx" in diagnosis(port)


def test_a_planned_stop_flushes_and_the_ids_stay(lab):
    port = lone_port(lab)
    with Cisco(lab, port) as cisco:
        cisco.come_up()
        before = cisco.heard()[0].id
        port.switch.syncd.stop()
        wait_for(lambda: cisco.heard(FLUSH))

        port.switch.write("DEVICE_METADATA|localhost", hostname="renamed")
        cisco.forget()
        port.switch.syncd.start()
        wait_for(lambda: any(b"renamed" in frame.raw for frame in cisco.heard()))
        assert cisco.heard()[0].flags & RSY
        assert {frame.id for frame in cisco.heard()} == {before}
        assert not cisco.dldp()


def test_the_commands_show_a_cisco_neighbor(lab):
    port = lone_port(lab, fast_interval_ms=50)
    switch = port.switch
    with Cisco(lab, port) as cisco:
        cisco.come_up(device=b"FOC|12", port=b"Te1/0|1", interval=90)
        assert cisco.heard(ECHO)[0].echo == counted(b"FOC|12", b"Te1/0|1")
    assert [row["protocol"] for row in port.neighbors().values()] == ["udld"]

    neighbor, = json.loads(switch.dldp("show", "neighbors", "--json"))["neighbors"]
    assert neighbor.items() >= {"port": "eth1", "name": "core Te1/0|1", "bridge_mac": "FOC|12",
                                "state": "two_way", "protocol": "udld"}.items()
    assert "(UDLD)" in switch.dldp("show") and "(UDLD)" in switch.dldp("show", "neighbors")
    assert "UDLD, which has no use for fast_interval_ms" in diagnosis(port)
    wait_for(lambda: port.counter("rx_udld_echo") == 1)
    metrics = switch.dldp("show", "metrics")
    assert 'dldp_port_protocol{port="eth1",protocol="udld"} 1' in metrics
    assert 'dldp_port_received_frames_total{port="eth1",kind="udld_echo"} 1' in metrics


def test_a_malformed_frame_is_counted_and_harms_nothing(lab):
    port = lone_port(lab)
    good = make_frame()
    with Cisco(lab, port) as cisco:
        cisco.come_up(interval=90)
        malformed = good[:-1], good[:-1] + b"\x55", make_frame(0x27), make_frame(port=b"")
        for frame in CDP, VTP, *malformed:
            cisco.inject(frame)
    wait_for(lambda: all(port.counter(f"drop_udld_{cause}") == 1
                         for cause in ("length", "checksum", "opcode", "tlv")))
    assert port.counter("drop_udld_protocol") == port.counter("drop_protocol") == 0
    assert port.is_two_way()


def test_a_bridge_relays_udld_only_between_ports_that_do_not_run_it(lab):
    switch = lab.switch("a")
    ports = udld, auto, dldp, plain = lab.ports(switch, ["eth1", "eth2", "eth3", "eth4"])
    switch.bridge(ports)
    switch.enable()
    udld.enable(protocol="udld")
    auto.enable(protocol="auto")
    dldp.enable()
    wait_for(lambda: all(port.is_forwarding() for port in ports[:3]))
    marker = DATA_HEADER + bytes(46)
    flush = make_frame(FLUSH)

    def relayed(frame, into, out_of):
        with Tap(lab, into) as source, Tap(lab, out_of) as sink:
            seen = []
            source.inject(frame)
            source.inject(marker)
            wait_for(lambda: seen.extend(read_queued(sink.socket)) or marker in seen)
            return frame in seen

    for port in udld, auto:
        assert not relayed(flush, port, plain) and not relayed(flush, plain, port)
        assert all(relayed(frame, port, plain) and relayed(frame, plain, port)
                   for frame in (CDP, VTP))
    assert relayed(flush, dldp, plain) and relayed(flush, plain, dldp)

    udld.configure(protocol="dldp")
    wait_for(lambda: relayed(flush, udld, plain))

    # The ledger knows which ports run it.
    switch.syncd.stop()
    switch.orchd.kill()
    switch.state_db.flushdb()
    switch.namespace.run("nft", "flush ruleset")
    switch.orchd.start()
    wait_for(lambda: not relayed(flush, auto, plain))


def test_the_port_joins_the_group_of_each_protocol_that_it_may_speak(lab):
    port = lone_port(lab)

    def groups():
        listed = port.switch.namespace.run("ip", "maddr", "show", "dev", port.name)
        return "01:0f:e2:00:00:01" in listed, "01:00:0c:cc:cc:cc" in listed

    for protocol, expected in ("udld", (0, 1)), ("auto", (1, 1)), ("dldp", (1, 0)):
        port.configure(protocol=protocol)
        wait_for(lambda: groups() == expected)


def test_tcpdump_and_tshark_decode_our_frames(lab, tmp_path):
    port = lone_port(lab, interval=1)
    with Cisco(lab, port) as cisco:
        cisco.come_up()
        wait_for(lambda: any(frame.echo for frame in cisco.heard(PROBE)))
        port.configure(admin_mode="disabled")
        wait_for(lambda: cisco.heard(FLUSH))
        sent = [frame.raw for frame in cisco.heard()]
    path = tmp_path / "udld.pcap"
    path.write_bytes(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 1) + b"".join(
        struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame for frame in sent))

    def output(*command):
        with path.open("rb") as file:
            return subprocess.run([*command, "-r", "-"], stdin=file, check=True, text=True,
                                  capture_output=True, timeout=120).stdout

    text = output("tcpdump", "-nvv")
    assert text.count("UDLDv1") == text.count("Sequence Number TLV") == len(sent)
    assert all(f"{kind} message" in text for kind in ("Probe", "Echo", "Flush"))
    assert "invalid" not in text and "[|" not in text and "Unknown" not in text
    assert output("tshark", "-T", "fields", "-e", "udld.sent_through_interface",
                  "-e", "_ws.expert").split() == ["eth1"] * len(sent)
