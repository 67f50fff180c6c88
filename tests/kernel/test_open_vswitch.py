"""What is particular to Open vSwitch. Its bonds and groups are in test_failover.py."""

import json
import os

from aggregates import bridge, open_vswitch, ovs, ovs_bond
from lab import frames, holds, wait_for
from lab.traffic import Tap, read_queued
from rig import still_used_by


def test_a_miimon_bond_is_named_and_the_remedy_works(rig, record_property):
    rig.build(ovs_bond("bond_mode=active-backup other_config:bond-detect-mode=miimon"), bridge)
    link = rig.busiest_link()
    port = link[0]
    rig.cut(link)
    wait_for(lambda: still_used_by(port) == "ovs-bond uplink")
    loss = rig.flows.loss()
    record_property("loss", loss)
    assert loss

    findings = json.loads(rig.a.dldp("show", "diagnose", "--json"))["findings"]
    [command] = [finding["command"] for finding in findings if finding["diagnosis"] == "still_used"]
    ovs(rig.a, *command.split())
    rig.flows.wait_until_whole()
    wait_for(lambda: not still_used_by(port))
    assert port.enforcement()["warning"] == ""

    (rig.a.directory / "db.sock").unlink()
    wait_for(lambda: port.enforcement()["warning"] == "ovs_unchecked")
    assert "db.sock: No such file" in port.enforcement()["warning_detail"]


def test_a_bridge_floods_no_frame_from_a_dldp_port(rig):
    plain = rig.lab.port(rig.a, "plain")
    rig.build(open_vswitch("add-port ovs0 Ethernet0 -- add-port ovs0 plain"), bridge, links=1)
    [(port, far)] = rig.links
    stranger = frames.Sender().frame("recover_probe")

    def relayed(into, out_of):
        data = stranger[:6] + b"\2" + os.urandom(5) + b"\x88\xb5" + stranger[14:]
        with Tap(rig.lab, into) as source, Tap(rig.lab, out_of) as sink:
            seen = []
            source.inject(stranger)
            source.inject(data)
            wait_for(lambda: seen.extend(read_queued(sink.socket)) or data in seen)
            return stranger in seen

    assert not relayed(port, plain)

    # What its daemon sends on looks like a frame of ours, so the other way takes the manual's flow.
    ovs(rig.a, "ovs-ofctl", "add-flow", "ovs0",
        "dl_dst=01:0f:e2:00:00:01,dl_type=0x8809,actions=drop")
    assert not relayed(plain, port)
    holds(lambda: port.is_two_way() and far.is_two_way(), 1)
