"""Release 1.0.0, built from its commit, as a peer and as the version to upgrade from."""

import pytest

from lab import holds, wait_for
from lab.traffic import Stream, data_flows
from support import released
from support.blocks import dormancy, is_closed, is_open, nothing_is_left

pytestmark = pytest.mark.long


@pytest.fixture
def old_switch(lab):
    build = released.built("1.0.0")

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


class Upgrade:
    """A switch on 1.0.0 with a healthy link, and one that only its own block seals."""

    def __init__(self, lab, old_switch):
        self.switch, peer = old_switch("old"), old_switch("peer", shutdown_mode="manual")
        self.healthy = fast_link(lab, self.switch, peer, "eth1")
        self.port, self.far = fast_link(lab, self.switch, peer, "eth2")
        lab.cut(self.port, self.far)
        wait_for(lambda: self.port.is_blocked() and self.far.get("state") == "disable")
        released.install(self.switch)

    def is_done(self):
        return "generation" in self.port.enforcement() and "generation" in self.port.row()


@pytest.fixture
def upgrade(lab, old_switch):
    return Upgrade(lab, old_switch)


@pytest.mark.parametrize("how", ["together", "dldporchd first", "dldporchd last",
                                 "Redis returns from a snapshot", "STATE_DB is lost"])
def test_an_upgrade_keeps_a_block_and_can_lift_it(lab, upgrade, how):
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
        assert (port.get("reason"), port.get("since")) == (before["reason"], before["since"])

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
