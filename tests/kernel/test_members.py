"""Members come and go, fail one after another, and outlive dldporchd. The aggregate's settings are
the same afterwards, and no member has been taken down or out."""

import time

import pytest

from aggregates import bond, bridge, enslave, leave, show, team, vlan_on
from lab import holds, wait_for
from rig import MOVE_MS, RETURN_MS, still_used_by
from support.old_kernel import remove_egress_hook

XOR = bond("balance-xor")
PRIMARY = bond("active-backup", "miimon 100 primary Ethernet0")
LACP_TEAM = team("lacp", fast_rate=True, tx_hash=["eth", "ipv4", "l4"])


def settings(rig):
    """All that an operator can set on a's bond, and what would show a member taken down or out."""
    device = show(rig.a, "bond0")
    options = device["linkinfo"]["info_data"]
    options.pop("active_slave", None)
    members = [show(rig.a, port.name) for port in rig.ports(rig.a)]
    return (options, device["linkmode"], device["operstate"], device["promiscuity"],
            rig.a.namespace.run("bridge", "fdb", "show", "dev", "bond0"),
            [(member["master"], member["linkinfo"]["info_slave_data"]["link_failure_count"])
             for member in members])


def has_no_marks(switch):
    return not any(entry["marks"] for entry in switch.ledger().values())


@pytest.mark.parametrize("near, far",
                         [(XOR, XOR), (PRIMARY, bridge), (bond("balance-alb"), bridge)],
                         ids=["balance-xor", "active-backup", "balance-alb"])
def test_a_bond_loses_one_member_after_another(rig, near, far):
    rig.build(near, far, links=3)
    before = settings(rig)
    for _ in range(2):
        rig.fail_over(rig.busiest_link())

    last = rig.busiest_link()
    rig.a.namespace.run("ip", "route", "add", "default", "via", "10.0.0.2")
    rig.cut(last)
    assert show(rig.a, "bond0")["operstate"] == "DORMANT"
    assert still_used_by(last[0]).startswith("bond bond0")
    wait_for(lambda: any("route default via 10.0.0.2 dev bond0" in still_used_by(port)
                         for port in rig.ports(rig.a)))

    others = [link for link in rig.links if link is not last]
    assert rig.flows.outage_ms(since=rig.mend(others[0])) <= RETURN_MS
    assert show(rig.a, "bond0")["operstate"] == "UP"
    wait_for(lambda: not any(map(still_used_by, rig.ports(rig.a))))
    rig.mend(others[1])
    rig.mend(last)
    rig.flows.wait_until_whole()
    wait_for(lambda: has_no_marks(rig.a))
    assert settings(rig) == before


def test_a_team_loses_one_member_after_another(rig):
    rig.build(LACP_TEAM, links=3)
    for _ in range(2):
        rig.fail_over(rig.busiest_link())
    last = rig.busiest_link()
    rig.cut(last)
    wait_for(lambda: "NO-CARRIER" in show(rig.a, "team0")["flags"])
    rig.mend(next(link for link in rig.links if link is not last))
    rig.flows.wait_until_whole()


@pytest.mark.parametrize("near, far, device",
                         [(XOR, XOR, "bond0"), (PRIMARY, bridge, "bond0"),
                          (team("roundrobin"), XOR, "team0")],
                         ids=["balance-xor", "active-backup", "team"])
def test_a_blocked_port_leaves_and_joins(rig, near, far, device):
    rig.build(near, far)
    link = rig.busiest_link()
    port = link[0]
    rig.fail_over(link)

    leave(port)
    wait_for(lambda: "bond_active" not in rig.a.ledger()[port.name]["marks"]
             and "dldp_bond" not in rig.a.namespace.run("nft", "list", "tables"))
    joined = time.monotonic()
    rig.a.namespace.batch("ip", enslave(port, device))
    holds(port.is_blocked, 0.5)  # The link monitor takes it up meanwhile.
    assert rig.flows.lost_ms(since=joined) <= MOVE_MS
    assert rig.sent_by([port]) == [0]
    assert rig.wait_until_used(port, since=rig.mend(link)) <= RETURN_MS


def test_the_detour_follows_the_healthy_members(rig):
    rig.build(XOR, links=3)
    blocked, leaving, staying = rig.links
    rig.fail_over(blocked)
    for port in leaving:
        leave(port)
    rig.flows.wait_until_whole()
    assert rig.sent_by(leaving) == [0, 0]

    for port in staying:
        rig.lab.plant.set_carrier(port, False)
    wait_for(lambda: still_used_by(blocked[0]) == "bond bond0")
    for port in leaving:
        port.switch.namespace.batch("ip", enslave(port, "bond0"))
    rig.flows.wait_until_whole()
    assert not still_used_by(blocked[0])


def test_a_detour_outlives_a_crash_and_a_firewall_reload(rig):
    rig.build(XOR)
    link = rig.busiest_link()
    rig.fail_over(link)
    crashed = time.monotonic()
    rig.a.orchd.kill()
    assert not rig.flows.loss()
    rig.a.orchd.start()
    holds(lambda: rig.a.orchd.running, 1)
    assert rig.flows.outage_ms(since=crashed) == 0

    rig.a.namespace.run("nft", "flush ruleset")
    rig.flows.wait_until_whole()
    assert rig.sent_by(link) == [0, 0]


@pytest.mark.parametrize("ending", ["restart", "release"])
def test_every_change_is_undone_after_a_crash(rig, ending):
    rig.build(bond("balance-alb", "miimon 100 primary Ethernet0"), bridge)
    before = settings(rig)
    for link in rig.links:
        rig.cut(link)
    assert {"bond_active", "bond_address", "bond_dormant"} <= {
        mark for entry in rig.a.ledger().values() for mark in entry["marks"]}

    rig.a.orchd.kill()
    for link in rig.links:
        rig.lab.mend(*link)
    wait_for(lambda: all(port.get("dldp_down") == "false" for port in rig.ports(rig.a)))
    if ending == "restart":
        rig.a.orchd.start()
    else:
        rig.a.stop()
        rig.a.release()
    wait_for(lambda: has_no_marks(rig.a))
    rig.flows.wait_until_whole()
    assert settings(rig) == before
    assert show(rig.a, "bond0")["linkinfo"]["info_data"]["active_slave"] == "Ethernet0"
    assert "dldp_bond" not in rig.a.namespace.run("nft", "list", "tables")


def test_a_route_over_a_vlan_is_named(rig):
    rig.build(vlan_on(lambda _rig, _switch: "Ethernet0"), links=1)
    [link] = rig.links
    rig.a.namespace.run("ip", "route", "add", "default", "via", "10.0.0.2")
    rig.cut(link)
    wait_for(lambda: still_used_by(link[0]) == "route default via 10.0.0.2 dev vlan7")
    assert rig.flows.outage_ms(since=rig.mend(link)) <= RETURN_MS


def test_without_an_egress_hook_a_team_moves_and_a_spreading_bond_is_named(rig):
    for switch in rig.a, rig.b:
        remove_egress_hook(switch)
    rig.build(LACP_TEAM, bond("802.3ad", "miimon 100 lacp_rate fast"))
    link = team_member, bond_member = rig.busiest_link()
    rig.cut(link)
    assert rig.sent_by(link) == [0, 0] and not still_used_by(team_member)
    assert still_used_by(bond_member) == "bond bond0"
    assert bond_member.enforcement()["warning"] == "no_egress_hook"

    # Until LACP gives the member up.
    wait_for(lambda: not still_used_by(bond_member))
    rig.flows.wait_until_whole()
    rig.wait_until_used(team_member, since=rig.mend(link))
