"""These tests need drivers that only some kernels have. `scripts/test kernel` boots one."""

import subprocess
from pathlib import Path

import pytest

from lab import Lab
from lab.switch import PROGRAMS
from rig import Rig


def pytest_addoption(parser):
    parser.addoption("--share", default="1/1", help="N/M: run every Mth test, from the Nth on")


def pytest_collection_modifyitems(config, items):
    first, step = map(int, config.getoption("share").split("/"))
    items[:] = items[first - 1::step]


@pytest.fixture(scope="session", autouse=True)
def programs_in_memory():
    """In the guest, a page fault waits for the host, and that would count as our delay."""
    words = subprocess.run(["ldd", *PROGRAMS.values()], capture_output=True, text=True,
                           check=True).stdout.split()
    for path in {word.rstrip(":") for word in words if word.startswith("/")}:
        Path(path).read_bytes()


@pytest.fixture
def lab():
    with Lab() as lab:
        yield lab
        for name, log in lab.logs():
            print(f"--- {name}\n{log[-3000:]}")


@pytest.fixture
def rig(lab):
    with Rig(lab) as rig:
        yield rig


def pytest_terminal_summary(terminalreporter):
    """The figures behind docs/failover.md."""
    for report in terminalreporter.getreports("passed"):
        if report.user_properties:
            figures = ", ".join(f"{name} {value}" for name, value in report.user_properties)
            terminalreporter.write_line(f"{report.head_line}: {figures}")
