"""The programs of an earlier release, built from its commit."""

import subprocess

import pytest

from lab.switch import BUILD, PROGRAMS, ROOT

VERSIONS = ["1.0.0", "1.1.0"]
NO_HISTORY = 3


def built(version):
    result = subprocess.run([ROOT / "scripts" / "build-released", version], capture_output=True,
                            text=True, timeout=1200)
    if result.returncode == NO_HISTORY:
        pytest.skip(result.stderr)
    assert result.returncode == 0, result.stderr
    return ROOT / "build" / "released" / version / "build" / "release"


def install(switch, build=BUILD):
    """Its daemons come from this build when they next start."""
    for name, daemon in switch.daemons.items():
        daemon.command[0] = str(build / PROGRAMS[name].relative_to(BUILD))
