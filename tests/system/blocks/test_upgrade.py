"""Each earlier release, built from its commit, as a peer and as the version to upgrade from."""

import time

import pytest

from lab import holds, wait_for
from lab.traffic import Stream, data_flows
from support import released
from support.blocks import dormancy, is_closed, is_open, nothing_is_left
from support.gates import become_open, become_sealed, stay_open
from support.policy import PAST_THE_TIMERS_S, change, no_frame_lost, speak

pytestmark = pytest.mark.long

since_1_1_0 = pytest.mark.parametrize("version", released.VERSIONS[1:])


@pytest.fixture(params=released.VERSIONS)
def version(request):
    return request.param


@pytest.fixture
def old_switch(lab, version):
    build = released.built(version)

    def make(name, **settings):
        switch = lab.switch(name, start=False)
        released.install(switch, build)
        switch.enable(interval=1, fast_interval_ms=300, **settings)
        switch.start()
        return switch

    return make


def fast_link(lab, left, right, name):
    ports = lab.link(left, right, name)
    for port in ports:
        port.enable()
    wait_for(lambda: all(port.is_two_way() and port.get("interval_ms") == "300" for port in ports))
    return ports


@pytest.mark.parametrize("auth", [{}, {"auth_mode": "md5", "passkey": "key"},
                                  {"auth_mode": "hmac-sha256", "passkey": "key"}],
                         ids=["none", "md5", "hmac-sha256"])
def test_the_release_as_a_peer(lab, old_switch, auth):
    ours = lab.switch("new")
    ours.enable(interval=1, fast_interval_ms=300, **auth)
    old, new = fast_link(lab, old_switch("old", **auth), ours, "eth1")
    assert (old.get("neighbor_host"), new.get("neighbor_host")) == ("new", "old")
    for strand in (old, new), (new, old):
        lab.cut(*strand)
        wait_for(lambda: is_closed(lab, old) and is_closed(lab, new))
        lab.mend(*strand)
        wait_for(lambda: old.is_two_way() and new.is_two_way() and data_flows(old, new))


def test_either_end_may_stop_while_the_other_requires_it(lab, old_switch):
    ours = lab.switch("new")
    ours.enable(interval=1, fast_interval_ms=300, require_neighbor="true")
    theirs = old_switch("old", require_neighbor="true")
    link = fast_link(lab, theirs, ours, "eth1")
    with no_frame_lost(*link):
        for switch in theirs, ours:
            switch.syncd.stop()
            stay_open(lab, link, 12)
            switch.syncd.start()
            wait_for(lambda: are_two_way(*link))


def are_two_way(*ports):
    return all(port.is_two_way() for port in ports)


def link_with(lab, left, right, name, protocols):
    """Returns the ports, once they are two-way in the protocol that these settings lead to."""
    ports = lab.link(left, right, name)
    for port, protocol in zip(ports, protocols):
        port.enable(protocol=protocol)
    wait_for(lambda: speak(spoken(protocols), *ports))
    return ports


def spoken(protocols):
    return "udld" if "udld" in protocols else "dldp"


with_each_protocol = pytest.mark.parametrize(
    "protocols", [("udld", "udld"), ("udld", "auto"), ("auto", "udld"), ("auto", "auto")],
    ids="-".join)


@since_1_1_0
@with_each_protocol
def test_the_release_as_a_peer_in_each_protocol(lab, old_switch, protocols):
    theirs, ours = old_switch("old"), lab.switch("new")
    ours.enable(interval=1, fast_interval_ms=300)
    (old1, new1), (old2, new2) = (link_with(lab, theirs, ours, name, protocols)
                                  for name in ("eth1", "eth2"))
    ports = old1, new1, old2, new2
    lab.cut(old1, new1)
    lab.cut(new2, old2)
    become_sealed(lab, ports)
    lab.connect(old1, new1)
    lab.connect(old2, new2)
    become_open(lab, ports)
    wait_for(lambda: are_two_way(*ports))


def watch_for_restart(far):
    """Returns a condition: this port has confirmed its neighbour anew. The neighbour's own rows
    cannot tell, as they outlast its daemons."""
    def since():
        return [int(row["since"]) for row in far.neighbors().values() if row["state"] == "two_way"]

    [before] = wait_for(since)
    wait_for(lambda: time.time() > before + 2)
    return lambda: since() > [before + 1]


class Upgrade:
    """A switch on the release with a healthy link, and one that only its own block seals."""

    def __init__(self, lab, old_switch):
        self.switch, peer = old_switch("old"), old_switch("peer", shutdown_mode="manual")
        self.healthy = fast_link(lab, self.switch, peer, "eth1")
        self.port, self.far = fast_link(lab, self.switch, peer, "eth2")
        lab.cut(self.port, self.far)
        wait_for(lambda: self.port.is_blocked() and self.far.get("state") == "disable")
        released.install(self.switch)
        self._has_restarted = watch_for_restart(self.healthy[1])

    def is_done(self):
        return ("generation" in self.port.enforcement() and "generation" in self.port.row()
                and self._has_restarted())


@pytest.fixture
def upgrade(lab, old_switch):
    return Upgrade(lab, old_switch)


@pytest.mark.parametrize("how", ["together", "dldporchd first", "dldporchd last",
                                 "Redis returns from a snapshot", "STATE_DB is lost"])
def test_an_upgrade_keeps_a_block_and_can_lift_it(lab, version, upgrade, how):
    switch, port = upgrade.switch, upgrade.port
    before = port.row()
    with Stream(upgrade.far, port) as leak, Stream(*upgrade.healthy) as healthy:
        if how.startswith("dldporchd"):
            daemons = [switch.mgrd, switch.syncd, switch.orchd]
            for daemon in daemons if how.endswith("last") else reversed(daemons):
                daemon.stop()
                daemon.start()
                holds(port.is_blocked, 2)
        else:
            switch.stop()
            if how == "STATE_DB is lost":
                switch.state_db.flushdb()
            elif how != "together":
                switch.state_db.save()
                switch.redis.kill()
                switch.redis.start()
            switch.start()
        wait_for(lambda: upgrade.is_done() and port.get("dldp_down") == "true")
        wait_for(lambda: port.is_blocked() and upgrade.healthy[0].is_two_way())
    assert leak.sent and not leak.received
    assert healthy.received == healthy.sent
    assert set(before) <= set(port.row())
    if how != "STATE_DB is lost":
        assert port.get("reason") == before["reason"]
    # A snapshot is believed only of 1.0.0, which had no ledger; and the ledger keeps no time.
    if how != "STATE_DB is lost" and (version == "1.0.0" or "snapshot" not in how):
        assert port.get("since") == before["since"]

    lab.mend(port, upgrade.far)
    wait_for(lambda: is_open(lab, port))


def test_release_undoes_what_the_release_did(lab, upgrade):
    upgrade.switch.stop()
    upgrade.switch.release()
    assert is_open(lab, upgrade.port) and nothing_is_left(upgrade.switch)


def test_a_dormant_mode_that_the_release_left_alone_stays(lab, old_switch):
    port, far = fast_link(lab, old_switch("old"), old_switch("peer"), "eth1")
    port.ip_set("mode", "dormant")
    lab.cut(port, far)
    wait_for(port.is_blocked)
    port.switch.stop()
    released.install(port.switch)
    port.switch.start()
    lab.mend(port, far)
    wait_for(lambda: "generation" in port.enforcement() and port.is_two_way())
    assert dormancy(port)[0] == "DORMANT"


def replace_daemons(switch):
    switch.stop()
    released.install(switch)
    switch.start()


@since_1_1_0
@with_each_protocol
def test_an_upgrade_in_each_protocol(lab, old_switch, protocols):
    switch, peer = old_switch("old"), old_switch("peer", shutdown_mode="manual")
    healthy, (port, far) = (link_with(lab, switch, peer, name, protocols)
                            for name in ("eth1", "eth2"))
    lab.cut(far, port)
    become_sealed(lab, [port])
    with Stream(port, far) as leak, no_frame_lost(*healthy):
        replace_daemons(switch)
        stay_open(lab, healthy, PAST_THE_TIMERS_S)
        wait_for(lambda: speak(spoken(protocols), *healthy))
    assert leak.sent and not leak.received
    assert port.get("reason") == "neighbor_silent"

    lab.mend(far, port)
    become_open(lab, [port])


@since_1_1_0
def test_a_hybrid_hold_survives_an_upgrade(lab, old_switch):
    port, far = fast_link(lab, old_switch("old", shutdown_mode="hybrid"),
                          old_switch("peer", shutdown_mode="manual"), "eth1")
    lab.cut(far, port)
    wait_for(lambda: port.is_blocked() and port.get("awaits_operator") == "true")
    lab.mend(far, port)
    with Stream(far, port) as leak:
        replace_daemons(port.switch)
        holds(lambda: port.get("awaits_operator") == "true", 6)
    assert leak.sent and not leak.received

    port.ip_set("down")
    wait_for(lambda: port.get("link") == "admin_down")
    port.ip_set("up")
    become_open(lab, [port])


@since_1_1_0
def test_the_count_of_flaps_survives_an_upgrade(lab, old_switch):
    port, far = fast_link(lab, old_switch("old"), old_switch("peer", shutdown_mode="manual"),
                          "eth1")
    change(port, flap_damping=10)
    lab.cut(far, port)
    become_sealed(lab, [port])
    lab.mend(far, port)
    wait_for(lambda: are_two_way(port, far))
    has_restarted = watch_for_restart(far)

    replace_daemons(port.switch)
    wait_for(lambda: has_restarted() and are_two_way(port, far))
    lab.cut(far, port)
    wait_for(lambda: port.is_blocked() and port.get("damping") == "10")
    with Stream(far, port) as leak:
        lab.mend(far, port)
        holds(port.is_blocked, 7)
    assert leak.sent and not leak.received
    become_open(lab, [port])
