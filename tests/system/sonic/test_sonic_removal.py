"""Disabling, reloading, upgrading and uninstalling leave no block and no verdict behind."""

import contextlib
import json
import os
import re
import sys

import pytest

from lab import holds, wait_for
from lab.switch import PROGRAMS, ROOT
from lab.traffic import data_leaves
from support.cli import row_of
from support.sonic_box import MARKER, boxes, is_dormant
from support.sonic_cli import Host
from support.sonic_container import DOCKER, Container

FEATURE = "FEATURE|dldp"


class Chassis:
    """A switch with the feature just installed, and a blocked port on each of its ASICs."""

    def __init__(self, lab, make_box, cleanup, asics):
        self.boxes = {asic: make_box(f"asic{asic}") for asic in asics}
        self.host = self.boxes[""].switch if "" in asics else lab.switch("host", start=False)
        self.host.write(FEATURE, state="enabled")
        self.host.config_db.set(MARKER, 1)
        (self.host.directory / "database_global.json").write_text(json.dumps({"INCLUDES": [
            {"namespace": f"asic{asic}", "include": f"../asic{asic}/database_config.json"}
            for asic in asics if asic]}))

        self.containers, self.ports = {}, {}
        for number, (asic, box) in enumerate(self.boxes.items()):
            self.containers[asic] = Container(box.switch, self.host, asic)
            cleanup.callback(self.containers[asic].kill)
            box.switch.config_db.set(MARKER, 1)
            box.swss.start_cold()
            self.ports[box] = box.add_port(f"Ethernet{64 * number}")
        self.start()
        for box, port in self.ports.items():
            box.wait_until_good(port)
            box.block(port)

        self._world = lab.directory / "docker.json"
        self.cli = Host(lab.directory, self.host)
        self.cli.environment["PATH"] = f"{lab.directory}{os.pathsep}{os.environ['PATH']}"
        (lab.directory / "docker").write_text(
            f'#!/bin/sh\nexec {sys.executable} {ROOT}/tests/system/support/sonic_docker.py '
            f'{self._world} "$@"\n')
        (lab.directory / "docker").chmod(0o755)

    def start(self):
        for container in self.containers.values():
            container.start()
            container.act("post_start.py")

    def shut_down(self):
        for container in self.containers.values():
            container.shut_down()

    def _network(self, asic):
        switch, redis = self.boxes[asic].switch, f"/var/run/redis{asic}"
        manifest = json.loads((DOCKER / "manifest.json.in").read_text())
        return {"volumes": list({manifest["container"]["volumes"][0].removesuffix(":rw"),
                                 f"{redis}:{redis}", f"{redis}:/var/run/redis"}),
                "command": ["nsenter", f"--net={switch.namespace.path}", "env",
                            f"RUNTIME_DIRECTORY={switch.orchd.environment['RUNTIME_DIRECTORY']}",
                            str(PROGRAMS["dldporchd"]), *switch.flags[:2]]}

    def call(self, line, has_image=True):
        labels = re.findall("^LABEL (.*)", (DOCKER / "Dockerfile").read_text(), re.MULTILINE)
        self._world.write_text(json.dumps({
            "labels": labels if has_image else [],
            "running": [f"dldp{asic}" for asic, each in self.containers.items() if each.running],
            "networks": {f"container:database{asic}" if asic else "host": self._network(asic)
                         for asic in self.boxes}}))
        return self.cli.call(line)

    def run(self, line):
        result = self.call(line)
        assert (result.returncode, result.stderr) == (0, "")
        return result.stdout

    def is_blocked(self):
        return all(is_dormant(port) and box.swss.drops(port.name)
                   for box, port in self.ports.items())

    def assert_clean(self):
        for box, port in self.ports.items():
            assert data_leaves(box.lab, port) and not is_dormant(port)
            assert box.acl_keys() == [] and box.switch.ledger() == {}
            assert (port.row(), port.enforcement(), port.neighbors()) == ({}, {}, {})
            assert "blocked" not in row_of(self.run("show dldp"), port.name)


@pytest.fixture(params=[[""], ["0", "1"]], ids=["one_asic", "two_asics"])
def chassis(request, lab):
    with boxes(lab) as make_box, contextlib.ExitStack() as cleanup:
        chassis = Chassis(lab, make_box, cleanup, request.param)
        yield chassis
        for container in chassis.containers.values():
            print(container.log)
            assert "Sanitizer" not in container.log


def test_disabling_and_enabling_does_not_block_the_mended_link_again(chassis):
    """`uninstall --force` disables the feature in the host's CONFIG_DB alone."""
    chassis.host.write(FEATURE, state="disabled")
    chassis.shut_down()
    chassis.assert_clean()

    # With nobody at the far end to prove the link, a block would never end.
    next(iter(chassis.ports)).peer.stop()
    for box, port in chassis.ports.items():
        box.mend(port)
    chassis.host.write(FEATURE, state="enabled")
    chassis.start()
    wait_for(lambda: all(port.is_forwarding() for port in chassis.ports.values()))
    holds(lambda: not any(map(is_dormant, chassis.ports.values())), 2)


def test_each_asic_gets_the_features_state_and_a_name_in_the_log(chassis):
    for asic, box in chassis.boxes.items():
        assert box.switch.config_db.hget(FEATURE, "state") == "enabled"
        name = f"dldp{asic}#dldpsyncd" if asic else "dldpsyncd"
        wait_for(lambda: re.search(f"^{name}: ", chassis.containers[asic].log, re.MULTILINE))


def test_reload_releases_only_if_the_feature_ends_up_disabled(chassis):
    chassis.shut_down()
    assert chassis.run("config reload") == "Reloaded.\n"
    assert chassis.is_blocked()

    chassis.host.write(FEATURE, state="disabled")
    result = chassis.call("config reload", has_image=False)
    assert result.returncode == 0 and "run: config dldp release" in result.stderr

    assert "released every port" in chassis.run("config reload")
    chassis.assert_clean()
    assert chassis.run("config reload") == "Reloaded.\n"


def test_disabling_after_the_container_has_died(chassis):
    for container in chassis.containers.values():
        container.kill()
    chassis.host.write(FEATURE, state="disabled")
    chassis.run("config feature state dldp disabled")
    chassis.assert_clean()


def test_release_by_hand(chassis):
    result = chassis.call("config dldp release")
    assert result.returncode == 1 and "the container is running" in result.stderr
    assert chassis.is_blocked()

    chassis.shut_down()
    chassis.run("config dldp release")
    chassis.assert_clean()
