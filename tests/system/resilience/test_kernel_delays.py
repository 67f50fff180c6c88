"""The kernel announces a loss of carrier late, and makes some calls wait for its RTNL lock."""

import contextlib
import os
import subprocess
import time
from pathlib import Path

import pytest

from lab import holds, wait_for
from lab.switch import Port
from lab.traffic import Tap

SHIM = Path(__file__).parent.parent / "support" / "held_rtnl.c"


def wait_until_fast(ports):
    wait_for(lambda: all(port.is_two_way() for port in ports))
    wait_for(lambda: all(neighbor["interval_ms"] == port.get("interval_ms") != "1000"
                         for port in ports for neighbor in port.neighbors().values()))


def history(port):
    return [entry.split()[3] for entry in
            port.switch.state_db.hvals(f"DLDP_HISTORY_TABLE|{port.name}")]


def slow_cable(a, b, number):
    """A veth whose ends have the same ifindex reports its carrier as late as a real NIC does."""
    name, index = f"Ethernet{number}", 100 + number
    a.namespace.run("ip", *f"link add {name} index {index} up type veth peer name {name} "
                    f"index {index} netns {b.namespace.path}".split())
    ports = Port(a, name), Port(b, name)
    ports[1].ip_set("up")
    for port in ports:
        port.enable()
    return ports


def test_unplugged_cables_are_not_called_one_way(lab):
    a, b = lab.switch("a"), lab.switch("b")
    a.enable(interval=1, fast_interval_ms=150, shutdown_mode="hybrid")
    b.enable(interval=1, fast_interval_ms=150)
    near, far = zip(*(slow_cable(a, b, number) for number in range(4)))
    wait_until_fast(near + far)

    for port in far:
        port.ip_set("down")
        time.sleep(0.05)
    wait_for(lambda: all(port.get("state") in ("inactive", "disable") for port in near))
    assert not any("disable" in history(port) for port in near)

    for port in far:
        port.ip_set("up")
    wait_for(lambda: all(port.is_two_way() for port in near))


def test_brief_losses_of_carrier_all_count_and_shutdowns_do_not(lab):
    a, b = lab.switch("a"), lab.switch("b")
    for switch in (a, b):
        switch.enable(interval=1)
    near, far = slow_cable(a, b, 0)
    wait_for(lambda: near.is_two_way() and far.is_two_way())

    batch = lab.directory / "bounces"
    batch.write_text(f"link set {far.name} down\nlink set {far.name} up\n" * 20)
    b.namespace.run("ip", "-batch", str(batch))
    wait_for(lambda: near.get("warning_detail").startswith("the carrier was lost 20 times"))
    wait_for(lambda: near.is_two_way() and far.is_two_way())
    holds(lambda: not far.get("warning"), 2)


class Lock:
    """The stand-in for the lock, as one switch's dldpsyncd meets it."""

    def __init__(self, switch):
        library, self.path = switch.directory / "held_rtnl.so", switch.directory / "held"
        subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library, SHIM], check=True)
        switch.syncd.environment = {
            "LD_PRELOAD": str(library), "HELD_RTNL": str(self.path),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}

    @contextlib.contextmanager
    def held(self):
        self.path.touch()
        try:
            yield
        finally:
            self.path.unlink()

    def is_awaited(self):
        return self.path.stat().st_size > 0


@pytest.fixture
def rig(lab):
    a, b = lab.switch("a", start=False), lab.switch("b")
    lock = Lock(a)
    a.start()
    for switch in (a, b):
        switch.enable(interval=1, fast_interval_ms=300)
    link = lab.link(a, b, "Ethernet0")
    for port in link:
        port.enable()
    wait_until_fast(link)
    return lock, *link


def groups(port):
    return port.switch.namespace.run("ip", "maddress", "show", "dev", port.name)


def test_enabling_a_port_silences_no_other(lab, rig):
    lock, a, b = rig
    new, new_far_end = lab.link(a.switch, b.switch, "Ethernet4")
    new_far_end.enable()
    lab.cut(new_far_end, new)  # A veth, unlike hardware, has no multicast filter.
    with Tap(lab, new) as new_tap, Tap(lab, a) as tap, lock.held():
        new.enable()
        wait_for(lock.is_awaited)
        tap.forget()
        wait_for(lambda: len(tap.dldp("advertisement")) >= 10)
        # Its hardware would drop the neighbour's Probes.
        assert not new_tap.dldp()
        lab.mend(new_far_end, new)
    wait_for(lambda: new.is_two_way() and new_far_end.is_two_way())
    wait_for(lambda: "01:0f:e2:00:00:01" in groups(new))
    assert "disable" not in history(a) + history(b)


def test_a_port_that_hears_does_not_wait_for_the_lock(lab, rig):
    lock, a, b = rig
    new, new_far_end = lab.link(a.switch, b.switch, "Ethernet4")
    new_far_end.enable()
    with lock.held():
        new.enable()
        wait_for(lambda: lock.is_awaited() and new.is_two_way() and new_far_end.is_two_way())
        assert "01:0f:e2:00:00:01" not in groups(new)


def test_only_the_last_of_many_changes_counts(rig):
    lock, a, b = rig
    with lock.held():
        for last in "234":
            a.configure(dst_mac=f"01:0f:e2:00:00:0{last}")
            wait_for(lock.is_awaited)
            a.configure(admin_mode="disabled")
            wait_for(lambda: not a.row())
            a.enable()
            wait_for(a.row)
    wait_for(a.is_two_way)
    assert groups(a).count("01:0f:e2") == 1 and "01:0f:e2:00:00:04\n" in groups(a)

    a.configure(admin_mode="disabled")
    wait_for(lambda: "01:0f:e2" not in groups(a))


def test_a_cut_is_blocked_while_the_lock_is_held(lab, rig):
    lock, a, b = rig
    with lock.held():
        lab.cut(b, a)
        wait_for(lambda: lock.is_awaited() and a.is_blocked())


def test_hybrid_mode_waits_for_the_carrier_but_not_for_ever(lab, rig):
    lock, a, b = rig
    a.configure(shutdown_mode="hybrid")
    wait_for(lambda: a.switch.appl_db.hget("DLDP_PORT_TABLE:Ethernet0",
                                           "shutdown_mode") == "hybrid")
    with lock.held():
        lab.cut(b, a)
        wait_for(lock.is_awaited)
        holds(a.is_forwarding, 2)
        wait_for(a.is_blocked)
