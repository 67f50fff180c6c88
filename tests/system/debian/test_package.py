"""The Debian package, built and then used as docs/install-debian.md says, on each release.

Each release takes some minutes to prepare, once for each pytest process: run these without -n.
"""

import contextlib
import json
import os
import re
import shutil

import pytest

from lab import holds, wait_for
from lab.traffic import Stream, data_enters, data_flows, data_leaves, is_sealed
from support import released, snmp
from support.package_machine import Machine
from support.package_root import Root

pytestmark = pytest.mark.skipif(
    os.environ.get("DLDP_TEST_PACKAGES") != "1",
    reason="bootstraps Debian, which is slow and needs root; run scripts/test packages")

DAEMONS = ["dldpmgrd", "dldpsyncd", "dldporchd"]
UNITS = ["dldp-redis", *DAEMONS]
CAP_NET_ADMIN = 1 << 12
PRIORITIES = {"dldporchd": 1, "dldpsyncd": 2}
DEB = "/root/dldp.deb"
SNMP_DEB = "/root/dldp-snmp.deb"
SNMPD_CONF = """
agentXPerms 0660 0755 root dldp
view systemonly included .1.3.6.1.4.1.25506.2.117
trap2sink 127.0.0.1 public
"""
NETWORK = """
[Match]
Name=eth*
[Network]
LinkLocalAddressing=no
"""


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
def first_release(builder):
    """The package of 1.0.0."""
    builder.add_tree(released.built("1.0.0").parents[1], "old")
    builder.shell("cd /old; scripts/package")
    deb, = (builder.path / "old/build/packages").glob("dldp_*.deb")
    return deb


@pytest.fixture(scope="module")
def installed(clean, builder):
    """A root that was booted, given the package and shut down. It never saw the source."""
    root = clean.copy(clean.path.with_name("installed"))
    for pattern, name in ("dldp_*.deb", DEB), ("dldp-snmp_*.deb", SNMP_DEB):
        deb, = (builder.path / "src/build/packages").glob(pattern)
        shutil.copy(deb, root.path / name[1:])
    # The booted machine has no network.
    root.shell(f"apt-get update; apt-get install -y --download-only {DEB} {SNMP_DEB} "
               "nftables snmp snmptrapd", network=True)
    with contextlib.closing(Machine("template", root)) as machine:
        machine.boot()
        machine.run("apt-get", "install", "-y", DEB)
        assert all_active(machine)
        machine.path("/etc/systemd/network/ports.network").write_text(NETWORK)
        machine.shut_down()
    return root


@pytest.fixture
def make_machine(installed):
    with contextlib.ExitStack() as stack:
        def make(name, image=installed):
            root = image.copy(installed.path.with_name(name))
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
    return enable(lab.link(make_machine("a"), make_machine("b"), "eth1"))


def enable(ports):
    for port in ports:
        port.switch.run("dldp", "config", "enable")
        port.switch.run("dldp", "config", "interval", "1")
        port.switch.run("dldp", "config", "interface", "enable", port.name)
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


def leave_only_our_block(lab, far):
    """The far end stays in Disable and answers, but passes data."""
    far.switch.run("dldp", "config", "interface", "shutdown-mode", far.name, "manual")
    wait_for(lambda: data_enters(lab, far))


def power_off(lab, stop, *ports):
    """The kernel is shared, so make it forget as well. The guest's networkd brings the ports up."""
    machine = ports[0].switch
    machine.run("systemctl", "enable", "systemd-networkd")
    getattr(machine, stop)()
    machine.namespace.run("nft", "flush", "ruleset")
    for port in ports:
        lab.plant.unplug(port)
        lab.plant.plug([port])
        wait_for(lambda: data_leaves(lab, port))
        port.ip_set("down")


def is_up(port):
    return "LOWER_UP" in port.link()["flags"]


def ledger_is_saved(port, blocked):
    """Saving never delays a block, so it ends a moment later."""
    path = port.switch.path("/var/lib/dldporchd/blocks.json")
    return (path.exists() and port.name in json.loads(path.read_text())["ports"]) == blocked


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
        if unit in PRIORITIES:
            priority, policy = map(int, (process / "stat").read_text().split()[39:41])
            assert (policy, priority) == (os.SCHED_RR, PRIORITIES[unit])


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


@pytest.mark.parametrize("stop", ["shut_down", "cut_power"])
def test_a_block_is_back_before_the_port_carries_traffic(lab, link, stop):
    """b hears nothing, so only its ledger can tell it that the link is one-way."""
    a, b = link
    cut(lab, a, b)
    leave_only_our_block(lab, a)
    wait_for(lambda: ledger_is_saved(b, blocked=True))
    power_off(lab, stop, b)

    with Stream(b, a) as leak:
        b.switch.boot()
        wait_for(lambda: is_up(b) and b.is_blocked() and b.get("state") == "disable")
        holds(lambda: b.link()["operstate"] == "DORMANT", 3)
    assert leak.sent and not leak.received
    assert is_sealed(lab, b) and b.get("reason") == "neighbor_silent"
    assert "ordering cycle" not in b.switch.run("journalctl", "-b")
    mend(lab, a, b)


def test_a_block_needs_no_redis_to_return_and_outlasts_the_firewall(lab, link):
    a, b = link
    b.switch.run("apt-get", "install", "-y", "nftables")
    cut(lab, a, b)
    leave_only_our_block(lab, a)
    b.switch.run("systemctl", "mask", "dldp-redis")
    b.switch.run("systemctl", "enable", "nftables")  # Debian's begins with "flush ruleset".
    power_off(lab, "shut_down", b)

    with Stream(b, a) as leak:
        b.switch.boot()
        wait_for(lambda: is_up(b))
        assert b.switch.run("systemctl", "is-active", "nftables") == "active\n"
        assert is_sealed(lab, b)
    assert leak.sent and not leak.received


def test_a_block_that_was_lifted_stays_lifted_after_a_power_cut(lab, link):
    a, b = link
    cut(lab, a, b)
    b.switch.run("dldp", "config", "delaydown", "2")  # Redis saves, while the port is blocked.
    a.switch.run("apt-get", "remove", "-y", "dldp")
    lab.mend(a, b)
    b.switch.run("dldp", "config", "reset", "eth1")
    wait_for(lambda: data_flows(a, b) and ledger_is_saved(b, blocked=False))
    power_off(lab, "cut_power", b)

    b.switch.boot()
    wait_for(lambda: is_up(b) and b.is_forwarding() and b.row())
    holds(lambda: data_flows(a, b), 10)
    assert setting(b.switch, "delaydown") == "2"


def test_clones_of_one_disk_are_different_machines(lab, make_machine):
    original = make_machine("original")
    original.run("dldp", "config", "enable")
    original.run("dldp", "config", "interface", "enable", "eth1")
    original.shut_down()

    a, b = lab.link(make_machine("a", original.root), make_machine("b", original.root), "eth1")
    wait_for(lambda: a.is_two_way() and b.is_two_way() and data_flows(a, b))
    assert a.neighbors().keys() != b.neighbors().keys()


def test_snmp(lab, link):
    a, b = link
    machine = b.switch
    machine.run("apt-get", "install", "-y", SNMP_DEB, "snmp", "snmptrapd")
    machine.path("/etc/snmp/snmptrapd.conf").write_text("authCommunity log public\n")
    machine.run("systemctl", "stop", "snmptrapd.service", "snmptrapd.socket")
    machine.run("systemd-run", "--unit=sink", "snmptrapd", "-f", "-Lf", "/root/traps", "-On", "-Oq",
                "127.0.0.1")
    log = machine.path("/root/traps")
    wait_for(lambda: log.exists() and "NET-SNMP version" in log.read_text())

    machine.path("/etc/snmp/snmpd.conf.d/dldp.conf").write_text(SNMPD_CONF)
    machine.run("chmod", "755", "/var/agentx")
    machine.run("systemctl", "restart", "snmpd")
    index = b.link()["ifindex"]
    walk = "snmpwalk", "-v2c", "-c", "public", "-On", "-Oq", "127.0.0.1", snmp.ROOT
    wait_for(lambda: snmp.parse_walk(machine.call(*walk).stdout).get(f"2.2.1.1.{index}") == "5")
    cut(lab, a, b)
    assert wait_for(lambda: snmp.parse_traps(log.read_text())) == [(snmp.UNI_LINK, index, "eth1")]
    machine.run("systemd-analyze", "security", "--offline=yes", "--threshold=25",
                "dldpsnmpd.service")

    machine.run("apt-get", "purge", "-y", "dldp-snmp")
    assert all_active(machine) and machine.main_pid("dldpsnmpd") == 0 and is_sealed(lab, b)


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
    # Root's files are no obstacle to the service.
    assert "cannot" not in a.switch.run("journalctl", "-u", "dldporchd")


def test_upgrade_keeps_a_block_and_a_good_link(lab, link):
    a, b = link
    machine = a.switch
    good = enable(lab.link(a.switch, b.switch, "eth2"))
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


def test_upgrade_from_the_first_release(lab, make_machine, first_release):
    """The far end stays on it."""
    machines = make_machine("a"), make_machine("b")
    for machine in machines:
        shutil.copy(first_release, machine.path("/root/old.deb"))
        machine.run("dpkg", "--purge", "dldp")
        machine.run("dpkg", "--install", "/root/old.deb")
    machine = machines[1]
    good, mended, kept = (enable(lab.link(*machines, name)) for name in ("eth1", "eth2", "eth3"))
    for a, b in mended, kept:
        lab.cut(a, b)
    for a, b in mended, kept:
        wait_for(lambda: a.is_blocked() and b.is_blocked())
        leave_only_our_block(lab, a)
    machine.run("dldp", "config", "delaydown", "2")
    identity = good[0].neighbors().keys()

    with Stream(*good) as passing, Stream(*mended[::-1]) as leak, Stream(*kept[::-1]) as other:
        machine.run("dpkg", "--install", DEB)
        assert all_active(machine)
        wait_for(lambda: kept[1].enforcement().get("dldp_down") == "true" and kept[1].is_blocked()
                 and all(port.is_two_way() for port in good))
        holds(mended[1].is_blocked, 3)
    assert leak.sent and not leak.received and not other.received
    assert passing.received == passing.sent

    mend(lab, *mended)
    assert (mended[1].link()["operstate"], mended[1].link()["linkmode"]) == ("UP", "DEFAULT")

    # The disk still has the old release's snapshot, in which both ports are blocked.
    wait_for(lambda: ledger_is_saved(kept[1], True) and ledger_is_saved(mended[1], False))
    power_off(lab, "cut_power", good[1], mended[1], kept[1])
    with Stream(*kept[::-1]) as leak:
        machine.boot()
        wait_for(lambda: all(port.is_two_way() for port in (*good, *mended)) and is_up(kept[1]))
    assert leak.sent and not leak.received
    assert setting(machine, "delaydown") == "2" and good[0].neighbors().keys() == identity
    machine.run("dldp", "config", "reset", "eth3")
    wait_for(lambda: data_leaves(lab, kept[1]))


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
    left = machine.run("find", "/etc", "/run", "/usr", "/var", "-ignore_readdir_race",
                       "-iname", "*dldp*", "-not", "-path", "/run/systemd/*")
    assert left == ""
