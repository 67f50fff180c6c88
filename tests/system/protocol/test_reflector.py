"""A kernel answers for its silent dldpsyncd. The timing is in the unit tests, and the wirings in
the simulator."""

import json
import subprocess
import time

import pytest

from lab import Port, frames, holds, wait_for
from lab.traffic import Stream, Tap, data_flows, is_sealed
from support import released

TABLE = "table netdev dldp_reflector"
SENDER = frames.Sender()


def kernel_answers(*ports):
    return all([row["kernel_answers"] for row in port.neighbors().values()] == ["true"]
               for port in ports)


def is_warned(port):
    return port.get("warning") == "peer_daemon_silent"


def has_table(switch):
    return TABLE in switch.namespace.run("nft", "list", "tables")


def never_blocked(*ports):
    return not any("one-way" in port.switch.syncd.log for port in ports)


def speed_up(ports, interval_ms):
    for port in ports:
        port.configure(fast_interval_ms=interval_ms)
    wait_for(lambda: all(
        [(row["interval_ms"], row["kernel_answers"]) for row in port.neighbors().values()]
        == [(str(interval_ms), "true")] for port in ports))


@pytest.fixture
def answering_link(make_link):
    ports = make_link()
    wait_for(lambda: kernel_answers(*ports))
    speed_up(ports, 100)
    return ports


@pytest.fixture
def silent_link(answering_link):
    """b's dldpsyncd is dead."""
    a, b = answering_link
    b.switch.syncd.kill()
    wait_for(lambda: is_warned(a))
    return a, b


@pytest.mark.parametrize("mode", ["none", "simple", "md5", "sha256"])
def test_a_paused_or_killed_daemon_costs_no_frame(make_link, mode):
    a, b = make_link(auth_mode=mode, passkey=f"for {mode}")
    speed_up((a, b), 100)
    syncd = b.switch.syncd
    with Stream(a, b) as there, Stream(b, a) as back:
        for silence, revive in (syncd.pause, syncd.resume), (syncd.kill, syncd.start):
            silence()
            wait_for(lambda: is_warned(a))
            holds(lambda: a.is_two_way() and is_warned(a), 2)
            revive()
            wait_for(lambda: not a.get("warning") and a.get("interval_ms") == "100"
                     and kernel_answers(a, b))
    assert (there.received, back.received) == (there.sent, back.sent)
    assert never_blocked(a, b)


@pytest.mark.smoke
def test_it_needs_no_process_at_all(silent_link):
    a, b = silent_link
    b.switch.orchd.kill()
    b.switch.mgrd.kill()
    holds(lambda: a.is_two_way() and is_warned(a), 2)
    b.switch.orchd.start()
    holds(lambda: a.is_two_way() and is_warned(a), 2)
    assert data_flows(a, b) and never_blocked(a)
    assert "dldpsyncd is silent" in a.switch.dldp("show", "diagnose")


@pytest.mark.parametrize("strand", ["to", "from"])
def test_the_link_is_still_watched(lab, silent_link, strand):
    a, b = silent_link
    lab.cut(*((a, b) if strand == "to" else (b, a)))
    wait_for(a.is_blocked)
    assert a.get("reason") == "neighbor_silent" and is_sealed(lab, a)
    lab.connect(a, b)
    b.switch.syncd.start()
    wait_for(lambda: a.is_two_way() and b.is_two_way() and data_flows(a, b))


def test_another_port_of_the_same_switch_does_not_answer(lab, make_link):
    """As on SONiC, the ports share a MAC."""
    (a0, b0), (a4, b4) = links = make_link("Ethernet0"), make_link("Ethernet4")
    b4.ip_set("address", b0.link()["address"])
    for link in links:
        speed_up(link, 100)
    b0.switch.syncd.kill()
    wait_for(lambda: is_warned(a0) and is_warned(a4))
    lab.plant.route({a0: [b4], b4: [a0], a4: [b0], b0: [a4]})
    wait_for(lambda: a0.is_blocked() and a4.is_blocked())


def test_a_nic_that_has_left_our_group_is_still_reached(lab, silent_link):
    """A veth filters no multicast, so the fibre does it here."""
    a, b = silent_link
    assert frames.GROUP not in b.switch.namespace.run("ip", "maddress", "show", "dev", b.name)
    near, far = lab.plant.ends[a], lab.plant.ends[b]
    lab.plant.namespace.batch("tc", [
        f"filter add dev {near} ingress prio 1 u32 match u8 0 1 at -14 "
        f"action mirred egress redirect dev {far}",
        f"filter add dev {near} ingress prio 2 u32 match u32 0 0 classid 1:1"])
    unicast = frames.mac_bytes(b.link()["address"])
    with Tap(lab, a) as tap:
        wait_for(lambda: [frame[:6] for frame in tap.dldp("probe")[-5:]] == [unicast] * 5)
    assert a.is_two_way() and never_blocked(a)


def test_a_steady_link_carries_only_advertisements(lab, answering_link):
    speed_up(answering_link, 900)
    with Tap(lab, answering_link[0]) as tap:
        wait_for(lambda: len(tap.dldp("advertisement")) >= 6)
        assert {frames.kind_of(frame) for frame in tap.dldp()} <= {"advertisement", "size_probe"}
        assert len(tap.dldp("size_probe")) <= 2  # One of ours, and one answer, in 30 s.


def request(port, kind="probe", name=None, mac=None, nonce=0):
    item = frames.return_item(mac or port.link()["address"], name or port.name, nonce)
    return SENDER.frame(kind, trailer=frames.trailer(item))


def answers_to(lab, port, *sent):
    """What the kernel sends for these frames. The port's dldpsyncd must not be running."""
    with Tap(lab, port) as tap:
        for frame in sent:
            tap.inject(frame)
        holds(lambda: len(tap.dldp()) <= len(sent), 0.5)
        return tap.dldp()


@pytest.fixture
def lone_port(lab):
    """Only its kernel is left."""
    port = lab.port(lab.switch("a"), "Ethernet0")
    port.switch.enable()
    port.enable()
    wait_for(lambda: has_table(port.switch))
    port.switch.syncd.kill()
    return port


def test_what_is_answered_and_how(lab, lone_port):
    probe = request(lone_port, nonce=7)
    answer = (probe[:6] + frames.mac_bytes(lone_port.link()["address"]) + probe[12:17] + b"\x81"
              + probe[18:])
    assert answers_to(lab, lone_port, probe, request(lone_port, "advertisement", nonce=7)) == [
        answer, answer]
    assert answers_to(
        lab, lone_port, answer, request(lone_port, "echo"), request(lone_port, "recover_probe"),
        request(lone_port, name="Ethernet4"), request(lone_port, name="Ethernet"),
        request(lone_port, mac="02:00:00:00:00:99"), SENDER.frame("probe"), probe[:100],
        probe[:12] + b"\x81\x00\x00\x05" + probe[12:]) == []


def test_a_looped_port_answers_once(lab, lone_port):
    lab.loop(lone_port)
    assert len(answers_to(lab, lone_port, request(lone_port))) == 1


def test_a_bridge_relays_neither_requests_nor_answers(lab, lone_port):
    other = lab.port(lone_port.switch, "plain")
    lone_port.switch.bridge([lone_port, other])
    with Tap(lab, other) as beyond:
        [answer] = answers_to(lab, lone_port, request(lone_port),
                              request(lone_port, name="Ethernet4"))
        assert answers_to(lab, lone_port, answer) == []
        assert beyond.dldp() == []


def test_answers_are_limited_for_each_port(lab, make_link):
    (_, flooded), (a, b) = make_link("Ethernet0"), make_link("Ethernet4")
    speed_up((a, b), 100)
    b.switch.syncd.kill()
    frame = request(flooded)
    lab.plant.route({flooded: []})

    def answered():
        output = flooded.switch.namespace.run("ip", "-json", "-stats", "link", "show", flooded.name)
        return json.loads(output)[0]["stats64"]["tx"]["packets"]

    began, before = time.monotonic(), answered()
    with Tap(lab, flooded) as tap:
        for _ in range(200_000):
            tap.inject(frame)
    assert 512 <= answered() - before <= 512 + 4100 * (time.monotonic() - began)
    assert a.is_two_way() and "Ethernet4: one-way" not in a.switch.syncd.log


def test_a_blocked_port_does_not_answer(lab, make_blocked_link):
    a, b = make_blocked_link()
    b.switch.syncd.kill()
    assert answers_to(lab, b, request(b)) == []
    b.switch.orchd.stop()
    b.switch.namespace.run("nft", "flush ruleset")
    b.switch.orchd.start()
    wait_for(lambda: has_table(b.switch))
    assert answers_to(lab, b, request(b)) == []

    b.switch.syncd.start()
    lab.mend(a, b)
    wait_for(lambda: a.is_two_way() and kernel_answers(a))


def test_the_rule_is_put_back_and_follows_the_netdev(lab, lone_port):
    def answers():
        return answers_to(lab, lone_port, request(lone_port))

    namespace = lone_port.switch.namespace
    for command in "flush ruleset", "flush set netdev dldp_reflector addresses":
        namespace.run("nft", command)
        wait_for(answers)
    lone_port.ip_set("address", "02:00:00:00:00:77")
    wait_for(answers)
    lab.plant.unplug(lone_port)
    lab.plant.plug([lone_port])
    wait_for(answers)


def test_a_saved_ruleset_loads_again(lab, lone_port):
    """Operators make /etc/nftables.conf this way."""
    namespace = lone_port.switch.namespace
    lone_port.switch.orchd.stop()
    namespace.run("nft", "-f", "-", stdin="flush ruleset\n" + namespace.run("nft", "list ruleset"))
    assert answers_to(lab, lone_port, request(lone_port))


def test_nothing_is_left_behind(lab, make_link):
    (_, first), (_, second) = make_link("Ethernet0"), make_link("Ethernet4")
    switch = first.switch
    wait_for(lambda: "Ethernet4" in switch.namespace.call("nft", f"list {TABLE}").stdout)
    first.configure(admin_mode="disabled")
    wait_for(lambda: "Ethernet0" not in switch.namespace.run("nft", "list", "ruleset"))
    switch.configure(admin_mode="disabled")
    wait_for(lambda: switch.namespace.run("nft", "list", "ruleset") == "")

    switch.configure(admin_mode="enabled")
    wait_for(lambda: has_table(switch))
    assert not any("reflector" in json.dumps(entry) for entry in switch.ledger().values())
    switch.stop()
    switch.release()
    assert switch.namespace.run("nft", "list", "ruleset") == ""
    assert answers_to(lab, second, request(second)) == []


def test_under_hmac_a_silent_daemon_is_a_silent_link(make_fast_link):
    a, b = make_fast_link(auth_mode="hmac-sha256", passkey="secret")
    holds(lambda: not kernel_answers(a), 2)
    b.switch.syncd.kill()
    wait_for(a.is_blocked)


def test_where_the_kernel_will_not_all_else_works(lab):
    a, b = lab.link(lab.switch("a"), lab.switch("b"), "eth1")
    with b.switch.namespace.entered():
        owner = subprocess.Popen(["nft", "-i"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    with owner:
        owner.stdin.write(f"add {TABLE} {{ flags owner; }}\n".encode())
        owner.stdin.flush()
        wait_for(lambda: has_table(b.switch))
        for port in a, b:
            port.switch.enable(interval=1, fast_interval_ms=300)
            port.enable()
        wait_for(lambda: a.is_two_way() and b.is_two_way() and kernel_answers(b))
        wait_for(lambda: "will not answer" in b.switch.orchd.log)
        assert not kernel_answers(a) and data_flows(a, b)
        lab.cut(a, b)
        wait_for(lambda: is_sealed(lab, a) and is_sealed(lab, b))
        lab.mend(a, b)
        wait_for(lambda: a.is_two_way() and b.is_two_way())
    wait_for(lambda: kernel_answers(a), timeout=90)


def test_large_tables_do_not_repair_each_other(lab):
    """The announcement of either overflows the socket that watches the other."""
    switch = lab.switch("a", start=False)
    names = [f"Ethernet{number}" for number in range(3000)]
    switch.namespace.batch("ip", (f"link add {name} type veth peer name {other}"
                                  for name, other in zip(names[::2], names[1::2])))
    for name in names:
        Port(switch, name).enable()
    switch.enable()
    switch.start()
    wait_for(lambda: Port(switch, names[-1]).is_forwarding() and has_table(switch), timeout=120)
    holds(lambda: "changed from outside" not in switch.orchd.log, 5)


@pytest.mark.long
def test_a_peer_of_release_1_0_0(lab):
    new, old = lab.link(lab.switch("new"), lab.switch("old", start=False), "eth1")
    released.install(old.switch, released.built("1.0.0"))
    old.switch.start()
    with Tap(lab, new) as tap:
        new.switch.enable(interval=1, fast_interval_ms=3)
        old.switch.enable(interval=1, fast_interval_ms=300)
        new.enable()
        old.enable()
        wait_for(lambda: new.is_two_way() and old.is_two_way()
                 and new.get("interval_ms") == old.get("interval_ms") == "300")
        wait_for(lambda: old.counter("rx_advertisement") > 10)
        assert not any(frame[88:89] == b"\x0a" for frame in tap.dldp())
    assert old.counter("drop_extension") == old.counter("drop_type") == 0
    assert not kernel_answers(new) and data_flows(new, old)

    for end in old, new:
        end.switch.syncd.kill()
        wait_for((new if end is old else old).is_blocked)
        end.switch.syncd.start()
        wait_for(lambda: new.is_two_way() and old.is_two_way()
                 and new.get("interval_ms") == old.get("interval_ms") == "300")
        holds(lambda: data_flows(new, old), 2)


def test_a_rate_of_3_ms(lab, answering_link):
    a, b = answering_link
    speed_up(answering_link, 3)
    lab.cut(a, b)
    wait_for(lambda: is_sealed(lab, a) and is_sealed(lab, b))
    lab.mend(a, b)
    wait_for(lambda: a.is_two_way() and b.is_two_way() and a.get("interval_ms") == "3")
