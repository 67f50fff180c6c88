"""A switch that cannot hear does not speak, since its peers would block every link."""

import pytest

from lab import holds, wait_for
from lab.traffic import Tap
from support.cli import diagnosis
from support.sonic_box import boxes, failure, punt_of
from support.sonic_swss import DLDP


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make()


def test_asic_that_refuses_the_copy_action(lab, box):
    swss = box.swss
    swss.packet_actions.remove("COPY")
    port = box.add_port("Ethernet0")
    far_end = box.far_end[port]
    lab.cut(far_end, port)  # The stand-in filters no real frames.
    with Tap(lab, port) as tap, swss.always(lambda: not swss.drops(port.name, DLDP)):
        box.boot()
        assert wait_for(lambda: failure(port)) == (
            "acl: orchagent refused ACL rule DLDPORCHD_PUNT_A:DLDP_FRAMES: Pending creation")
        wait_for(lambda: swss.writes_of("DLDPORCHD_PUNT_A:DLDP_FRAMES") >= 3)
        assert punt_of(port) == "refused" and failure(port)
        assert not tap.dldp() and far_end.is_forwarding()

    text = diagnosis(port, "the ASIC does not pass DLDP frames to the CPU")
    for words in ("Pending creation", "punt none", "dst-mac 01:80:c2:00:00:02", "protocol udld"):
        assert words in text

    box.mend(port)
    box.switch.configure(punt="none")
    box.wait_until_good(port)


def test_refusal_withdraws_the_drop_rule_of_an_earlier_run(box):
    port, = box.boot("Ethernet0")
    swss = box.swss
    box.switch.orchd.kill()
    swss.packet_actions.remove("COPY")
    swss.submit("ACL_RULE_TABLE", "DLDPORCHD_PUNT_A:DLDP_FRAMES", PRIORITY=998,
                ETHER_TYPE="0x8809", PACKET_ACTION="COPY")
    wait_for(swss.has_waiting_entries)

    box.switch.orchd.start()
    wait_for(lambda: punt_of(port) == "refused" and not swss.drops(port.name, DLDP))
    wait_for(lambda: box.far_end[port].get("peer_left") == "true")
    assert box.far_end[port].is_forwarding()


@pytest.mark.parametrize("stop", ["stop", "kill"])
def test_cold_restart_of_swss_gets_no_good_link_blocked(lab, box, stop):
    """The container goes down with swss, and is back long before the punt is."""
    port, = box.boot("Ethernet0")
    far_end = box.far_end[port]
    box.switch.syncd.stop()
    for daemon in (box.switch.mgrd, box.switch.orchd):
        getattr(daemon, stop)()
    box.swss.stop_cold()
    lab.cut(far_end, port)
    box.swss.start_cold()
    box.swss.freeze()

    box.switch.start()
    wait_for(lambda: port.get("warning") == "no_punt")
    holds(far_end.is_forwarding, 15)

    box.mend(port)
    box.swss.resume()
    box.wait_until_good(port)
    assert far_end.counter("disables") == 0
