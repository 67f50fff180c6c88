"""Running the real `dldp` command against a switch of the lab."""

import json
import subprocess
import sys
from pathlib import Path

from lab import wait_for

CLI = Path(__file__).resolve().parents[3] / "cli"
DLDP = [sys.executable, str(CLI / "dldp")]


def command_for(switch):
    return [*DLDP, "--db-config", str(switch.databases.config_path)]


def call(switch, *words, stdin=""):
    return switch.namespace.call(*command_for(switch), *words, stdin=stdin)


def start(switch, *words):
    with switch.namespace.entered():
        return subprocess.Popen([*command_for(switch), *words], stdin=subprocess.DEVNULL,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def run(switch, *words, stdin=""):
    result = call(switch, *words, stdin=stdin)
    assert result.returncode == 0, result.stderr
    return result.stdout


def show_json(switch, *words):
    return json.loads(run(switch, "show", *words, "--json"))


def config_of(switch):
    return {key: switch.config_db.hgetall(key) for key in switch.config_db.keys("DLDP*")}


def refused(switch, *words, stdin=""):
    """The complaint of a command that must fail as bad input, and write nothing."""
    before = config_of(switch)
    result = call(switch, *words, stdin=stdin)
    assert result.returncode == 2, result.stderr
    assert config_of(switch) == before
    return result.stdout + result.stderr


def row_of(text, first):
    """The line of a table that starts with this word, with single spaces."""
    lines = [" ".join(line.split()) for line in text.splitlines() if line.split()[:1] == [first]]
    assert len(lines) == 1, text
    return lines[0]


def diagnosis(port, headline):
    """Waits for `diagnose` to give this headline. Returns its words on one line."""
    def look():
        text = run(port.switch, "show", "diagnose")
        print(text)
        return f"{port.name}: {headline}" in text and " ".join(text.split())

    return wait_for(look, timeout=120)


def import_settings():
    """The CLI's table, which is not on the tests' path."""
    sys.path.insert(0, str(CLI))
    try:
        from dldp_cli import settings
    finally:
        sys.path.remove(str(CLI))
    return settings


def run_with(environment, command, **options):
    return subprocess.run(["env", *(f"{name}={value}" for name, value in environment.items()),
                           *map(str, command)], capture_output=True, text=True, timeout=300,
                          **options)
