"""A flood on one port harms no other, and is passed on to nothing."""

import itertools
import json
import re
import sys
from pathlib import Path

import pytest

from lab import frames, holds, wait_for
from lab.process import Process
from lab.switch import ROOT
from lab.traffic import Tap

FLOOD_S = 15

# The verdict takes 13 s, and so falls between the first burst and the last.
BURSTS, BURST_GAP_S = 10, 2


def resident_kib(process):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])


def frames_at_far_end(lab, port, direction):
    output = lab.plant.namespace.run("ip", "-json", "-stats", "link", "show", lab.plant.ends[port])
    return json.loads(output)[0]["stats64"][direction]["packets"]


def redis_writes(switch):
    return switch.state_db.info("commandstats")["cmdstat_hset"]["calls"]


@pytest.fixture
def start_flood(lab, monkeypatch):
    # Otherwise ASan holds on to freed memory, which would look like growth.
    monkeypatch.setenv("ASAN_OPTIONS", "quarantine_size_mb=1")
    floods = []

    def start(port, kind):
        command = [sys.executable, "-m", "lab.flood", lab.plant.ends[port], kind, str(FLOOD_S)]
        flood = Process(lab.plant.namespace, command, lab.directory / "flood.log")
        flood.environment = {"PYTHONPATH": str(ROOT)}
        flood.start()
        floods.append(flood)
        return flood

    yield start
    for flood in floods:
        flood.kill()


@pytest.mark.parametrize("kind", ["garbage", "forged", "churn"])
def test_a_flood(lab, start_flood, make_fast_link, kind):
    bystander, bystander_far = make_fast_link("Ethernet4")
    failing, failing_far = make_fast_link("Ethernet8")
    switch = bystander.switch
    victim = lab.port(switch, "Ethernet0")
    victim.enable()
    wait_for(victim.is_forwarding)
    memory, writes = resident_kib(switch.syncd), redis_writes(switch)

    flood = start_flood(victim, kind)
    wait_for(lambda: victim.get("warning") == "flood")
    lab.cut(failing_far, failing)
    wait_for(failing.is_blocked)
    assert flood.running, "a real fault must be found during the flood"
    wait_for(lambda: not flood.running)

    assert int(flood.log) > 100_000
    assert bystander.is_two_way()
    assert "Ethernet4: one-way" not in switch.syncd.log + bystander_far.switch.syncd.log
    assert resident_kib(switch.syncd) - memory < 8192
    assert len(switch.syncd.log.splitlines()) < 40
    assert frames_at_far_end(lab, victim, "rx") < 100 * FLOOD_S
    assert redis_writes(switch) - writes < 100 * FLOOD_S
    assert len(victim.neighbors()) <= 16
    wait_for(lambda: victim.get("warning") != "flood")


def test_forged_senders_cannot_evict_a_neighbor(start_flood, link):
    a, b = link
    real = list(a.neighbors())[0]
    flood = start_flood(a, "forged")
    wait_for(lambda: a.counter("drop_neighbor_limit"))
    holds(lambda: real in a.neighbors() and a.is_forwarding() and b.is_forwarding(), FLOOD_S)
    wait_for(lambda: not flood.running and a.is_two_way() and b.is_two_way())


def test_bursts_that_overflow_the_ring_put_off_no_verdict(lab, link):
    a, b = link
    sources = lab.ports(a.switch, [f"plain{number}" for number in range(4)])
    frame = frames.Sender().frame("probe")
    lab.cut(b, a)
    lab.cut(a, b)
    for source in itertools.islice(itertools.cycle(sources), BURSTS):
        a.switch.syncd.pause()
        with Tap(lab, source) as tap:
            for _ in range(4000):
                tap.inject(frame)
        a.switch.syncd.resume()
        holds(lambda: a.switch.syncd.running, BURST_GAP_S)
    assert a.is_blocked()


def test_a_flood_on_a_port_without_dldp(lab, start_flood, make_fast_link):
    a, b = make_fast_link()
    plain = lab.port(a.switch, "plain")
    flood = start_flood(plain, "forged")
    wait_for(lambda: frames_at_far_end(lab, plain, "tx") > 10_000)
    lab.cut(b, a)
    wait_for(a.is_blocked)
    assert flood.running
