"""Ports may be bridged, may come and go, and may be shared with other programs."""

import json
import subprocess

import pytest

from lab import frames, holds, wait_for
from lab.traffic import (DATA_HEADER, Tap, data_enters, data_flows, data_leaves, is_sealed,
                         open_socket, read_queued, send)


def tagged(frame, vlan):
    return frame[:12] + b"\x81\x00" + vlan.to_bytes(2, "big") + frame[12:]


def test_a_bridge_relays_no_dldp_frame(lab):
    """Field case 13."""
    switch = lab.switch("a")
    ports = first, second, plain = lab.ports(switch, ["eth1", "eth2", "eth3"])
    switch.bridge(ports)
    switch.enable(interval=1)
    first.enable()
    second.enable()
    wait_for(lambda: first.is_forwarding() and second.is_forwarding())
    stranger = frames.Sender().frame("recover_probe")
    marker = DATA_HEADER + bytes(46)

    def relayed(frame, into, out_of):
        with Tap(lab, into) as source, Tap(lab, out_of) as sink:
            seen = []
            source.inject(frame)
            source.inject(marker)
            wait_for(lambda: seen.extend(read_queued(sink.socket)) or marker in seen)
            return any(stranger[12:] in candidate for candidate in seen)

    assert not relayed(stranger, first, second)
    assert not relayed(stranger, first, plain)
    assert not relayed(stranger, plain, second)
    assert not relayed(tagged(stranger, 0), first, plain)
    # In a real VLAN it is a customer's frame on its way through.
    assert relayed(tagged(stranger, 7), first, second)
    wait_for(lambda: first.counter("drop_vlan_tagged") == 1)
    wait_for(lambda: first.counter("rx_recover_probe") == 3)


def test_a_blocked_port_hears_no_lacp_and_passes_no_tagged_frame(lab, make_blocked_link):
    _, b = make_blocked_link()
    lacp = frames.mac_bytes("01:80:c2:00:00:02") + bytes(6) + b"\x88\x09\x01\x01" + bytes(108)
    marker = lacp[:14] + b"\x02" + lacp[15:]
    dldp = frames.Sender().frame("advertisement")
    with Tap(lab, b) as tap, open_socket(b.switch.namespace, b.name, frames.ETHERTYPE) as inside:
        for frame in (lacp, marker, tagged(lacp, 7), tagged(dldp, 7)):
            tap.inject(frame)
            send(inside, frame)
        inside.send(dldp)
        seen = []
        wait_for(lambda: seen.extend(read_queued(tap.socket)) or dldp in seen)
        assert seen.count(lacp) == seen.count(dldp) == 1 and marker not in seen
        assert read_queued(inside) == []


@pytest.mark.parametrize("first", ["settings", "netdev"])
def test_settings_and_netdev_arrive_in_either_order(lab, first):
    """Field case 9."""
    a, b = lab.switch("a"), lab.switch("b")
    ports = lab.link(a, b, "eth1") if first == "netdev" else None
    for switch in (a, b):
        switch.enable(interval=1)
        switch.write("DLDP_PORT|eth1", admin_mode="enabled")
    if not ports:
        wait_for(lambda: a.state_db.hget("DLDP_PORT_TABLE|eth1", "warning") == "no_netdev")
        ports = lab.link(a, b, "eth1")
    wait_for(lambda: all(port.is_two_way() and port.get("warning") == "" for port in ports))


def test_removing_a_blocked_port_leaves_nothing(lab, make_blocked_link):
    """Field case 9."""
    _, b = make_blocked_link()
    switch = b.switch
    wait_for(lambda: b.counter("disables"))
    lab.plant.unplug(b)
    switch.config_db.delete(f"DLDP_PORT|{b.name}")
    wait_for(lambda: not any(db.keys(f"*{b.name}*") for db in switch.databases.clients.values()))
    assert switch.namespace.run("nft", "list", "ruleset") == ""


def test_the_protocol_follows_a_recreated_netdev(lab, link):
    """Field case 8."""
    a, b = link
    lab.plant.unplug(a)
    wait_for(lambda: a.get("state") == "inactive")
    lab.plant.plug([a])
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    assert data_flows(a, b)


def test_the_block_follows_a_recreated_netdev(lab, make_blocked_link):
    """Field case 8."""
    a, b = make_blocked_link()
    lab.plant.unplug(b)
    wait_for(lambda: b.get("link") == "absent")
    lab.plant.plug([b])
    wait_for(lambda: b.link()["operstate"] == "DORMANT")
    assert b.is_blocked() and is_sealed(lab, b)
    lab.mend(a, b)
    wait_for(b.is_two_way)
    wait_for(lambda: data_flows(a, b))


def test_a_renamed_netdev_is_no_longer_ours(lab, make_blocked_link):
    _, b = make_blocked_link()
    b.ip_set("down")
    b.ip_set("name", "other")
    b.name = "other"
    b.ip_set("up")
    wait_for(lambda: b.link()["linkmode"] == "DEFAULT")
    assert data_leaves(lab, b) and data_enters(lab, b)


def test_our_view_survives_a_netlink_overflow(lab, make_blocked_link):
    """Field case 7."""
    a, b = make_blocked_link()
    switch = b.switch
    _, vanishing = lab.ports(switch, ["flapper", "vanishing"])
    vanishing.enable()
    switch.write("DLDP_PORT|late", admin_mode="enabled")
    wait_for(vanishing.is_forwarding)

    for daemon in (switch.syncd, switch.orchd):
        daemon.pause()
    switch.namespace.batch("ip", (f"link set dev flapper mtu {1400 + i % 2}" for i in range(6000)))
    lab.plant.unplug(vanishing)
    lab.plant.unplug(b)
    lab.plant.plug([b])
    late = lab.port(switch, "late")
    for daemon in (switch.syncd, switch.orchd):
        daemon.resume()

    wait_for(lambda: all("netlink overflow" in d.log for d in (switch.syncd, switch.orchd)))
    wait_for(lambda: (vanishing.get("link"), late.get("link")) == ("absent", "up"))
    wait_for(lambda: b.link()["operstate"] == "DORMANT")
    assert is_sealed(lab, b)
    lab.mend(a, b)
    wait_for(b.is_two_way)


@pytest.mark.parametrize("order", ["far end first", "near end first"])
def test_carrier_lost_on_one_side_only(lab, link, order):
    """Field case 16."""
    a, b = link
    lab.plant.set_carrier(b, False)
    wait_for(lambda: b.get("state") == "inactive" and a.is_blocked())
    if order == "far end first":
        lab.plant.set_carrier(b, True)
    else:
        lab.plant.set_carrier(a, False)
        lab.plant.set_carrier(b, True)
        wait_for(lambda: b.get("state") == "advertisement")
        lab.plant.set_carrier(a, True)
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    wait_for(lambda: data_flows(a, b))


def test_a_short_flap_keeps_the_neighbor(lab, make_link):
    a, b = make_link(delaydown=5)
    lab.plant.set_carrier(a, False)
    wait_for(lambda: a.get("state") == "delaydown")
    assert len(a.neighbors()) == 1
    lab.plant.set_carrier(a, True)
    wait_for(lambda: a.get("state") == "advertisement")


@pytest.mark.parametrize("name", ["a;b$x{}|[0]", "1.2-3_4+5@6", "-e"])
def test_odd_names_stay_text(lab, make_blocked_link, name):
    a, b = make_blocked_link(name)
    assert is_sealed(lab, b)
    b.switch.orchd.kill()
    b.switch.orchd.start()
    lab.mend(a, b)
    wait_for(lambda: data_flows(a, b))


def test_a_firewall_reload_does_not_unblock(lab, make_blocked_link):
    _, b = make_blocked_link()
    namespace = b.switch.namespace
    for command in ("flush ruleset", "flush set netdev dldp blocked",
                    "flush chain netdev dldp egress0"):
        namespace.run("nft", command)
        wait_for(lambda: is_sealed(lab, b))


def test_hundreds_of_ports_are_blocked_and_released_together(lab):
    """More changes than one transaction holds, made without replacing the table."""
    switch = lab.switch("a")
    ports = lab.ports(switch, [f"Ethernet{number}" for number in range(400)])
    for port in ports:
        port.enable()
    switch.enable(shutdown_mode="manual", require_neighbor="true", initial_delay=0)
    wait_for(lambda: all(port.get("state") == "disable" and port.is_forwarding() for port in ports))

    def listing():
        output = switch.namespace.run("nft", "--json", "list", "set", "netdev", "dldp", "blocked")
        return set(json.loads(output)["nftables"][1]["set"].get("elem", []))

    def table_handle():
        output = switch.namespace.run("nft", "--json", "list", "tables")
        return json.loads(output)["nftables"][1]["table"]["handle"]

    before = table_handle()
    for mode, blocked in ("auto", {port.name for port in ports}), ("manual", set()):
        switch.orchd.pause()
        switch.configure(shutdown_mode=mode)
        wait_for(lambda: all((port.get("dldp_down") == "true") == bool(blocked) for port in ports))
        switch.orchd.resume()
        wait_for(lambda: listing() == blocked)
        assert is_sealed(lab, ports[-1]) == bool(blocked)
    assert table_handle() == before


def test_we_undo_only_what_we_did(lab, make_fast_link):
    a, b = make_fast_link()
    namespace = b.switch.namespace
    namespace.run("nft", "add table netdev theirs")
    b.ip_set("mode", "dormant")
    lab.cut(a, b)
    wait_for(b.is_blocked)
    assert is_sealed(lab, b)

    b.switch.stop()
    b.switch.release()
    assert b.link()["linkmode"] == "DORMANT"
    assert namespace.run("nft", "list", "tables") == "table netdev theirs\n"


def test_release_works_without_redis(lab, make_blocked_link):
    _, b = make_blocked_link()
    b.switch.stop()
    b.switch.redis.kill()
    holds(lambda: is_sealed(lab, b), 1)
    b.switch.release()
    assert data_leaves(lab, b) and data_enters(lab, b)
    assert (b.link()["linkmode"], b.link()["operstate"]) == ("DEFAULT", "UP")


def test_a_block_that_fails_says_so_and_is_retried(lab, make_fast_link):
    a, b = make_fast_link()
    switch = b.switch
    switch.orchd.pause()
    # While its owner lives, nobody else may touch an owned table.
    with switch.namespace.entered():
        squatter = subprocess.Popen(["nft", "-i"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    with squatter:
        squatter.stdin.write(b"flush ruleset; add table netdev dldp { flags owner; }\n")
        squatter.stdin.flush()
        wait_for(lambda: "owner" in switch.namespace.run("nft", "list", "ruleset"))
        switch.orchd.resume()
        lab.cut(a, b)
        wait_for(lambda: b.get("dldp_down") == "true" and b.enforcement()["status"] == "failed")
        assert "not permitted" in b.enforcement()["error"]
    wait_for(b.is_blocked)
    assert is_sealed(lab, b)
