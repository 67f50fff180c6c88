"""When a port may speak. The stand-in filters no real frames, so a cut strand makes a port deaf."""

import pytest

from lab import holds, wait_for
from lab.traffic import Tap
from support.sonic_box import MARKER, boxes, punt_of

HMAC = {"auth_mode": "hmac-sha256", "passkey": "a key of some length"}


@pytest.fixture
def box(lab):
    with boxes(lab) as make:
        yield make()


def was_never_disabled(*ports):
    return not any(" disable " in entry for port in ports for entry in
                   port.switch.state_db.hvals(f"DLDP_HISTORY_TABLE|{port.name}"))


def test_no_frame_is_sent_before_the_punt_is_ready(lab, box):
    port = box.add_port("Ethernet0")
    port.configure(require_neighbor="true", initial_delay=1)
    box.switch.config_db.set(MARKER, 1)
    box.swss.start_cold()
    box.swss.freeze()
    with Tap(lab, port) as tap:
        box.switch.start()
        wait_for(lambda: port.get("warning") == "no_punt")
        holds(lambda: not tap.dldp() and port.get("dldp_down") == "false", 11)
        box.swss.resume()
        wait_for(tap.dldp)
        assert box.swss.punts(port.name)
    box.wait_until_good(port)
    assert was_never_disabled(port, box.far_end[port]) and not port.get("warning")


def test_a_stock_trap_needs_no_word_from_dldporchd(box):
    port = box.add_port("Ethernet0")
    box.switch.config_db.set(MARKER, 1)
    box.swss.start_cold()
    box.switch.mgrd.start()
    box.switch.syncd.start()
    wait_for(lambda: port.get("warning") == "no_punt")
    box.switch.configure(punt="none")
    wait_for(box.far_end[port].is_two_way)


def test_a_port_that_goes_deaf_while_swss_restarts_says_goodbye(lab, box):
    port, = box.boot("Ethernet0")
    far_end = box.far_end[port]
    box.swss.stop_cold()
    wait_for(lambda: punt_of(port) == "pending")
    holds(far_end.is_two_way, 2)

    lab.cut(far_end, port)
    wait_for(lambda: port.get("warning") == "no_punt" and far_end.get("peer_left") == "true")
    with Tap(lab, port) as tap:
        holds(lambda: not tap.dldp(), 3)

    box.mend(port)
    box.swss.start_cold()
    box.wait_until_good(port)
    assert was_never_disabled(port, far_end)


def test_the_word_of_a_dead_dldporchd_is_not_taken(lab, box):
    port, = box.boot("Ethernet0")
    box.switch.syncd.stop()
    box.switch.orchd.kill()
    assert punt_of(port) == "ready"
    with Tap(lab, port) as tap:
        box.switch.syncd.start()
        wait_for(lambda: port.get("warning") == "no_punt")
        holds(lambda: not tap.dldp(), 2)
    box.switch.orchd.start()
    box.wait_until_good(port)


def test_nor_is_it_taken_for_that_of_its_successor(lab, box):
    port, = box.boot("Ethernet0")
    box.switch.syncd.stop()
    box.switch.orchd.kill()
    box.switch.state_db.config_set("maxmemory", 1)
    with Tap(lab, port) as tap:
        box.switch.orchd.start()
        box.switch.syncd.start()
        holds(lambda: not tap.dldp() and punt_of(port) == "ready", 5)
    box.switch.state_db.config_set("maxmemory", 0)
    box.wait_until_good(port)


@pytest.mark.parametrize("hears", [True, False])
def test_a_punt_that_the_asic_has_kept_is_tried(lab, box, hears):
    port, = box.boot("Ethernet0")
    far_end = box.far_end[port]
    box.switch.syncd.stop()
    box.swss.stop_cold()
    wait_for(lambda: punt_of(port) == "pending")
    if not hears:
        lab.cut(far_end, port)
    with Tap(lab, port) as tap:
        box.switch.syncd.start()
        if hears:
            wait_for(lambda: port.neighbors() and far_end.is_two_way())
            holds(lambda: port.neighbors() and far_end.is_two_way(), 5)
        else:
            wait_for(lambda: tap.dldp("flush"))
            wait_for(lambda: port.get("warning") == "no_punt")
            holds(far_end.is_forwarding, 12)
    assert was_never_disabled(port, far_end)


@pytest.mark.parametrize("auth", [{}, HMAC], ids=["none", "hmac"])
@pytest.mark.parametrize("killed", [["dldpsyncd"], ["dldporchd"], ["dldpsyncd", "dldporchd"]],
                         ids="+".join)
def test_a_crash_leaves_the_link_monitored_and_forwarding(box, killed, auth):
    """swss is away, so that nothing can confirm the punt."""
    for switch in (box.switch, box.peer):
        switch.configure(fast_interval_ms=0, **auth)
    port = box.add_port("Ethernet0")
    far_end = box.far_end[port]
    box.switch.config_db.set(MARKER, 1)
    box.swss.start_cold()
    box.switch.start()
    wait_for(lambda: port.is_two_way() and far_end.is_two_way())
    box.swss.stop_cold()
    wait_for(lambda: punt_of(port) == "pending")

    for program in killed:
        box.switch.daemons[program].kill()
        box.switch.daemons[program].start()
    holds(lambda: far_end.is_forwarding() and far_end.get("peer_left") == "false", 15)
    assert far_end.is_two_way() and was_never_disabled(port, far_end)


def test_after_a_crash_a_deaf_port_says_goodbye(lab, box):
    port, = box.boot("Ethernet0")
    far_end = box.far_end[port]
    far_end.configure(fast_interval_ms=0)
    wait_for(lambda: [row["interval_ms"] for row in far_end.neighbors().values()] == ["1000"])
    box.switch.syncd.kill()
    box.swss.stop_cold()
    wait_for(lambda: punt_of(port) == "pending")
    lab.cut(far_end, port)
    box.switch.syncd.start()
    wait_for(lambda: port.get("warning") == "no_punt" and far_end.get("peer_left") == "true")
    assert not far_end.neighbors() and was_never_disabled(port, far_end)
