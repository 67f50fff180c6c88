"""The oracle names each rule when it is broken, and is silent when it is not. No daemon runs."""

import pytest

from support.gates import Look

from .oracle import Oracle, Violation
from .plan import Plan, Step
from .story import Report

LINKS = ("a1", "b1"), ("a2", "b2"), ("a8", "a9")
HEALTHY = Report("advertisement", "dldp", 1000, 0, ("two_way",), kernels_answer=True)
GUARD = {"a": {"mass_failure_percent": 25}}
REQUIRE = {"a1": {"require_neighbor": "true"}}


class Rehearsal:
    """Calm links, and made-up daemons that block what they are told to."""

    def __init__(self, settings):
        self.oracle = Oracle(Plan(0, LINKS, settings, ()))
        self.now = 0
        self.reports = dict.fromkeys(self.oracle.world.ports, HEALTHY)
        self.wait(5)

    def wait(self, seconds, *blocked):
        for _ in range(seconds):
            self.now += 1
            self.oracle.see(Look(set(self.reports) - set(blocked), set(blocked)), self.reports,
                            self.now)

    def play(self, script):
        """Steps, and waits as in "20 a1 b1": for so many seconds, with these ports blocked."""
        for line in script.split("; "):
            first, *rest = (int(word) if word.isdigit() else word for word in line.split())
            if isinstance(first, int):
                self.wait(first, *rest)
            else:
                self.oracle.note(Step(0, first, tuple(rest)), self.now, self.now)


@pytest.mark.parametrize("rule, settings, script", [
    ("B1", {}, "unplug a8; 1 a9"),
    ("B1", {}, "kill b; 20; 1 a1"),
    ("B1", REQUIRE, "stop b; 200; 1 a1"),
    ("B1", GUARD, "cut b1 b2; 13; 1 a1 a2"),
    ("B2", REQUIRE, "set b1 protocol udld; 20; 1 a1"),
    ("B2", {}, "kill a; set a1 admin_mode disabled; start a; 13; 1 b1"),
    ("B3", {}, "cut a1; 20 a1 b1; mend a1; 50 a1"),
    ("B3", REQUIRE, "set b1 admin_mode disabled; 10; 5 a1; set a1 require_neighbor false; 10 a1"),
    ("B4", GUARD, "cross a1 a2; 40 b1 b2"),
    ("B4", {}, "stop b; loop a1; 40"),
    ("B6", {"a1": {"shutdown_mode": "manual", "max_loss_percent": 1}}, "lose b1 25; 20; 1 b1"),
    ("B7", GUARD, "cut b1 b2; 13; 1 a1"),
    ("B8", {}, "cut a1; 20 a1"),
    ("B8", {}, "cut a1; 20 a1 b1; kill b; start b; 1 a1"),
])
def test_a_broken_rule_is_named(rule, settings, script):
    with pytest.raises(Violation, match=f"^{rule}: "):
        Rehearsal(settings).play(script)


@pytest.mark.parametrize("settings, script", [
    ({}, "cut a1; 13; 60 a1 b1; mend a1; 5 a1 b1; 60"),
    ({"a1": {"shutdown_mode": "hybrid"}}, "cut a1; 20 a1 b1; mend a1; 300 a1 b1"),
    ({}, "set a1 auth_mode md5; 13; 100 a1 b1"),
    (REQUIRE, "stop b; 300; 100 a1"),
    (GUARD, "cut b1 b2; 100"),
    ({"a1": {"max_loss_percent": 1}}, "lose b1 25; 20; 100 a1 b1"),
])
def test_what_the_manual_promises_passes(settings, script):
    Rehearsal(settings).play(script)


def test_a_protocol_that_does_not_wear_off_is_named():
    rehearsal = Rehearsal({port: {"protocol": "auto"} for port in LINKS[0]})
    assert rehearsal.oracle.is_as_new(rehearsal.reports, rehearsal.now)
    rehearsal.reports.update(dict.fromkeys(LINKS[0], HEALTHY._replace(protocol="udld")))
    rehearsal.wait(80)
    with pytest.raises(Violation, match="^B5: "):
        rehearsal.oracle.is_as_new(rehearsal.reports, rehearsal.now)
