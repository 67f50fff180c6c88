"""Linux before 5.16, whose nftables cannot filter what leaves a port. On a later kernel, a stand-in
makes libnftables refuse that hook. The classifier that takes its place is real on both."""

import pytest

from lab import frames, wait_for
from lab.traffic import Tap, data_flows, is_sealed, open_socket, read_queued, send
from support.blocks import is_closed, is_open, nothing_is_left
from support.old_kernel import remove_egress_hook


@pytest.fixture
def link(make_fast_link):
    a, b = make_fast_link()
    remove_egress_hook(b.switch)
    wait_for(lambda: "tc" in b.enforcement()["backends"].split() and b.is_forwarding())
    return a, b


def tc(port, what, *words):
    return port.switch.namespace.run("tc", *what.split(), "dev", port.name, *words)


def block(lab, a, b):
    lab.cut(a, b)
    wait_for(b.is_blocked)


def test_a_block_holds_both_ways_and_ends(lab, link):
    a, b = link
    assert "egress" not in b.switch.namespace.run("nft", "list", "table", "netdev", "dldp")
    assert data_flows(a, b) and b.enforcement()["warning"] == ""
    wait_for(lambda: "has no nftables egress hook" in b.switch.orchd.log)
    block(lab, a, b)
    assert is_closed(lab, b)

    lacp = frames.mac_bytes("01:80:c2:00:00:02") + bytes(6) + b"\x88\x09\x01\x01" + bytes(108)
    marker = lacp[:14] + b"\x02" + lacp[15:]
    with Tap(lab, b) as tap, open_socket(b.switch.namespace, b.name, 0) as inside:
        for frame in marker, lacp:
            send(inside, frame)
        seen = []
        wait_for(lambda: seen.extend(read_queued(tap.socket)) or lacp in seen)
        assert marker not in seen

    tc(b, "qdisc del", "clsact")
    wait_for(lambda: is_sealed(lab, b))
    lab.mend(a, b)
    wait_for(lambda: b.is_two_way() and data_flows(a, b))


def test_a_bridge_relays_no_dldp_frame(lab, link):
    _, b = link
    plain = lab.port(b.switch, "plain")
    b.switch.bridge([b, plain])
    stranger = frames.Sender().frame("recover_probe")
    data = stranger[:12] + b"\x88\xb5" + stranger[14:]
    with Tap(lab, plain) as source, Tap(lab, b) as sink:
        seen = []

        def relays_data():
            source.inject(stranger)
            source.inject(data)
            seen.extend(read_queued(sink.socket))
            return data in seen

        wait_for(relays_data)
        assert stranger not in seen


@pytest.mark.parametrize("shared", [False, True])
def test_we_remove_what_we_added_and_no_more(lab, link, shared):
    a, b = link
    block(lab, a, b)
    if shared:
        tc(b, "filter add", "egress", "prio", "9", "u32", "match", "u32", "0", "0")
    b.switch.orchd.kill()
    b.switch.stop()
    b.switch.release()
    assert is_open(lab, b) and nothing_is_left(b.switch)
    assert ("clsact" in tc(b, "qdisc show")) == shared
    filters = tc(b, "filter show", "egress")
    assert "bpf" not in filters and ("u32" in filters) == shared


def test_an_ingress_qdisc_is_left_and_reported(lab, link):
    a, b = link
    b.switch.orchd.kill()
    tc(b, "qdisc del", "clsact")
    tc(b, "qdisc add", "ingress")
    b.switch.orchd.start()
    wait_for(lambda: b.enforcement()["warning"] == "no_egress_hook" and b.is_forwarding())
    lab.cut(a, b)
    wait_for(lambda: b.enforcement()["status"] == "failed")
    assert "ingress qdisc" in b.enforcement()["error"] and tc(b, "filter show", "ingress") == ""
    tc(b, "qdisc del", "ingress")
    wait_for(lambda: b.is_blocked() and is_sealed(lab, b))
