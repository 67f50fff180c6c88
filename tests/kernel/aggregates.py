"""Each function returns a builder for Rig.build()."""

import json
import os
from pathlib import Path

from lab import wait_for

OVS_SCHEMA = os.environ.get("GUEST_PACKAGES", "") + "/usr/share/openvswitch/vswitch.ovsschema"


def show(switch, device):
    output = switch.namespace.run("ip", "-json", "-details", "link", "show", "dev", device)
    return json.loads(output)[0]


def bond_has_aggregated(switch, ports):
    members = [show(switch, port.name)["linkinfo"]["info_slave_data"] for port in ports]
    return (all("distributing" in member["ad_partner_oper_port_state_str"]
                and member["state"] == "ACTIVE" for member in members)
            and len({member["ad_aggregator_id"] for member in members}) == 1)


def team_has_aggregated(switch, ports):
    return all(switch.namespace.run("teamnl", "--port_name", port.name, "team0", "getoption",
                                    "enabled").strip() == "true" for port in ports)


def enslave(port, master):
    return [f"link set {port.name} down", f"link set {port.name} master {master}",
            f"link set {port.name} up"]


def leave(port):
    port.ip_set("nomaster")
    port.ip_set("up")


def bridge(rig, switch):
    switch.bridge(rig.ports(switch))
    return "br0"


def stp_bridge(rig, switch):
    """With the shortest delays that the kernel allows."""
    switch.bridge(rig.ports(switch), "stp_state 1 forward_delay 200 hello_time 100 max_age 600")
    return "br0"


def bond(mode, options="miimon 100"):
    def build(rig, switch):
        switch.namespace.batch("ip", [
            f"link add bond0 type bond mode {mode} xmit_hash_policy layer3+4",
            *(line for port in rig.ports(switch) for line in enslave(port, "bond0")),
            f"link set bond0 type bond {options}", "link set bond0 up"])
        # The kernel works a new netdev's state out up to a second late.
        rig.prerequisites.append(lambda: show(switch, "bond0")["operstate"] == "UP")
        if mode == "802.3ad":
            rig.prerequisites.append(lambda: bond_has_aggregated(switch, rig.ports(switch)))
        return "bond0"

    return build


def team(runner, **options):
    def build(rig, switch):
        names = [port.name for port in rig.ports(switch)]
        config = {"device": "team0", "runner": {"name": runner, **options},
                  "link_watch": {"name": "ethtool"},
                  "ports": {name: {} for name in names}}
        switch.namespace.batch("ip", (f"link set {name} down" for name in names))
        # Its control socket is named for the device alone, so a and b cannot both have one.
        rig.spawn(switch, "teamd", "--usock-disable", "--config", json.dumps(config),
                  "--pid-file", str(switch.directory / "teamd.pid"))
        wait_for(lambda: all("master" in port.link() for port in rig.ports(switch)))
        if runner == "lacp":
            rig.prerequisites.append(lambda: team_has_aggregated(switch, rig.ports(switch)))
        return "team0"

    return build


def vlan_on(lower):
    def build(rig, switch):
        device = lower(rig, switch)
        switch.namespace.batch("ip", [f"link set {device} up",
                                      f"link add vlan7 link {device} type vlan id 7"])
        return "vlan7"

    return build


def routes(commands, use_neigh=False):
    """In `commands`, which are for `ip`, {0} and {1} stand for the gateway on each link."""

    def build(rig, switch):
        ours, theirs = (1, 2) if switch is rig.a else (2, 1)
        with switch.namespace.entered():
            Path("/proc/sys/net/ipv4/fib_multipath_use_neigh").write_text(str(int(use_neigh)))
        gateways = [f"via 10.9.{number}.{theirs} dev Ethernet{number}" for number in range(2)]
        switch.namespace.batch("ip", [
            *(f"address add 10.9.{number}.{ours}/24 dev Ethernet{number}" for number in range(2)),
            *commands.format(*gateways).split("; ")])
        return "lo"

    return build


def ovs(switch, program, *words):
    return switch.namespace.run("env", f"OVS_RUNDIR={switch.directory}", program, *words)


def open_vswitch(commands, flows=()):
    """`commands` is for ovs-vsctl, once there is a bridge named ovs0."""

    def build(rig, switch):
        database, socket = switch.directory / "ovs.db", switch.directory / "db.sock"
        ovs(switch, "ovsdb-tool", "create", str(database), OVS_SCHEMA)
        rig.spawn(switch, "ovsdb-server", str(database), f"--remote=punix:{socket}",
                  OVS_RUNDIR=str(switch.directory))
        wait_for(socket.exists)
        rig.spawn(switch, "ovs-vswitchd", OVS_RUNDIR=str(switch.directory))
        ovs(switch, "ovs-vsctl", "--retry", "add-br", "ovs0", "--", *commands.split())
        for command in flows:
            verb, argument = command.split()
            ovs(switch, "ovs-ofctl", "-O", "OpenFlow13", verb, "ovs0", argument)
        return "ovs0"

    return build


def ovs_bond(options):
    return open_vswitch(f"add-bond ovs0 uplink Ethernet0 Ethernet1 {options}")
