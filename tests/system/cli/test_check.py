"""`diagnose --check`, as a monitor sees it."""

import pytest

from lab import wait_for
from support import cli

WORDS = ["OK", "WARNING", "CRITICAL", "UNKNOWN"]


def check(switch, *words):
    result = cli.call(switch, "show", "diagnose", "--check", *words)
    line, = result.stdout.splitlines()
    assert line.startswith(f"DLDP {WORDS[result.returncode]} - ") and not result.stderr
    assert line.count("|") <= 1
    return line.removeprefix("DLDP ")


@pytest.mark.smoke
def test_a_fault_and_its_repair(lab, make_fast_link):
    a, b = make_fast_link("eth1")
    make_fast_link("eth2")
    calm = "OK - 2 of 2 ports are two-way | ports=2 two_way=2 blocked=0 trouble=0"
    assert check(b.switch) == calm

    lab.cut(a, b)
    wait_for(lambda: b.is_blocked() and b.get("state") == "disable")
    assert check(b.switch) == ("CRITICAL - eth1: our receive direction is dead"
                               " | ports=2 two_way=1 blocked=1 trouble=1")
    assert check(b.switch, "eth2").startswith("OK - 1 of 1")
    assert cli.call(b.switch, "show", "diagnose").returncode == 0

    lab.mend(a, b)
    wait_for(lambda: check(b.switch) == calm)


def test_the_gravest_come_first_and_the_line_is_short(lab):
    switch = lab.switch("a")
    switch.enable()
    for number in range(5):
        switch.write(f"DLDP_PORT|a|{number}", admin_mode="enabled")
    wait_for(lambda: "trouble=5" in check(switch))
    assert check(switch).startswith("WARNING - a/0: ")
    looped = lab.port(switch, "eth1")
    lab.loop(looped)
    looped.enable()
    wait_for(lambda: looped.is_blocked() and looped.get("state") == "disable")
    line = check(switch)
    assert line.startswith("CRITICAL - eth1: ") and "; and 3 more |" in line


def test_what_is_not_watched_is_not_ok(link):
    switch = link[0].switch
    switch.write("DLDP_PORT|eth9", admin_mode="disabled")
    assert check(switch).startswith("OK")
    assert check(switch, "eth9").startswith("WARNING - eth9: DLDP is off")
    switch.configure(interval=500)
    wait_for(lambda: check(switch).startswith("WARNING - its configuration is rejected"))
    switch.configure(interval=1, admin_mode="disabled")
    wait_for(lambda: check(switch).startswith("WARNING - no port runs DLDP"))


@pytest.mark.parametrize("daemon, word", [("dldpmgrd", "WARNING"), ("dldpsyncd", "CRITICAL"),
                                          ("dldporchd", "CRITICAL")])
def test_a_dead_daemon(link, daemon, word):
    switch = link[0].switch
    switch.daemons[daemon].kill()
    line = check(switch)
    assert line.startswith(f"{word} - {daemon} is not running")
    assert ("two_way=" in line) == (daemon == "dldpmgrd")


def test_its_own_failures_are_unknown(lab):
    switch = lab.switch("a", start=False)
    for words in ["eth7"], ["--bogus"], ["a", "b"], ["--json"], ["-n", "asic0"]:
        assert check(switch, *words).startswith("UNKNOWN")
    assert switch.namespace.call("sh", "-c", '"$@" >/dev/full', "-", *cli.command_for(switch),
                                 "show", "diagnose", "--check").returncode == 3
    switch.redis.kill()
    assert check(switch).startswith("UNKNOWN - cannot use CONFIG_DB")
