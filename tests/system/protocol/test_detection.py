"""One-way links are found, blocked and recovered, as judged by real traffic."""

import pytest

from lab import holds, wait_for
from lab.traffic import Tap, data_flows, data_enters, data_leaves, is_sealed


def all_blocked(*ports):
    return lambda: all(port.is_blocked() for port in ports)


def all_two_way(*ports, neighbors=1):
    return lambda: all(port.is_two_way(neighbors) for port in ports)


@pytest.mark.parametrize("extensions", ["auto", "off"])
@pytest.mark.parametrize("bridged", [False, True], ids=["routed", "bridged"])
@pytest.mark.smoke
def test_cut_strand(lab, make_link, bridged, extensions):
    a, b = make_link(extensions=extensions)
    if bridged:
        a.switch.bridge([a])
        b.switch.bridge([b])
    wait_for(lambda: data_flows(a, b))

    lab.cut(a, b)
    wait_for(all_blocked(a, b))
    assert b.get("reason") == "neighbor_silent"
    assert a.get("reason") == "peer_disabled"
    for port in (a, b):
        assert (port.get("state"), port.get("dldp_down")) == ("disable", "true")
        assert port.neighbors() == {}
        assert port.link()["operstate"] == "DORMANT"
        assert is_sealed(lab, port)
    with Tap(lab, b) as tap:
        wait_for(lambda: tap.dldp("recover_probe"))
    wait_for(lambda: a.counter("rx_recover_probe"))

    lab.mend(a, b)
    wait_for(all_two_way(a, b))
    wait_for(lambda: data_flows(a, b))
    assert (a.link()["operstate"], a.link()["linkmode"]) == ("UP", "DEFAULT")


@pytest.mark.smoke
def test_alarm_is_one_line_that_says_it_all(make_blocked_link):
    _, b = make_blocked_link()
    alarms = wait_for(lambda: [line for line in b.switch.syncd.log.splitlines() if "error" in line])
    assert len(alarms) == 1
    for words in ("Ethernet0:", "a Ethernet0 (02:00:00:00:00:01 port 1)", "neighbor_silent",
                  "port blocked"):
        assert words in alarms[0]


@pytest.mark.parametrize("work_mode", ["normal", "enhanced"])
@pytest.mark.smoke
def test_crossed_fibres(lab, work_mode):
    a, b = lab.switch("a"), lab.switch("b")
    a1, a2 = lab.ports(a, ["Ethernet0", "Ethernet4"])
    b1, b2 = lab.ports(b, ["Ethernet0", "Ethernet4"])
    ports = a1, b1, a2, b2
    lab.cross(*ports)
    for port in ports:
        port.switch.enable(interval=1, work_mode=work_mode)
        port.enable()

    wait_for(all_blocked(*ports))
    assert {port.get("reason") for port in ports} <= {"no_echo", "peer_disabled"}
    assert all(is_sealed(lab, port) for port in ports)
    holds(all_blocked(*ports), 5)

    lab.connect(a1, b1)
    lab.connect(a2, b2)
    wait_for(all_two_way(*ports))
    assert data_flows(a1, b1) and data_flows(a2, b2)


def hub_with_a_deaf_member(lab, policy):
    ports = [lab.port(lab.switch(name), "Ethernet0") for name in "abcd"]
    lab.connect(*ports)
    for port in ports:
        port.switch.enable(interval=1, disable_on=policy)
        port.enable()
    wait_for(all_two_way(*ports, neighbors=3))
    for port in ports[:3]:
        lab.cut(port, ports[3])
    return ports


def test_hub_stays_up_for_the_good_neighbors(lab):
    a, b, c, deaf = ports = hub_with_a_deaf_member(lab, "all_neighbors")
    wait_for(deaf.is_blocked)
    wait_for(all_two_way(a, b, c, neighbors=2))
    assert is_sealed(lab, deaf)
    assert data_flows(a, b) and data_flows(b, c)

    lab.connect(*ports)
    wait_for(all_two_way(*ports, neighbors=3))
    assert data_flows(a, deaf)
    assert "one-way link" not in a.switch.syncd.log


def test_hub_goes_down_for_any_bad_neighbor(lab):
    ports = hub_with_a_deaf_member(lab, "any_neighbor")
    wait_for(all_blocked(*ports))
    assert all(is_sealed(lab, port) for port in ports)
    holds(all_blocked(*ports), 7)

    lab.connect(*ports)
    wait_for(all_two_way(*ports, neighbors=3))
    assert data_flows(ports[0], ports[3])


@pytest.mark.smoke
def test_loopback(lab):
    port = lab.port(lab.switch("a"), "eth1")
    lab.loop(port)
    port.switch.enable()
    port.enable()
    wait_for(port.is_blocked)
    assert port.get("reason") == "loopback"
    assert is_sealed(lab, port)
    holds(port.is_blocked, 5)


def test_neighbor_without_dldp_is_never_blocked(lab):
    a, b = lab.link(lab.switch("a"), lab.switch("b", start=False), "eth1")
    a.switch.enable(interval=1, initial_delay=0)
    a.enable()
    wait_for(a.is_forwarding)
    holds(lambda: a.is_forwarding() and data_flows(a, b), 20)
    assert (a.get("state"), a.get("warning")) == ("advertisement", "no_dldp_peer")


@pytest.mark.smoke
def test_require_neighbor_blocks_until_one_answers(lab):
    a, b = lab.link(lab.switch("a"), lab.switch("b"), "eth1")
    a.switch.enable(require_neighbor="true", initial_delay=1)
    a.enable()
    wait_for(a.is_blocked)
    assert a.get("reason") == "no_neighbor"
    assert is_sealed(lab, a)

    b.switch.enable()
    b.enable()
    wait_for(all_two_way(a, b))
    assert data_flows(a, b)


@pytest.mark.smoke
def test_manual_mode_only_raises_the_alarm(lab, make_fast_link):
    a, b = make_fast_link(shutdown_mode="manual")
    lab.cut(a, b)
    wait_for(lambda: b.get("state") == "disable")
    assert b.get("dldp_down") == "false"
    assert data_leaves(lab, b) and data_enters(lab, b)
    wait_for(lambda: "shut it down yourself" in b.switch.syncd.log)

    b.configure(shutdown_mode="auto")
    wait_for(b.is_blocked)


@pytest.mark.smoke
def test_hybrid_mode_waits_for_the_operator(lab, make_blocked_link):
    a, b = make_blocked_link(shutdown_mode="hybrid")
    lab.mend(a, b)
    lab.plant.set_carrier(a, False)
    lab.plant.set_carrier(a, True)
    with Tap(lab, a) as tap:
        holds(all_blocked(a, b), 5)
        assert tap.dldp() == []

    for port in (a, b):
        port.ip_set("down")
        wait_for(lambda: port.get("link") == "admin_down")
        port.ip_set("up")
    wait_for(all_two_way(a, b))
    assert data_flows(a, b)


@pytest.mark.smoke
def test_reset_releases_a_port(lab, make_blocked_link):
    _, b = make_blocked_link()
    b.switch.request("reset", b.name)
    wait_for(b.is_forwarding)
    assert data_leaves(lab, b)


@pytest.mark.parametrize("how", ["port off", "port deleted", "global off", "global deleted"])
def test_turning_dldp_off_releases_a_port(lab, make_blocked_link, how):
    _, b = make_blocked_link()
    key = "DLDP|GLOBAL" if "global" in how else f"DLDP_PORT|{b.name}"
    if "deleted" in how:
        b.switch.config_db.delete(key)
    else:
        b.switch.write(key, admin_mode="disabled")
    wait_for(lambda: not b.row() and not b.enforcement())
    assert data_leaves(lab, b) and data_enters(lab, b)
    assert b.link()["linkmode"] == "DEFAULT"
    assert b.switch.namespace.run("nft", "list", "ruleset") == ""


def test_a_port_that_the_operator_shut_stays_down(lab, make_blocked_link):
    a, b = make_blocked_link()
    b.ip_set("down")
    lab.mend(a, b)
    b.switch.request("reset", b.name)
    wait_for(b.is_forwarding)
    assert "UP" not in b.link()["flags"]
