"""Fixtures that make a test read like its scenario."""

import pytest

from lab import Lab, wait_for
from support import daemonless, schedule


def pytest_addoption(pluginmanager):
    """The one hook that runs before the command line is parsed, as the plugins' options need."""
    pluginmanager.register(daemonless)
    pluginmanager.register(schedule)


@pytest.fixture
def lab():
    """Leaving it fails the test if a daemon crashed, or if a sanitizer objects at exit."""
    with Lab() as lab:
        yield lab
        for name, log in lab.logs():
            print(f"--- {name}\n{log[-6000:]}")


@pytest.fixture
def make_link(lab):
    """Returns a function that makes a two-way link between the switches a and b."""
    switches = []

    def make(name="Ethernet0", **settings):
        if not switches:
            switches.extend(lab.switch(name) for name in "ab")
            for switch in switches:
                switch.enable(interval=1)
        ports = lab.link(*switches, name)
        for port in ports:
            port.enable(**settings)
        wait_for(lambda: all(port.is_two_way() for port in ports))
        return ports

    return make


@pytest.fixture
def link(make_link):
    """A two-way link at an interval of 1 s, on which a fault takes 13 s to find."""
    return make_link()


@pytest.fixture
def make_fast_link(make_link):
    """Like make_link, for tests that only need a block, and need it soon. The interval leaves room
    for a machine that runs many tests at once."""

    def make(name="Ethernet0", **settings):
        ports = make_link(name, fast_interval_ms=300, **settings)
        wait_for(lambda: all(neighbor["interval_ms"] == "300"
                             for port in ports for neighbor in port.neighbors().values()))
        return ports

    return make


@pytest.fixture
def make_blocked_link(lab, make_fast_link):
    """Makes a link whose strand from a to b is cut, and that both ends have blocked."""

    def make(name="Ethernet0", **settings):
        a, b = make_fast_link(name, **settings)
        lab.cut(a, b)
        wait_for(lambda: a.is_blocked() and b.is_blocked())
        return a, b

    return make
