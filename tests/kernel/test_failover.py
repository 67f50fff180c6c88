"""Each kind of aggregate stops using a blocked member, and takes it back after the repair."""

import pytest

from aggregates import bond, bridge, open_vswitch, ovs_bond, routes, stp_bridge, team, vlan_on
from lab import holds, wait_for
from rig import MOVE_MS, RETURN_MS, still_used_by

HASHED = {"tx_hash": ["eth", "ipv4", "l4"]}
LACP_BOND = bond("802.3ad", "miimon 100 lacp_rate fast")
LACP_TEAM = team("lacp", fast_rate=True, **HASHED)
LACP_OVS = ovs_bond("bond_mode=balance-tcp lacp=active other_config:lacp-time=fast")

TWO_PORTS = ("add-port ovs0 Ethernet0 -- set interface Ethernet0 ofport_request=1 -- "
             "add-port ovs0 Ethernet1 -- set interface Ethernet1 ofport_request=2")
FAST_FAILOVER = open_vswitch(TWO_PORTS, [
    "add-group group_id=1,type=ff,bucket=watch_port:1,output:1,bucket=watch_port:2,output:2",
    "add-flow priority=2,in_port=local,actions=group:1", "add-flow priority=1,actions=local"])
RSTP = open_vswitch(f"set bridge ovs0 rstp_enable=true -- {TWO_PORTS} -- " + " -- ".join(
    f"set port Ethernet{number} other_config:rstp-admin-p2p-mac=1" for number in range(2)))

MULTIPATH = "route add default nexthop {0} nexthop {1}"
GROUP = ("nexthop add id 1 {0}; nexthop add id 2 {1}; nexthop add id 3 group 1/2; "
         "route add default nhid 3")
WITH_BACKUP = "route add default {0}; route add default {1} metric 9"

# What a has, what b has if it differs, and whether a's own rules make it use the link again.
KINDS = {
    "bond-balance-rr": (bond("balance-rr"), None, True),
    "bond-active-backup": (bond("active-backup"), bridge, False),
    "bond-active-backup-primary-arp": (
        bond("active-backup", "arp_interval 1000 arp_ip_target 10.0.0.2 primary Ethernet1"),
        bridge, True),
    "bond-balance-xor-vlan": (vlan_on(bond("balance-xor")), None, True),
    "bond-broadcast": (bond("broadcast"), None, True),
    "bond-802.3ad": (bond("802.3ad"), None, True),
    "bond-balance-tlb": (bond("balance-tlb", "miimon 100 tlb_dynamic_lb 0"), bridge, True),
    "bond-balance-alb": (bond("balance-alb"), bridge, False),
    "team-roundrobin": (team("roundrobin"), None, True),
    "team-random": (team("random"), None, True),
    "team-broadcast": (team("broadcast"), None, True),
    "team-activebackup": (team("activebackup"), bridge, False),
    "team-loadbalance": (team("loadbalance", **HASHED), None, True),
    "team-lacp": (team("lacp", **HASHED), None, True),
    "ovs-active-backup": (ovs_bond("bond_mode=active-backup"), bridge, False),
    "ovs-balance-slb": (ovs_bond("bond_mode=balance-slb"), bridge, False),
    "ovs-balance-tcp": (LACP_OVS, LACP_BOND, False),
    "ovs-fast-failover": (FAST_FAILOVER, bridge, True),
    "ovs-rstp": (RSTP, None, True),
    "route-multipath": (routes(MULTIPATH, use_neigh=True), None, True),
    "route-group": (routes(GROUP), None, True),
}


@pytest.mark.parametrize("kind", KINDS)
def test_traffic_moves_and_returns(rig, kind, record_property):
    near, far, returns = KINDS[kind]
    rig.build(near, far)
    first = rig.busiest_link()
    [second] = [link for link in rig.links if link is not first]
    outages = [rig.fail_over(first)]
    assert rig.sent_by(first) == [0, 0]

    released = rig.mend(first)
    if returns:
        return_ms = rig.wait_until_used(first[0], since=released)
        record_property("return_ms", return_ms)
        assert return_ms <= RETURN_MS
    record_property("release_outage_ms", rig.flows.outage_ms(since=released))

    # Only the mended link is left to carry it all.
    outages.append(rig.fail_over(second))
    record_property("outage_ms", max(outages))


@pytest.mark.parametrize("near, far", [(LACP_TEAM, LACP_TEAM), (LACP_BOND, LACP_TEAM)],
                         ids=["team-team", "bond-team"])
def test_a_member_rejoins_after_lacp_has_given_it_up(rig, near, far, record_property):
    rig.build(near, far)
    link = rig.busiest_link()
    blocked = rig.cut(link)
    # LACP expires after 3 s, and falls back to its defaults 3 s later.
    holds(lambda: not any(map(still_used_by, link)), 7)
    assert rig.flows.outage_ms(since=blocked) <= MOVE_MS

    released = rig.mend(link)
    record_property("return_ms", rig.wait_until_used(link[0], since=released))
    record_property("release_outage_ms", rig.flows.outage_ms(since=released))
    rig.fail_over(next(other for other in rig.links if other is not link))


def test_spanning_tree_takes_the_other_link(rig, record_property):
    rig.build(stp_bridge)
    link = rig.busiest_link()
    record_property("outage_ms", rig.flows.outage_ms(since=rig.cut(link)))
    released = rig.mend(link)
    record_property("return_ms", rig.wait_until_used(link[0], since=released))
    wait_for(lambda: not rig.flows.loss())


@pytest.mark.parametrize("commands", [MULTIPATH, WITH_BACKUP], ids=["multipath", "backup"])
def test_a_route_that_does_not_move_is_named(rig, commands, record_property):
    rig.build(routes(commands))
    link = rig.busiest_link()
    rig.cut(link)
    wait_for(lambda: still_used_by(link[0]).startswith("route default via"))
    loss = rig.flows.loss()
    record_property("loss", loss)
    assert loss
    outage_ms = rig.flows.outage_ms(since=rig.mend(link))
    record_property("release_outage_ms", outage_ms)
    assert outage_ms <= RETURN_MS
