"""The Debian package, built and then used as docs/install-debian.md says, on each release.

Each release takes some minutes to prepare, once for each pytest process: run these without -n.
"""

import contextlib
import os
import re
import shutil

import pytest

from lab import holds, wait_for
from lab.traffic import Stream, data_enters, data_flows, data_leaves, is_sealed
from support.package_machine import Machine
from support.package_root import Root

pytestmark = pytest.mark.skipif(
    os.environ.get("DLDP_TEST_PACKAGES") != "1",
    reason="bootstraps Debian, which is slow and needs root; run scripts/test packages")

DAEMONS = ["dldpmgrd", "dldpsyncd", "dldporchd"]
UNITS = ["dldp-redis", *DAEMONS]
CAP_NET_ADMIN = 1 << 12
SCHED_RR_PRIORITY_1 = ["1", "2"]  # rt_priority and policy in /proc/PID/stat.
DEB = "/root/dldp.deb"


@pytest.fixture(scope="module", params=["bookworm", "trixie"])
def clean(request, tmp_path_factory):
    """A root with nothing of ours in it, nor anything that we depend on."""
    directory = tmp_path_factory.mktemp(request.param)
    yield Root.bootstrap(request.param, directory / "clean")
    shutil.rmtree(directory)


@pytest.fixture(scope="module")
def builder(clean):
    """A root in which the packages have been built."""
    root = clean.copy(clean.path.with_name("builder"))
    root.add_source_tree()
    root.shell("cd /src; scripts/install-deps build package", network=True)
    root.shell("cd /src; scripts/package")
    return root


@pytest.fixture(scope="module")
def installed(clean, builder):
    """A root that was booted, given the package and shut down. It never saw the source."""
    root = clean.copy(clean.path.with_name("installed"))
    deb, = (builder.path / "src/build/packages").glob("dldp_*.deb")
    shutil.copy(deb, root.path / DEB[1:])
    # The booted machine has no network.
    root.shell(f"apt-get update; apt-get install -y --download-only {DEB}", network=True)
    with contextlib.closing(Machine("template", root)) as machine:
        machine.boot()
        machine.run("apt-get", "install", "-y", DEB)
        assert all_active(machine)
        machine.shut_down()
    return root


@pytest.fixture
def make_machine(installed):
    with contextlib.ExitStack() as stack:
        def make(name):
            root = installed.copy(installed.path.with_name(name))
            stack.callback(root.remove)
            machine = stack.enter_context(contextlib.closing(Machine(name, root)))
            machine.boot()
            stack.callback(lambda: print(machine.call("journalctl", "-b", "-u", "dldp*").stdout))
            return machine

        yield make


@pytest.fixture
def machine(make_machine):
    return make_machine("a")


@pytest.fixture
def link(lab, make_machine):
    """A two-way link between two booted machines, set up with the installed command."""
    ports = lab.link(make_machine("a"), make_machine("b"), "eth1")
    for port in ports:
        port.switch.run("dldp", "config", "enable")
        port.switch.run("dldp", "config", "interval", "1")
        port.switch.run("dldp", "config", "interface", "enable", "eth1")
    wait_for(lambda: all(port.is_two_way() for port in ports))
    return ports


def all_active(machine):
    return machine.call("systemctl", "is-active", *UNITS).stdout.split() == ["active"] * len(UNITS)


def cut(lab, a, b):
    lab.cut(a, b)
    wait_for(lambda: a.is_blocked() and b.is_blocked())


def mend(lab, a, b):
    lab.mend(a, b)
    wait_for(lambda: a.is_two_way() and b.is_two_way() and data_flows(a, b))


def setting(machine, name):
    return machine.run("redis-cli", "-s", "/run/dldp/redis.sock", "-n", "4",
                       "hget", "DLDP|GLOBAL", name).strip()


def test_lintian(builder):
    builder.shell("lintian --fail-on error,warning /src/build/packages/*.changes")


def test_unit_tests_pass_with_warnings_as_errors(builder):
    builder.shell("apt-get install -y --no-install-recommends libgtest-dev", network=True)
    output = builder.shell("cd /src; scripts/build release check")
    assert re.search(r"^# PASS: +[1-9]", output, re.MULTILINE), output


def test_versions_agree(machine):
    version = machine.run("dpkg-query", "--show", "--showformat=${Version}", "dldp")
    for daemon in DAEMONS:
        assert machine.run(daemon, "--version").split() == [daemon, version]


def test_units_are_valid_and_confined(machine):
    assert all_active(machine)
    for unit in UNITS:
        assert machine.run("systemd-analyze", "verify", "--man=no", f"{unit}.service") == ""
        # An exposure of at most 2.5 out of 10.
        print(machine.run("systemd-analyze", "security", "--offline=yes", "--threshold=25",
                          f"{unit}.service").splitlines()[-1])

        process = machine.path(f"/proc/{machine.main_pid(unit)}")
        kept = CAP_NET_ADMIN if unit == "dldporchd" else 0
        wait_for(lambda: f"CapPrm:\t{kept:016x}\n" in (process / "status").read_text())
        assert "Uid:\t0\t" not in (process / "status").read_text()
        if unit == "dldpsyncd":
            assert (process / "stat").read_text().split()[39:41] == SCHED_RR_PRIORITY_1


def test_only_root_and_the_group_reach_the_databases(machine):
    machine.run("useradd", "alice")
    command = "runuser", "-u", "alice", "--", "dldp", "config", "interval", "7"
    assert machine.call(*command).returncode != 0
    assert setting(machine, "interval") == ""
    machine.run("usermod", "-aG", "dldp", "alice")
    machine.run(*command)
    assert setting(machine, "interval") == "7"


def test_cut_fibre(lab, link):
    a, b = link
    a.switch.run("systemctl", "disable", "--now", "redis-server")
    wait_for(lambda: data_flows(a, b))
    assert "eth1" in a.switch.run("dldp", "show")
    assert re.search(r"\bb +eth1\b", a.switch.run("dldp", "show", "neighbors"))

    cut(lab, a, b)
    assert is_sealed(lab, a) and is_sealed(lab, b)
    assert "neighbor_silent" in b.switch.run("dldp", "show", "interface", "eth1", "--json")
    wait_for(lambda: "port blocked" in b.switch.run("journalctl", "-u", "dldpsyncd", "-p", "err"))
    mend(lab, a, b)


def test_settings_survive_redis_a_reboot_and_a_power_cut(link):
    a, b = link
    machine = a.switch
    identity = b.neighbors().keys()

    def comes_back(delaydown):
        assert setting(machine, "delaydown") == delaydown
        wait_for(lambda: all_active(machine))
        # Saved rows say two_way too, so ask for one that this Redis server got from dldpsyncd.
        run_id = machine.state_db.info("server")["run_id"]
        wait_for(lambda: machine.state_db.hget("DLDP_GLOBAL_TABLE|GLOBAL", "server_id") == run_id)
        wait_for(lambda: a.is_two_way() and b.is_two_way() and data_flows(a, b))
        assert b.neighbors().keys() == identity

    machine.run("dldp", "config", "delaydown", "2")
    daemons = [machine.main_pid(daemon) for daemon in DAEMONS]
    machine.run("systemctl", "restart", "dldp-redis")
    comes_back("2")
    assert [machine.main_pid(daemon) for daemon in DAEMONS] == daemons

    # Written behind the command's back, so only the shutdown can save it.
    machine.run("redis-cli", "-s", "/run/dldp/redis.sock", "-n", "4",
                "hset", "DLDP|GLOBAL", "delaydown", "3")
    machine.shut_down()
    machine.boot()
    comes_back("3")

    machine.run("dldp", "config", "delaydown", "4")
    machine.cut_power()
    machine.boot()
    comes_back("4")


def test_a_block_returns_after_a_reboot(lab, link):
    a, b = link
    cut(lab, a, b)
    # b hears nothing, so only its saved state can tell it that the link is one-way.
    b.switch.shut_down()
    # The kernel is shared, so make it forget as a reboot would.
    lab.plant.unplug(b)
    b.switch.namespace.run("nft", "flush", "ruleset")
    lab.plant.plug([b])
    wait_for(lambda: data_leaves(lab, b))

    b.switch.boot()
    wait_for(lambda: b.link()["operstate"] == "DORMANT" and is_sealed(lab, b))
    mend(lab, a, b)


def test_release_by_hand_needs_no_redis(lab, link):
    a, b = link
    cut(lab, a, b)
    a.switch.run("systemctl", "stop", "dldporchd", "dldp-redis")
    assert is_sealed(lab, a)
    a.switch.run("dldporchd", "--release")
    assert data_leaves(lab, a) and data_enters(lab, a)

    a.switch.run("systemctl", "start", "dldporchd")
    wait_for(lambda: is_sealed(lab, a))
    a.switch.run("dldp", "config", "disable")
    wait_for(lambda: data_leaves(lab, a) and data_enters(lab, a))


def test_upgrade_keeps_a_block_and_a_good_link(lab, link):
    a, b = link
    machine = a.switch
    good = lab.link(a.switch, b.switch, "eth2")
    for port in good:
        port.switch.run("dldp", "config", "interface", "enable", "eth2")
    wait_for(lambda: all(port.is_two_way() for port in good))
    cut(lab, a, b)
    # Only the block at a's end is left to stop traffic from b to a.
    b.switch.run("dldp", "config", "interface", "disable", "eth1")
    wait_for(lambda: data_leaves(lab, b))
    old = {machine.main_pid(daemon) for daemon in DAEMONS}

    with Stream(b, a) as blocked, Stream(*good) as passing:
        # dpkg takes the same steps for this as for a newer version.
        machine.run("dpkg", "--install", DEB)
        assert all_active(machine)
        assert not old & {machine.main_pid(daemon) for daemon in DAEMONS}
        wait_for(lambda: all(port.is_two_way() for port in good))
        holds(a.is_blocked, 3)
    assert blocked.sent and not blocked.received
    assert passing.received == passing.sent


def test_removal_releases_a_blocked_port_and_purging_forgets(lab, link):
    a, b = link
    machine = a.switch
    cut(lab, a, b)
    assert is_sealed(lab, a)

    machine.run("apt-get", "remove", "-y", "dldp")
    assert data_leaves(lab, a) and data_enters(lab, a)
    assert (a.link()["operstate"], a.link()["linkmode"]) == ("UP", "DEFAULT")
    assert machine.namespace.run("nft", "list", "tables") == ""
    assert "active" not in machine.call("systemctl", "is-active", *UNITS).stdout.split()
    assert machine.path("/var/lib/dldp/dldp.rdb").exists()

    # The far end cannot get its proof any more, and needs the operator.
    assert b.is_blocked()
    lab.mend(a, b)
    b.switch.run("dldp", "config", "reset", "eth1")
    wait_for(lambda: data_flows(a, b))

    machine.run("apt-get", "purge", "-y", "dldp")
    assert not machine.path("/var/lib/dldp").exists() and not machine.path("/etc/dldp").exists()
