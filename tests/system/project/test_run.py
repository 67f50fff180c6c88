"""The README's first command, in both forms."""

import contextlib
import os
import re
import signal
import sys
from pathlib import Path

import pytest

from lab import wait_for
from lab.process import Process
from lab.switch import ROOT
from lab.traffic import data_leaves


def start_module(lab, namespace, *words):
    """Its temporary files go into a folder of their own."""
    (lab.directory / "tmp").mkdir(exist_ok=True)
    process = Process(namespace, [sys.executable, "-m", *words], lab.directory / "run.log")
    process.environment = {"PYTHONPATH": str(ROOT), "TMPDIR": str(lab.directory / "tmp")}
    process.start()
    return process


def leftovers(lab):
    found = os.listdir(lab.directory / "tmp")
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        with contextlib.suppress(OSError):
            if str(lab.directory / "tmp").encode() in path.read_bytes():
                found.append(path)
    return found


def test_the_demo(lab):
    demo = start_module(lab, lab.plant.namespace, "lab.demo")
    assert demo.wait(timeout=240) == 0, demo.log
    story = ["over Ethernet0.", "spine1 Ethernet0", "dldpsyncd is silent", "Nothing is blocked.",
             "over Ethernet0.", "Both ends were blocked", "over Ethernet4.", "released",
             "All four ports were blocked", "rossed", "Nothing is left running"]
    assert re.search(".*".join(map(re.escape, story)), demo.log, re.DOTALL), demo.log
    assert leftovers(lab) == []


def test_the_demo_cleans_up_on_ctrl_c(lab):
    demo = start_module(lab, lab.plant.namespace, "lab.demo")
    wait_for(lambda: "Cutting" in demo.log)
    assert leftovers(lab)
    os.kill(demo.pid, signal.SIGINT)
    assert demo.wait() == 128 + signal.SIGINT
    assert leftovers(lab) == [] and "Traceback" not in demo.log


@pytest.fixture
def host(lab):
    """A machine with two interfaces, and no DLDP yet."""
    switch = lab.switch("host", start=False)
    return lab.ports(switch, ["eth1", "eth2"])


def test_real_interfaces_are_protected_and_left_as_found(lab, host):
    good, looped = host
    namespace = good.switch.namespace
    peer = lab.port(lab.switch("peer"), "swp7")
    peer.switch.enable()
    peer.enable()
    lab.connect(good, peer)
    lab.loop(looped)

    def snapshot():
        return [namespace.run(*words.split())
                for words in ("ip -details link", "ip maddr", "nft list ruleset")]

    wait_for(lambda: good.link()["operstate"] == looped.link()["operstate"] == "UP")
    before = snapshot()
    run = start_module(lab, namespace, "lab.protect", "eth1", "eth2")
    wait_for(lambda: "two-way with peer swp7" in run.log and "eth2: disable; blocked" in run.log)
    assert not data_leaves(lab, looped)
    second = namespace.call(sys.executable, "-m", "lab.protect", "eth1")
    assert second.returncode != 0 and "already manages" in second.stderr

    os.kill(run.pid, signal.SIGINT)
    run.wait()
    assert snapshot() == before and leftovers(lab) == []
    wait_for(lambda: peer.get("peer_left") == "true")


def test_an_unknown_interface(lab, host):
    run = start_module(lab, host[0].switch.namespace, "lab.protect", "eth1", "eth9")
    assert run.wait() == 1
    assert "no interface 'eth9'; found: eth1, eth2" in run.log
