"""The installed command, and how it finds Redis."""

import json
import subprocess
import sys

import pytest

from support.cli import CLI, DLDP, call, run, run_with
from lab.switch import BUILD


@pytest.fixture
def switch(lab):
    switch = lab.switch("a", start=False)
    switch.configure(interval=42)
    return switch


def test_make_install(tmp_path, switch):
    subprocess.run(["make", "-s", "-C", BUILD, "install", f"DESTDIR={tmp_path}"], check=True)

    def installed(pattern):
        [path] = tmp_path.rglob(pattern)
        return path

    def modules(package):
        return {path.relative_to(package) for path in package.rglob("*.py")}

    assert modules(installed("dldp_cli")) == modules(CLI / "dldp_cli")
    assert {path.name for path in installed("share/dldp/plugins").iterdir()} == {
        "show.py", "config.py", "clear.py"}

    environment = {"PYTHONPATH": installed("dldp_cli").parent,
                   "DLDP_DB_CONFIG": switch.databases.config_path}
    dldp = installed("bin/dldp")
    assert "interval 42" in run_with(environment, [dldp, "show"]).stdout
    assert run_with(environment, [dldp, "--version"]).stdout.split()[1][0].isdigit()

    script = 'source "$1"; COMP_WORDS=(dldp config shutdown-mode h); COMP_CWORD=3; ' \
             '_dldp "$2"; echo "${COMPREPLY[@]}"'
    completion = installed("bash-completion/completions/dldp")
    assert run_with(environment, ["bash", "-c", script, "-", completion, dldp]).stdout == "hybrid\n"
    assert "config reset" in installed("man1/dldp.1").read_text()


def test_sonics_file_is_preferred_if_it_exists(tmp_path, switch):
    """The two default paths are moved into the test's own folder."""
    sonic = tmp_path / "database_config.json"
    program = ("import sys, pathlib; from dldp_cli import dbconfig, main; "
               "dbconfig.SONIC_PATH, dbconfig.LINUX_PATH = map(pathlib.Path, sys.argv[1:]); "
               "sys.argv[1:] = ['show']; main.main('')")
    command = [sys.executable, "-c", program, sonic, switch.databases.config_path]
    environment = {"PYTHONPATH": CLI, "DLDP_DB_CONFIG": ""}
    assert "interval 42" in run_with(environment, command).stdout
    sonic.write_text("{}")
    assert f"{sonic}: DATABASES.CONFIG_DB is missing" in run_with(environment, command).stderr


def test_a_file_from_windows_is_fine(switch):
    path = switch.databases.config_path
    text = path.read_text().replace('"id": 4', '"id": "4"').replace("\n", "\r\n")
    path.write_bytes(text.encode("utf-8-sig"))
    assert "interval 42" in run(switch, "show")


def test_redis_over_tcp(lab):
    switch = lab.switch("a", start=False, redis_options=["--port", "6379", "--bind", "127.0.0.1"])
    switch.configure(interval=42)
    path = switch.databases.config_path
    path.write_text(json.dumps({**json.loads(path.read_text()), "INSTANCES": {
        "redis": {"hostname": "127.0.0.1", "port": 6379, "unix_socket_path": ""}}}))
    assert "interval 42" in run(switch, "show")


@pytest.mark.parametrize("content, words", [
    (None, "No such file"),
    (b"", "line 1:"),
    (b'{\r\n"a": 1,\r\n"b" 2}', "line 3:"),
    (b'{\n"a": "\xff"}', "line 2: not UTF-8"),
    ("{}".encode("utf-16"), "UTF-16"),
    (b"[]", "DATABASES.CONFIG_DB is missing"),
    (b'{"DATABASES": {"CONFIG_DB": {"id": -1}}}', "id must be a number"),
    (b'{"DATABASES": {"CONFIG_DB": {"id": 4, "separator": "|", "instance": "x"}}}',
     "not in INSTANCES")])
def test_a_broken_file_gets_one_line(tmp_path, content, words):
    path = tmp_path / "database_config.json"
    if content is not None:
        path.write_bytes(content)
    result = run_with({}, [*DLDP, "--db-config", path, "show"])
    assert result.returncode == 1 and result.stderr.count("\n") == 1
    assert result.stderr.startswith(f"Error: {path}: ") and words in result.stderr


@pytest.mark.parametrize("line", ["show", "config enable", "clear statistics"])
def test_redis_down_gets_one_line(switch, line):
    switch.redis.kill()
    result = call(switch, *line.split())
    assert result.returncode == 1 and result.stderr.count("\n") == 1
    assert str(switch.redis.socket_path) in result.stderr
