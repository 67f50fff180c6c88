"""A pytest plugin that finds the tests to which a sanitized build can make no difference.

One run lists them with --list-daemonless, and a later one leaves them out with --skip-daemonless.
A test is listed only if it passed and none of the commands that it ran could lead to a daemon.
"""

import os
import re
import sys
from pathlib import Path

import pytest

from lab.switch import BUILD

PATH_IN_BUILD = re.compile(re.escape(str(BUILD)) + r"[\w./-]*")
LAB_MODULE = re.compile(r"(\0|from |import )lab\b")


def may_lead_to_a_daemon(words):
    """True if they name a program or folder of the build, or the lab, which finds the build."""
    text = "\0".join(map(os.fsdecode, words))
    return bool(LAB_MODULE.search(text)) or any(
        os.access(path, os.X_OK) for path in PATH_IN_BUILD.findall(text))


class Recorder:
    def __init__(self, path):
        self.path = path
        self.daemonless = False
        sys.addaudithook(self.on_audit_event)

    def on_audit_event(self, event, details):
        if event != "subprocess.Popen":
            return
        _executable, words, _directory, environment = details
        if self.daemonless:
            self.daemonless = not may_lead_to_a_daemon(
                [*words, *(environment or os.environ).values()])

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item):
        # A fixture that outlives its test may have started a daemon for an earlier one.
        self.daemonless = all(definitions[-1].scope == "function" or not definitions[-1].baseid
                              for definitions in item._fixtureinfo.name2fixturedefs.values())
        yield
        if self.daemonless:
            with self.path.open("a") as file:
                print(item.nodeid, file=file)

    def pytest_runtest_logreport(self, report):
        self.daemonless &= report.passed


def pytest_addoption(parser):
    parser.addoption("--list-daemonless", type=Path, metavar="FILE",
                     help="append to FILE the tests that pass without running a daemon")
    parser.addoption("--skip-daemonless", type=Path, metavar="FILE",
                     help="leave out the tests that are listed in FILE")


def pytest_configure(config):
    if path := config.getoption("list_daemonless"):
        config.pluginmanager.register(Recorder(path))


def pytest_collection_modifyitems(config, items):
    if path := config.getoption("skip_daemonless"):
        listed = set(path.read_text().splitlines())
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in listed])
        items[:] = [item for item in items if item.nodeid not in listed]
