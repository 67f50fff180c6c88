"""Fast mode and the other extensions, between real daemons. Their timing is in the unit tests."""

import statistics

from lab import frames, holds, wait_for
from lab.traffic import ETH_P_ALL, Stream, Tap, open_socket, read_stamped, stamp_frames


def rates(*ports):
    return {port.get("interval_ms") for port in ports}


def test_changing_rates_never_drops_the_link(link):
    a, b = link
    steps = [(a, "fast_interval_ms", 300, "1000"), (b, "fast_interval_ms", 800, "800"),
             (b, "fast_interval_ms", 200, "300"), (a, "extensions", "off", "1000"),
             (a, "extensions", "auto", "300"), (b, "fast_interval_ms", 0, "1000")]
    with Stream(a, b) as stream:
        for port, field, value, rate in steps:
            port.configure(**{field: value})
            wait_for(lambda: rates(a, b) == {rate})
            holds(lambda: a.is_forwarding() and b.is_forwarding(), 4)
    assert stream.received == stream.sent


def test_an_interval_changed_at_one_end_is_harmless(link):
    a, b = link
    wait_for(lambda: b.get("extended") == "true")
    a.configure(interval=8)
    wait_for(lambda: [row["interval_ms"] for row in b.neighbors().values()] == ["8000"])
    holds(lambda: a.is_two_way() and b.is_two_way() and not b.get("warning"), 20)


def test_with_extensions_off_only_classic_frames_are_sent(lab):
    a, b = lab.link(lab.switch("a"), lab.switch("b"), "eth1")
    with Tap(lab, a) as classic, Tap(lab, b) as ours:
        for port, extensions in ((a, "off"), (b, "auto")):
            port.switch.enable(interval=1, fast_interval_ms=100, extensions=extensions)
            port.enable()
        wait_for(lambda: len(ours.dldp("advertisement")) >= 8)
        assert a.is_two_way() and rates(a, b) == {"1000"}
        assert {len(frame) for frame in classic.dldp()} == {frames.LENGTH}
        assert [frames.kind_of(frame)
                for frame in ours.dldp() if len(frame) != frames.LENGTH] == ["offer"] * 3


def test_a_planned_restart_is_held_even_with_require_neighbor(make_fast_link):
    a, b = make_fast_link(require_neighbor="true", hold_time=20)
    with Stream(a, b) as stream:
        b.switch.syncd.stop()
        holds(a.is_forwarding, 5)
        b.switch.syncd.start()
        wait_for(lambda: a.is_two_way() and rates(a, b) == {"300"})
    assert stream.received == stream.sent

    b.switch.syncd.stop()
    wait_for(lambda: a.get("reason") == "no_neighbor")


def test_the_punt_budget_warning_gives_both_numbers(lab):
    """Field case 5."""
    switch = lab.switch("a")
    switch.enable(fast_interval_ms=50, punt_budget_pps=100)
    for port in lab.ports(switch, [f"eth{number}" for number in range(6)]):
        port.enable()
    words = "the ports need 120 frames a second, and the punt path allows 100"
    wait_for(lambda: switch.state_db.hget("DLDP_GLOBAL_TABLE|GLOBAL", "warning_detail") == words)
    wait_for(lambda: words in switch.syncd.log)
    switch.configure(fast_interval_ms=60)
    wait_for(lambda: switch.state_db.hget("DLDP_GLOBAL_TABLE|GLOBAL", "warning") != "punt_budget")


def burst_sizes(listener, kind, count):
    """Reads `count` frames of a kind. A gap of 10 ms ends a burst."""
    sizes, last = [], 0
    while sum(sizes) < count:
        frame, time = read_stamped(listener)
        if frames.is_dldp(frame) and frames.kind_of(frame) == kind:
            sizes.append(1 if time - last > 0.01 else sizes.pop() + 1)
            last = time
    return sizes


def test_512_ports_enabled_at_once_send_in_small_batches(lab):
    """Field case 5."""
    switch = lab.switch("a")
    for port in lab.ports(switch, [f"Ethernet{number}" for number in range(512)]):
        port.enable()
    with open_socket(lab.plant.namespace, "", ETH_P_ALL) as listener:
        stamp_frames(listener)
        listener.settimeout(45)
        switch.enable(interval=1)
        assert statistics.median(burst_sizes(listener, "rsy", 2048)) == 16
        assert statistics.median(burst_sizes(listener, "advertisement", 2048)) == 16
