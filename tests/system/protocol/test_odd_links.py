"""Links on which the manuals' timers alone give the wrong verdict."""

import pytest

from lab import frames, holds, wait_for
from lab.traffic import Stream, Tap, data_flows, is_sealed
from support import released
from support.cli import run
from support.metrics import assert_firing, metrics
from support.quality import findings, warnings

pytestmark = pytest.mark.long

UP_S = 6
DOWN_S = 1.5  # Longer than delaydown.
MAC = "02:00:00:00:00:77"


def have_link(ports, link):
    return all(port.get("link") == link for port in ports)


def drop_carrier(lab, ports, until=lambda: True):
    """The time counts from when the daemons know, since the kernel may tell them a second late."""
    for port in ports:
        lab.plant.set_carrier(port, False)
    wait_for(lambda: have_link(ports, "no_carrier"))
    holds(lambda: have_link(ports, "no_carrier"), DOWN_S)
    wait_for(until)
    for port in ports:
        lab.plant.set_carrier(port, True)
    wait_for(lambda: have_link(ports, "up"))


def assert_blocked_by_loss(lab, ports, number):
    """The block is awaited without carrier, when no timer of a steady link could cause it."""
    for _ in range(number - 1):
        drop_carrier(lab, ports)
        holds(lambda: have_link(ports, "up"), UP_S)
    drop_carrier(lab, ports, until=lambda: all(port.is_blocked() for port in ports))


def enable(ports, **settings):
    for port in ports:
        port.switch.enable(interval=1)
        port.enable(**settings)


@pytest.mark.parametrize("protocol", ["dldp", "udld"])
def test_a_cut_under_a_bouncing_carrier(lab, make_link, protocol):
    a, b = ports = make_link(protocol=protocol)
    lab.cut(a, b)
    assert_blocked_by_loss(lab, ports, 6)
    assert a.is_blocked() and b.is_blocked()
    assert (a.get("reason"), b.get("reason")) == ("no_echo", "neighbor_silent")
    with Stream(b, a) as leak:
        holds(lambda: a.is_blocked() and b.is_blocked(), UP_S)
        drop_carrier(lab, ports)
        wait_for(lambda: set(findings(a)) == {"transmit_dead", "flapping"})
    assert leak.sent and not leak.received
    assert is_sealed(lab, a) and is_sealed(lab, b)

    lab.mend(a, b)
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    assert data_flows(a, b)


def test_require_neighbor_under_a_bouncing_carrier(lab):
    port = lab.port(lab.switch("a"), "eth1")
    enable([port], require_neighbor="true")
    wait_for(port.is_forwarding)
    assert_blocked_by_loss(lab, [port], 3)
    assert port.get("reason") == "no_neighbor" and is_sealed(lab, port)


@pytest.mark.long(95)
def test_a_two_way_link_that_bounces_forwards(lab, make_link, tmp_path):
    a, b = ports = make_link(require_neighbor="true")
    for bounce in range(6):
        drop_carrier(lab, ports)
        wait_for(lambda: a.is_two_way() and b.is_two_way())
        assert data_flows(a, b)
        expected = {"flapping"} if bounce >= 2 else set()
        wait_for(lambda: warnings(a) == warnings(b) == expected)
        holds(lambda: a.is_forwarding() and b.is_forwarding(), UP_S - 2)
    assert a.counter("disables") == b.counter("disables") == 0

    assert a.get("warning_detail").startswith("the carrier was lost 6 times")
    assert "flapping" in run(a.switch, "show", "interface", a.name)
    assert "its carrier keeps dropping" in run(a.switch, "show", "diagnose")
    assert_firing(tmp_path, metrics(a.switch), ["DldpCarrierFlapping"])
    wait_for(lambda: warnings(a) == warnings(b) == set(), 120)


def make_twins(lab):
    """Two switches that were loaded from one file, each with one MAC on all its ports."""
    ports = lab.link(lab.switch("a", start=False), lab.switch("b", start=False), "Ethernet0")
    for port in ports:
        port.switch.write("DEVICE_METADATA|localhost", hostname="leaf", mac=MAC)
        port.ip_set("address", MAC)
    return ports


@pytest.mark.parametrize("settings", [
    {}, {"extensions": "off"}, {"auth_mode": "hmac-sha256", "passkey": "a key"},
    {"protocol": "udld"}], ids=lambda settings: "-".join(settings) or "default")
def test_twins_forward_and_a_loop_does_not(lab, tmp_path, settings):
    a, b = ports = make_twins(lab)
    enable(ports, **settings)
    with Stream(a, b) as stream:
        for port in ports:
            port.switch.start()
        wait_for(lambda: a.is_two_way() and b.is_two_way())
        wait_for(lambda: warnings(a) == warnings(b) == {"duplicate_identity"})
        holds(lambda: a.is_two_way() and b.is_two_way(), 15)
    assert stream.received == stream.sent
    assert set(findings(a)) == {"duplicate_identity"}
    assert_firing(tmp_path, metrics(a.switch), ["DldpPortWarning"])

    lab.plant.route({a: [a], b: [b]})
    wait_for(lambda: a.is_blocked() and b.is_blocked())
    assert a.get("reason") == b.get("reason") == "loopback" and is_sealed(lab, a)

    lab.connect(a, b)
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    assert data_flows(a, b)

    lab.cut(a, b)
    wait_for(lambda: a.is_blocked() and b.is_blocked())
    assert is_sealed(lab, a) and is_sealed(lab, b)
    cause = "unverified_neighbor" if "auth_mode" in settings else "transmit_dead"
    wait_for(lambda: set(findings(a)) == {cause, "duplicate_identity"})


def test_an_upgrade_lifts_the_block_of_twins(lab):
    a, b = ports = make_twins(lab)
    enable(ports)
    for port in ports:
        released.install(port.switch, released.built("1.0.0"))
        port.switch.start()
    wait_for(lambda: a.is_blocked() or b.is_blocked())
    for port in ports:
        port.switch.stop()
        released.install(port.switch)
        port.switch.start()
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    assert data_flows(a, b)


def test_a_twin_of_release_1_0_0_is_not_blamed_for_ignoring_us(lab):
    a, b = ports = make_twins(lab)
    b.ip_set("address", "02:00:00:00:00:78")
    released.install(b.switch, released.built("1.0.0"))
    enable(ports)
    with Stream(a, b) as stream:
        for port in ports:
            port.switch.start()
        wait_for(lambda: a.get("warning") == b.get("warning") == "duplicate_identity")
        holds(lambda: warnings(a) == {"duplicate_identity"}, 20)
    assert stream.received == stream.sent
    assert "the link is not monitored" in " ".join(run(a.switch, "show", "diagnose").split())


def test_a_hub_that_returns_our_frames_blocks_nothing(lab, link):
    a, b = link
    lab.plant.route({a: [a, b], b: [a, b]})
    with Stream(a, b) as stream:
        a.switch.syncd.stop()
        holds(b.is_forwarding, 8)
        a.switch.syncd.start()
        wait_for(lambda: a.is_two_way() and b.is_two_way() and "loopback" in warnings(a))
        holds(lambda: a.is_two_way() and b.is_two_way(), 8)
    assert stream.received == stream.sent


class Classic:
    """A neighbour that says nothing but Flush when it enters Disable."""

    def __init__(self, tap):
        self.tap, self.sender = tap, frames.Sender()

    def send(self, kind, to=bytes(16)):
        self.tap.inject(self.sender.frame(kind, to))

    def answer(self, kind, question):
        asked = wait_for(lambda: self.tap.dldp(question))[-1]
        self.send(kind, frames.digest(asked[40:46].hex(), int.from_bytes(asked[46:48], "big")))

    def ask_until(self, condition):
        wait_for(lambda: self.send("recover_probe") or condition(), poll=2)


@pytest.mark.parametrize("restart", [False, True])
def test_a_neighbor_that_keeps_asking(lab, restart):
    port = lab.port(lab.switch("a"), "eth1")
    enable([port])
    wait_for(lambda: port.get("state") in ("active", "advertisement"))
    with Tap(lab, port) as tap:
        neighbor = Classic(tap)
        wait_for(lambda: tap.dldp("probe") or neighbor.send("rsy"), poll=1)
        neighbor.answer("echo", "probe")
        wait_for(port.is_two_way)

        for kind in "probe", "probe", "flush":
            neighbor.send(kind)
        if restart:
            neighbor.ask_until(lambda: tap.dldp("recover_echo"))
            port.switch.stop()
            port.switch.start()
        neighbor.ask_until(port.is_blocked)
        assert port.get("reason") == "no_echo" and is_sealed(lab, port)
        assert all(len(frame) == frames.LENGTH for frame in tap.dldp("recover_probe"))

        tap.forget()
        neighbor.answer("recover_echo", "recover_probe")
        wait_for(port.is_forwarding)
        assert not is_sealed(lab, port)


def test_one_way_from_the_start_under_hmac(lab):
    a, b = ports = lab.link(lab.switch("a"), lab.switch("b"), "Ethernet0")
    lab.cut(a, b)
    enable(ports, auth_mode="hmac-sha256", passkey="a key")
    wait_for(lambda: a.get("warning") == "unverified_neighbor" and a.is_forwarding())
    holds(a.is_forwarding, 15)
    assert not is_sealed(lab, a) and a.counter("disables") == 0
    a.configure(require_neighbor="true")
    wait_for(a.is_blocked)
    assert is_sealed(lab, a)
