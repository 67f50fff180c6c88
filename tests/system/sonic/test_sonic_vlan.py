"""What a VLAN port needs beyond the ingress drop: no learnt MACs, and perhaps no flooding."""

import pytest

from lab import holds, wait_for
from support.sonic_box import boxes, failure
from support.sonic_swss import DLDP


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make()


def test_macs_are_flushed_once_the_drop_is_in_force(box):
    port, _ = box.boot("Ethernet0", "Ethernet4")
    swss = box.swss
    swss.rule_room = 2
    box.cut(port)
    wait_for(lambda: failure(port))
    assert swss.flushes == []

    swss.rule_room = 3
    wait_for(lambda: swss.flushes)
    box.mend(port)
    box.wait_until_good(port)
    assert swss.flushes == [(port.name, True)]
    box.block(port)
    wait_for(lambda: swss.flushes == [(port.name, True)] * 2)


@pytest.mark.parametrize("lag", [False, True], ids=["port", "lag_member"])
def test_egress_block(box, lag):
    swss = box.swss
    if lag:
        swss.lag_of.update(Ethernet0="PortChannel1", Ethernet4="PortChannel1")
    bad, good = box.boot("Ethernet0", "Ethernet4")
    box.block(bad)
    assert swss.sends(bad.name)

    with swss.always(lambda: swss.sends(bad.name, DLDP) and swss.sends(good.name)):
        box.switch.configure(egress_block="true")
        wait_for(lambda: not swss.sends(bad.name) and bad.is_blocked())
        box.mend(bad)
        box.wait_until_good(bad)
        assert swss.sends(bad.name)
        box.block(bad)
        assert not swss.sends(bad.name)

    box.switch.configure(egress_block="false")
    wait_for(lambda: not [key for key in box.acl_keys() if "EXIT" in key or "EGRESS" in key])
    assert swss.sends(bad.name) and swss.drops(bad.name)


def test_no_egress_drop_without_the_rule_that_spares_our_probes(box):
    port, = box.boot("Ethernet0")
    swss = box.swss
    box.block(port)
    swss.packet_actions.remove("FORWARD")
    with swss.always(lambda: swss.sends(port.name, DLDP) and swss.drops(port.name)):
        box.switch.configure(egress_block="true")
        assert "DLDPORCHD_EXIT_A:DLDP_FRAMES" in wait_for(lambda: failure(port))
        holds(lambda: swss.sends(port.name), 2)
