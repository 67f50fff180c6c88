"""What all three daemons do alike: flags, database_config.json, and privileges."""

import os
import json
import re
import subprocess
from pathlib import Path

import pytest

from lab import wait_for
from lab.switch import PROGRAMS

CAP_NET_ADMIN = 1 << 12


@pytest.fixture(params=sorted(PROGRAMS))
def program(request):
    return request.param


def run(lab, program, *flags):
    return lab.plant.namespace.call(str(PROGRAMS[program]), *flags)


def test_help_and_version(lab, program):
    assert "--db-config FILE" in run(lab, program, "--help").stdout
    assert re.fullmatch(rf"{program} \d+\.\d+\.\d+\n", run(lab, program, "--version").stdout)


@pytest.mark.parametrize("flags, words", [
    (["--platform", "junos"], '--platform is "junos"; allowed: linux, sonic'),
    (["--log", "file"], "allowed: stderr, syslog"),
    (["--bogus"], "--help"),
    (["eth0"], 'unexpected argument "eth0"'),
    (["--db-config", "/nonexistent"], "/nonexistent: No such file"),
])
def test_bad_flags(lab, program, flags, words):
    result = run(lab, program, *flags)
    assert result.returncode != 0 and words in result.stderr


def test_a_broken_database_config_gets_its_line(lab, program):
    path = lab.directory / "broken.json"
    path.write_text('{\n  "INSTANCES": {},\n  "DATABASES": oops\n}')
    result = run(lab, program, "--db-config", str(path))
    assert result.returncode != 0 and f"{path}: line 3: " in result.stderr


def test_a_database_config_from_windows_with_tcp(lab):
    switch = lab.switch("a", start=False, redis_options=["--port", "6379", "--bind", "127.0.0.1"])
    config = json.loads(switch.databases.config_path.read_text())
    config["INSTANCES"]["redis"] = {"hostname": "127.0.0.1", "port": 6379, "unix_socket_path": ""}
    switch.databases.config_path.write_text(json.dumps(config, indent=2), "utf-8-sig",
                                            newline="\r\n")
    switch.start()
    port = lab.port(switch, "eth1")
    switch.enable()
    port.enable()
    wait_for(port.is_forwarding)


def test_every_thread_keeps_only_what_it_needs(link):
    for name, daemon in link[0].switch.daemons.items():
        threads = list(Path(f"/proc/{daemon.pid}/task").iterdir())
        assert threads
        for thread in threads:
            status = dict(line.split(":", 1)
                          for line in (thread / "status").read_text().splitlines())
            for kind in ("CapPrm", "CapEff", "CapBnd"):
                assert int(status[kind], 16) == (CAP_NET_ADMIN if name == "dldporchd" else 0)
            assert int(status["NoNewPrivs"]) == 1


def test_the_protocol_comes_before_blocks_and_both_before_other_work(link):
    switch = link[0].switch
    if switch.namespace.call("chrt", "--rr", "2", "true").returncode:
        pytest.skip("real-time priority is not allowed here")
    assert [os.sched_getparam(daemon.pid).sched_priority
            for daemon in (switch.syncd, switch.orchd, switch.mgrd)] == [2, 1, 0]


@pytest.mark.parametrize("program, capability",
                         [("dldpsyncd", "net_raw"), ("dldporchd", "net_admin")])
def test_a_missing_capability_is_named(lab, program, capability):
    switch = lab.switch("a", start=False)
    result = switch.namespace.call("setpriv", f"--bounding-set=-{capability}",
                                   *switch.daemons[program].command)
    assert result.returncode != 0 and f"needs CAP_{capability.upper()}" in result.stderr


def test_the_binaries_are_hardened(program):
    elf = subprocess.run(
        ["readelf", "--wide", "--dynamic", "--program-headers", "--dyn-syms", PROGRAMS[program]],
        check=True, capture_output=True, text=True).stdout
    for mark in ("BIND_NOW", "GNU_RELRO", "PIE", "__stack_chk_fail"):
        assert mark in elf
    assert re.search(r"GNU_STACK.* RW ", elf)
