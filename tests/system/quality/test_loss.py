"""A strand that really loses frames, by a seeded pattern or by their size."""

import pytest

from lab import frames, holds, wait_for
from lab.traffic import Tap, data_flows
from support import released
from support.cli import row_of, run, show_json
from support.metrics import assert_firing, metrics
from support.quality import findings, warnings

pytestmark = pytest.mark.long


def wait_for_warnings(expected, timeout=200):
    wait_for(lambda: all(warnings(port) == names for port, names in expected.items()), timeout)


@pytest.mark.parametrize("percent", [20, 60])
def test_both_ends_name_the_direction(lab, link, tmp_path, percent):
    a, b = link
    lab.plant.spoil(a, percent)
    wait_for_warnings({a: {"lossy_tx"}, b: {"lossy_rx"}})
    assert (a.get("warning"), b.get("warning")) == ("lossy_tx", "lossy_rx")
    assert "% of the neighbor's frames" in b.get("warning_detail")
    assert findings(a)["lossy_tx"][0] == findings(b)["lossy_rx"][1] == "lossy"
    assert "our Rx and the neighbor's Tx" in " ".join(run(b.switch, "show", "diagnose").split())

    wait_for(lambda: a.counter("lost_tx") >= 3 and b.counter("lost_rx") >= 3)
    assert a.counter("lost_rx") == b.counter("lost_tx") == 0
    assert show_json(b.switch, "statistics")["ports"][0]["loss"]["rx"]["lost"] >= 3
    samples = metrics(a.switch)
    assert 0 < float(samples['dldp_port_loss_ratio{port="Ethernet0",direction="tx"}']) < 1
    assert_firing(tmp_path, samples, ["DldpLossyLink"])
    assert "lossy_rx: about" in b.switch.syncd.log

    lab.plant.spoil(a, 0)
    for port in link:
        port.configure(fast_interval_ms=200)
    wait_for_warnings({a: set(), b: set()})


def test_large_frames_alone(lab, link, tmp_path):
    a, b = link
    lab.plant.spoil(a, longer_than=1000)
    wait_for_warnings({a: {"large_frames_lost"}, b: {"large_frames_lost"}})
    assert "our frames of 1514 bytes" in a.get("warning_detail")
    assert "its frames of 1514 bytes" in b.get("warning_detail")
    assert findings(a) == {"large_frames_lost": ("lossy", "good")}
    assert findings(b) == {"large_frames_lost": ("good", "lossy")}
    assert_firing(tmp_path, metrics(b.switch), ["DldpLargeFramesLost"])
    assert data_flows(a, b) and b.counter("lost_rx") == 0

    lab.plant.spoil(a, 0)
    wait_for_warnings({a: set(), b: set()})


@pytest.mark.smoke
def test_mtus_that_differ(link):
    a, b = link
    a.ip_set("mtu", "9100")
    wait_for_warnings({a: {"large_frames_lost"}, b: {"large_frames_lost"}})
    assert a.get("warning_detail") == "our MTU is 9100, the neighbor's is 1500"
    assert b.get("warning_detail") == "our MTU is 1500, the neighbor's is 9100"
    assert set(findings(b)) == {"mtu_mismatch"}
    a.ip_set("mtu", "1500")
    wait_for_warnings({a: set(), b: set()})


def test_jumbo_probes_pass_a_good_link_under_hmac(lab, make_link):
    link = make_link(auth_mode="hmac-sha256", passkey="a key")
    for port in link:
        lab.plant.namespace.run("ip", "link", "set", lab.plant.ends[port], "mtu", "9100")
    with Tap(lab, link[0]) as from_a, Tap(lab, link[1]) as from_b:
        for port in link:
            port.ip_set("mtu", "9100")
        [*_, probe] = wait_for(lambda: [frame for frame in from_a.dldp("size_probe")
                                        if len(frame) > 1514])
        serial = frames.items_of(probe)[13][1]
        wait_for(lambda: bytes([3, serial]) in [frames.items_of(frame)[13]
                                                for frame in from_b.dldp("size_probe")])
    wait_for_warnings({port: set() for port in link})


def test_a_port_shows_all_of_its_problems(lab, link, tmp_path):
    a, b = link
    a.ip_set("mtu", "1400")
    for port in link:
        lab.plant.spoil(port, 30)
    everything = ["lossy_rx", "lossy_tx", "large_frames_lost"]
    wait_for_warnings({a: set(everything)})
    assert a.get("warning") == "lossy_rx"
    assert row_of(run(a.switch, "show"), a.name).endswith(", ".join(everything))
    [record] = show_json(a.switch, "interface")["ports"]
    assert record["warning"] == "lossy_rx" and list(record["warnings"]) == everything
    assert set(findings(a)) == {"lossy_rx", "lossy_tx", "mtu_mismatch"}
    samples = metrics(a.switch)
    assert sum(series.startswith("dldp_port_warning") for series in samples) == 1
    assert sum(series.startswith("dldp_port_problem") for series in samples) == 3


@pytest.mark.long(120)
def test_the_limit_blocks_a_link_but_never_the_last(lab, make_link):
    a1, b1 = make_link("Ethernet0", fast_interval_ms=300, max_loss_percent=5)
    a2, b2 = make_link("Ethernet4", fast_interval_ms=300, max_loss_percent=5)

    def is_blocked_for_loss(*ports):
        return all(port.is_blocked() and port.get("reason") == "lossy" for port in ports)

    lab.plant.spoil(a1, 25)
    wait_for(lambda: is_blocked_for_loss(a1, b1), 200)
    assert not data_flows(b1, a1)
    assert findings(a1)["lossy"][0] == "lossy"

    lab.plant.spoil(a2, 25)
    wait_for(lambda: b2.counter("lost_rx") > 45, 300)
    assert " lossy " not in " ".join(b2.switch.state_db.hvals(f"DLDP_HISTORY_TABLE|{b2.name}"))
    lab.plant.spoil(a2, 0)

    b1.switch.syncd.stop()
    b1.switch.syncd.start()
    holds(lambda: is_blocked_for_loss(a1, b1), 10)
    lab.plant.spoil(a1, 0)
    holds(lambda: is_blocked_for_loss(a1, b1), 20)
    wait_for(lambda: a1.is_two_way() and b1.is_two_way() and data_flows(a1, b1), 200)


def test_a_blocked_link_returns_when_it_is_the_last(lab, make_link):
    a1, b1 = make_link("Ethernet0", fast_interval_ms=300, max_loss_percent=5)
    a2, b2 = make_link("Ethernet4", fast_interval_ms=300)
    lab.plant.spoil(a1, 25)
    wait_for(lambda: all(port.get("reason") == "lossy" for port in (a1, b1)), 200)
    lab.cut(a2, b2)
    wait_for(lambda: a1.is_two_way() and b1.is_two_way() and data_flows(a1, b1))
    assert "lossy_rx" in warnings(b1)


@pytest.mark.parametrize("peer", ["1.0.0", "1.0.0 with hmac", "classic"])
def test_an_older_peer_sees_nothing_that_it_cannot_take(lab, peer):
    auth = {"auth_mode": "hmac-sha256", "passkey": "key"} if "hmac" in peer else {}
    old = lab.switch("old", start=False)
    released.install(old, released.built("1.0.0"))
    old.enable(interval=1, extensions="off" if peer == "classic" else "auto", **auth)
    old.start()
    ours = lab.switch("new")
    ours.enable(interval=1, max_loss_percent=1, **auth)
    new, theirs = lab.link(ours, old, "eth1")
    with Tap(lab, new) as tap:
        new.enable()
        theirs.enable()
        wait_for(lambda: new.is_two_way() and theirs.is_two_way())
        lab.plant.spoil(theirs, 30)
        holds(lambda: not warnings(new) and new.is_forwarding() and theirs.is_forwarding(), 15)
        sent = tap.dldp()

    assert max(map(len, sent)) <= 80 + 288 and "size_probe" not in map(frames.kind_of, sent)
    offers = sum(frames.kind_of(frame) == "offer" for frame in sent)
    drops = {name: int(count) for name, count in old.counters_db.hgetall(
        "DLDP_COUNTERS:eth1").items() if name.startswith("drop_") and count != "0"}
    drops.pop("drop_replay", None)  # The frames that come before the exchange of tokens.
    assert drops == ({"drop_type": offers} if peer == "classic" else {})
    if peer == "classic":
        assert all(len(frame) == 80 for frame in sent if frames.kind_of(frame) != "offer")
    else:
        assert 11 in frames.items_of(sent[-1])
