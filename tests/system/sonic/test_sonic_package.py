"""The image's labels, by sonic-package-manager's rules. A script stands in for Docker."""

import configparser
import gzip
import json
import os
import re
import shutil
import subprocess

import pytest

from lab.switch import BUILD, PROGRAMS, ROOT

DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()
MODEL = 'module sonic-dldp {\n    description "$HOME `true` \\n \'quoted\'";\n}'

FAKE_DOCKER = """#!/bin/sh
case $1 in
build) printf '%s\\0' "$@" >"$(dirname "$0")/arguments" ;;
save) echo "$4" >"$3" ;;
esac
"""

# The keys that the package manager knows, and their types. It ignores any other without a word,
# so here an unknown one is an error.
ORDER = {"after": [str], "before": [str]}
SCHEMA = {
    "version": str,
    "package": {"name": str, "version": str, "description": str, "debug-dump": str},
    "service": {
        "name": str, "requires": [str], "requisite": [str], "wanted-by": [str], **ORDER,
        "dependent": [str], "dependent-of": [str], "post-start-action": str,
        "pre-shutdown-action": str, "asic-service": bool, "host-service": bool, "delayed": bool,
        "warm-shutdown": ORDER, "fast-shutdown": ORDER,
    },
    "container": {"privileged": bool, "volumes": [str], "tmpfs": [str],
                  "mounts": [{"source": str, "target": str, "type": str}]},
    "processes": [{"name": str, "reconciles": bool}],
    "cli": {"mandatory": bool, "show": [str], "config": [str], "clear": [str]},
}


def conforms(value, schema):
    if isinstance(schema, dict):
        return isinstance(value, dict) and all(key in schema and conforms(item, schema[key])
                                               for key, item in value.items())
    if isinstance(schema, list):
        return isinstance(value, list) and all(conforms(item, schema[0]) for item in value)
    return isinstance(value, schema)


@pytest.fixture
def labels(tmp_path):
    """Runs build-image in a copy of the tree."""
    shutil.copytree(ROOT / "docker", tmp_path / "docker")
    shutil.copy(ROOT / "configure.ac", tmp_path)
    (tmp_path / "schemas").mkdir()
    (tmp_path / "schemas" / "sonic-dldp.yang").write_text(MODEL)
    tools = tmp_path / "tools"
    tools.mkdir()
    (tools / "docker").write_text(FAKE_DOCKER)
    (tools / "docker").chmod(0o755)

    subprocess.run([tmp_path / "docker" / "build-image"], check=True,
                   env={**os.environ, "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"})
    words = (tools / "arguments").read_text().split("\0")
    return dict(value.split("=", 1) for flag, value in zip(words, words[1:]) if flag == "--label")


@pytest.fixture
def manifest(labels):
    return json.loads(labels["com.azure.sonic.manifest"])


def test_image_has_the_model_and_the_daemons_version(tmp_path, labels, manifest):
    assert labels["com.azure.sonic.yang-module"] == MODEL
    version = subprocess.check_output([PROGRAMS["dldpmgrd"], "--version"], text=True).split()[1]
    assert manifest["package"]["version"] == version
    saved = gzip.decompress((tmp_path / "build" / "docker-dldp.gz").read_bytes())
    assert saved.decode() == f"docker-dldp:{version}\n"


def test_manifest_follows_the_schema(manifest):
    assert conforms(manifest, SCHEMA)
    assert not conforms({"service": {"asic-service": "true"}}, SCHEMA)
    assert manifest["package"]["name"] == manifest["service"]["name"] == "dldp"
    for version in (manifest["version"], manifest["package"]["version"]):
        assert re.fullmatch(r"\d+\.\d+\.\d+", version)
    for mount in manifest["container"]["mounts"]:
        assert set(mount) == {"source", "target", "type"}


def test_service_is_safe_for_swss(manifest):
    service = manifest["service"]
    assert service["asic-service"] and not service["host-service"]
    # With asic-service, this would make swss go down with us.
    assert "dependent-of" not in service
    # A service with no place in the order is not stopped at all, and so says no goodbye.
    for reboot in ("warm-shutdown", "fast-shutdown"):
        assert "swss" in service[reboot]["before"]
    assert manifest["container"]["privileged"]


def test_every_list_of_processes_agrees(manifest):
    supervisor = configparser.RawConfigParser()
    supervisor.read(ROOT / "docker" / "supervisord.conf")
    programs = [f"program:{name}" for name in PROGRAMS]
    assert [name for name in supervisor.sections() if name.startswith("program:")] == programs
    assert (ROOT / "docker" / "critical_processes").read_text().splitlines() == programs
    assert [process["name"] for process in manifest["processes"]] == list(PROGRAMS)


def test_image_has_what_its_parts_refer_to(manifest):
    assert "COPY docker/actions/ /usr/lib/dldp/\n" in DOCKERFILE
    actions = ROOT / "docker" / "actions"
    for path in (manifest["package"]["debug-dump"], manifest["service"]["pre-shutdown-action"],
                 manifest["service"]["post-start-action"]):
        assert os.access(actions / path.removeprefix("/usr/lib/dldp/"), os.X_OK)

    host_redis = re.search("ENV DLDP_HOST_REDIS_DIR=(.*)", DOCKERFILE)[1]
    assert f"/var/run/redis:{host_redis}:ro" in manifest["container"]["volumes"]

    for path in (ROOT / "docker" / "supervisord.conf", *actions.glob("*.py")):
        for variable in re.findall(r'(?:ENV_|environ\[.)(DLDP_\w+)', path.read_text()):
            assert f"\nENV {variable}=" in DOCKERFILE


def test_plugins_are_where_the_manifest_says(tmp_path, manifest):
    subprocess.run(["make", "-C", BUILD, "install-data", "prefix=/usr", f"DESTDIR={tmp_path}"],
                   check=True)
    assert "/staged/usr/share/dldp/plugins/ /usr/share/dldp/plugins/\n" in DOCKERFILE
    for command in ("show", "config", "clear"):
        path, = manifest["cli"][command]
        assert "register" in (tmp_path / path.lstrip("/")).read_text()
