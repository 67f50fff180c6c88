"""Each test builds a real fault, and reads what `show diagnose` makes of it."""

import subprocess

import pytest

from support.cli import diagnosis, run, show_json
from lab import holds, wait_for

GOOD_RX = "Rx <------------------- Tx"
DEAD_RX = "Rx <-------- X -------- Tx"
DEAD_TX = "Tx -------- X --------> Rx"
UNKNOWN_TX = "Tx - - - - ? - - - -> Rx"


def assert_standing(port, warning):
    """It is in `warning`, and once in the log however many more frames show it."""
    def logged():
        return port.switch.syncd.log.count(f"{port.name}: {warning}:")

    wait_for(lambda: port.get("warning") == warning and logged())
    holds(lambda: port.get("warning") == warning and logged() == 1, 5)


def start_link(lab, ours, theirs):
    ports = lab.link(lab.switch("a"), lab.switch("b"), "Ethernet0")
    for port, settings in zip(ports, (ours, theirs)):
        port.switch.enable(interval=1)
        port.enable(**settings)
    return ports


def test_a_good_link(link):
    a, _ = link
    assert run(a.switch, "show", "diagnose") == "No port is in trouble. Proven two-way: 1 of 1.\n"
    text = run(a.switch, "show", "diagnose", a.name)
    assert "Ethernet0: the link is two-way" in text and GOOD_RX in text


@pytest.mark.parametrize("extensions, a_name, b_name", [
    ("auto", "a Ethernet0", "b Ethernet0"),
    ("off", "02:00:00:00:00:01 port 1", "02:00:00:00:00:02 port 1")])
def test_each_end_of_a_cut_blames_the_same_strand(lab, make_link, extensions, a_name, b_name):
    a, b = make_link(extensions=extensions)
    lab.cut(a, b)
    wait_for(lambda: a.is_blocked() and b.is_blocked())

    text = diagnosis(b, "our receive direction is dead")
    assert f"nothing arrives from {a_name}" in text and "from the neighbor's Tx to our Rx" in text
    assert DEAD_RX in text and UNKNOWN_TX in text and "has been blocked for" in text

    # Long after the neighbour's Disable, its RecoverProbes are the evidence.
    wait_for(lambda: a.counter("rx_recover_probe") >= 4)
    text = diagnosis(a, "our transmit direction is dead")
    assert f"Frames from {b_name} arrive" in text and "from our Tx to the neighbor's Rx" in text
    assert DEAD_TX in text and GOOD_RX in text and "cabling may have changed" not in text
    [finding] = show_json(a.switch, "diagnose")["findings"]
    assert (finding["diagnosis"], finding["transmit"], finding["receive"]) == (
        "transmit_dead", "dead", "good")


def test_both_strands_cut_vouches_for_neither(lab, make_fast_link):
    a, b = make_fast_link()
    b.switch.syncd.pause()  # Or it could report the first cut before the second is made.
    lab.plant.route({a: [], b: []})
    text = diagnosis(a, "our receive direction is dead")
    assert UNKNOWN_TX in text and "the same as both strands cut" in text


def test_forwarding_into_a_blocked_neighbor(make_blocked_link):
    a, _ = make_blocked_link()
    a.switch.request("reset", a.name)
    text = diagnosis(a, "it forwards into a port that is blocked")
    assert "Frames from b Ethernet0 arrive" in text and GOOD_RX in text and UNKNOWN_TX in text
    diagnosis(a, "our transmit direction is dead")
    wait_for(a.is_blocked)
    # The warning stood for as long as we forwarded, and was logged once.
    assert a.switch.syncd.log.count(f"{a.name}: peer_blocked:") == 1


def test_manual_mode_says_that_the_port_still_forwards(lab, make_fast_link):
    a, b = make_fast_link(shutdown_mode="manual")
    lab.cut(a, b)
    text = diagnosis(b, "our receive direction is dead")
    assert "still forwards" in text and "blocked for" not in text


def test_hybrid_mode_has_only_the_neighbors_last_word(make_blocked_link):
    a, _ = make_blocked_link(shutdown_mode="hybrid")
    text = diagnosis(a, "the neighbor stopped hearing us")
    assert "Nothing arrives now" in text and "shut it down and start it" in text


def test_a_cut_under_hmac(lab, make_blocked_link):
    a, b = make_blocked_link(auth_mode="hmac-sha256", passkey="key")
    assert DEAD_RX in diagnosis(b, "our receive direction is dead")
    text = diagnosis(a, "our transmit direction is dead, or old frames are being replayed")
    assert "the receive strand works" in text


def test_normal_mode_does_not_block_silence_but_suspects_the_strand(lab, make_link):
    a, b = make_link(work_mode="normal")
    lab.cut(a, b)
    text = diagnosis(b, "no neighbor speaks DLDP any more")
    assert "The last neighbor was a Ethernet0" in text and "receive strand may be dead" in text


def test_without_carrier_no_strand_is_blamed(lab, make_blocked_link):
    _, b = make_blocked_link()
    lab.plant.set_carrier(b, False)
    assert " X " not in diagnosis(b, "it is disabled, and its link is down")


def test_a_mended_link_that_flap_damping_holds(lab, make_blocked_link):
    a, b = make_blocked_link(flap_damping=600)
    lab.mend(a, b)
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    lab.cut(a, b)
    wait_for(lambda: a.is_blocked() and b.is_blocked())
    lab.mend(a, b)
    for port in (a, b):
        text = diagnosis(port, "it keeps failing, and is being held down for longer")
        assert "two-way for 600 s" in text and " X " not in text


def test_loopback(lab):
    port = lab.port(lab.switch("a"), "eth1")
    lab.loop(port)
    port.switch.enable()
    port.enable()
    text = diagnosis(port, "its Tx is looped to its own Rx")
    assert "hears its own frames" in text and "Tx ------. | Rx <-----'" in text
    assert_standing(port, "loopback")


@pytest.mark.parametrize("extensions", ["auto", "off"])
def test_crossed_fibres_name_the_other_port(lab, extensions):
    a, b = lab.switch("a"), lab.switch("b")
    a1, a2 = lab.ports(a, ["Ethernet0", "Ethernet4"])
    b1, b2 = lab.ports(b, ["Ethernet8", "Ethernet12"])
    lab.cross(a1, b1, a2, b2)
    for port in (a1, b1, a2, b2):
        port.switch.enable(interval=1, extensions=extensions)
        port.enable()
    wait_for(lambda: all(port.is_blocked() for port in (a1, b1, a2, b2)))
    for port, other in ((a1, a2), (a2, a1), (b1, b2), (b2, b1)):
        text = diagnosis(port, f"its fibres are crossed with those of {other.name}")
        assert f"Answers meant for {other.name} arrive here" in text and "- crossed -" in text
    assert_standing(a1, "crossed_fibres")


def test_a_crossing_through_other_devices_names_no_port(lab):
    ports = [lab.port(lab.switch(name), "Ethernet0") for name in "abc"]
    lab.plant.route({port: [ports[index - 1]] for index, port in enumerate(ports)})
    for port in ports:
        port.switch.enable(interval=1)
        port.enable()
    text = diagnosis(ports[0], "it hears answers that are meant for another port")
    assert "not one of this device's DLDP ports" in text


def test_interval_changed_on_one_end_and_then_the_other(make_link):
    a, b = make_link(extensions="off")
    a.configure(interval=2)
    text = diagnosis(b, "the two ends have different intervals")
    assert "Our interval is 1 s, and the neighbor's is 2 s" in text
    assert "Our interval is 2 s, and the neighbor's is 1 s" in diagnosis(a, "the two ends have")
    wait_for(lambda: a.is_blocked() and b.is_blocked())
    assert_standing(b, "interval_mismatch")

    advice = show_json(b.switch, "diagnose")["findings"][0]["command"]
    assert advice == "dldp config interface interval Ethernet0 2" and advice in text
    run(b.switch, *advice.split()[1:])
    wait_for(lambda: a.is_two_way() and b.is_two_way())
    wait_for(lambda: "No port is in trouble" in run(b.switch, "show", "diagnose"))


def test_different_auth_modes(lab):
    a, _ = start_link(lab, {"auth_mode": "md5", "passkey": "s3cret"}, {})
    text = diagnosis(a, "the two ends have different authentication modes")
    assert "Our auth_mode is md5, and the neighbor's is none" in text and "s3cret" not in text
    assert_standing(a, "auth_mismatch")


@pytest.mark.parametrize("mode", ["simple", "hmac-sha256"])
def test_different_keys(lab, mode):
    a, _ = start_link(lab, {"auth_mode": mode, "passkey": "our-s3cret"},
                      {"auth_mode": mode, "passkey": "their-s3cret"})
    text = diagnosis(a, "the two ends have different passkeys")
    assert f"Both ends use auth_mode {mode}" in text and "dropped here" in text
    assert_standing(a, "auth_mismatch")
    assert "s3cret" not in text + a.switch.syncd.log


def test_a_peer_without_dldp(lab):
    a, _ = lab.link(lab.switch("a"), lab.switch("b", start=False), "Ethernet0")
    a.switch.enable(interval=1)
    a.enable()
    text = diagnosis(a, "the neighbor does not seem to run DLDP")
    assert "not monitored" in text and "dead from the start would look the same" in text
    assert_standing(a, "no_dldp_peer")

    a.configure(require_neighbor="true", initial_delay=0)
    assert "require_neighbor is on" in diagnosis(a, "it is waiting for a neighbor")


def test_a_peer_that_says_goodbye(link):
    a, b = link
    b.configure(admin_mode="disabled")
    assert "A goodbye came from b Ethernet0" in diagnosis(a, "the neighbor has stopped DLDP")
    assert_standing(a, "no_dldp_peer")


def drop_inbound_dldp(lab, ports):
    """As an ASIC without a trap would: everything else still arrives."""
    lab.plant.namespace.batch("tc", (
        f"filter add dev {lab.plant.ends[port]} egress protocol 0x8809 u32 match u32 0 0 "
        "action mirred egress redirect dev lo" for port in ports))


@pytest.mark.parametrize("when", ["from the start", "mid-run"])
def test_nothing_heard_on_any_port_points_at_the_punt_path(lab, when):
    a, b = lab.switch("a"), lab.switch("b")
    ours, theirs = zip(*(lab.link(a, b, f"Ethernet{number}") for number in (0, 4, 8)))
    if when == "from the start":
        drop_inbound_dldp(lab, ours)
    for port in ours + theirs:
        port.switch.enable(interval=1)
        port.enable()
    if when == "mid-run":
        wait_for(lambda: all(port.is_two_way() for port in ours))
        drop_inbound_dldp(lab, ours)
        wait_for(lambda: all(port.is_blocked() for port in ours))

    wait_for(lambda: all(port.get("warning") == "nothing_heard" for port in ours))
    text = diagnosis(ours[0], "it hears nothing, and neither does any other port")
    assert text.startswith("This device: no port hears any DLDP frame")
    assert "check the punt path to the CPU" in text and "direction is dead" not in text
    holds(lambda: a.syncd.log.count("nothing_heard:") == 1, 3)


def test_the_mass_failure_guard(lab, make_link):
    ports = [make_link(f"Ethernet{number}")[0] for number in (0, 4, 8)]
    ports[0].switch.configure(mass_failure_percent=50)
    drop_inbound_dldp(lab, ports)
    text = diagnosis(ports[0], "it fell silent together with many other ports")
    assert "They are not being blocked" in text and "check the punt path" in text


def test_a_block_that_failed_to_apply(lab, make_fast_link):
    a, b = make_fast_link()
    b.switch.orchd.stop()
    # The kernel lets nobody else change a table while its owner lives.
    with b.switch.namespace.entered():
        owner = subprocess.Popen(["nft", "--interactive"], stdin=subprocess.PIPE, text=True,
                                 stdout=subprocess.DEVNULL)
    with owner:
        owner.stdin.write("delete table netdev dldp\nadd table netdev dldp { flags owner; }\n")
        owner.stdin.flush()
        wait_for(lambda: "owner" in b.switch.namespace.run("nft", "list", "ruleset"))
        b.switch.orchd.start()
        assert "nftables" in diagnosis(b, "its filters failed to apply")

        lab.cut(a, b)
        text = diagnosis(b, "the block failed to apply")
        assert b.enforcement()["error"] in text and "shut the port down yourself" in text
        assert "our receive direction is dead" in text and "blocked for" not in text
        assert b.switch.orchd.log.count("but that failed") == 1
    wait_for(b.is_blocked)
    assert "failed" not in run(b.switch, "show", "diagnose")


def test_mistakes_in_the_configuration(lab):
    switch = lab.switch("a")
    switch.enable()
    switch.write("DLDP_PORT|eht0", admin_mode="enabled")
    port = lab.port(switch, "eth1")
    port.enable(interval=500)
    assert "allowed: 1 to 100" in diagnosis(port, "its configuration is rejected")
    wait_for(lambda: "eht0: there is no such Ethernet netdev" in run(switch, "show", "diagnose"))
