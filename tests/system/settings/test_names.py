"""The names that a plain Linux box gives to itself and to its ports."""

import pytest

from lab import wait_for
from support.cli import refused, run


@pytest.mark.parametrize("altname", ["enp0s3", "enx-far-longer-than-a-primary-name-may-be"])
def test_an_altname_is_refused_with_the_primary_name(lab, altname):
    """Field case 23."""
    switch = lab.switch("a", start=False)
    lab.port(switch, "eth7")
    switch.namespace.run("ip", "link", "property", "add", "dev", "eth7", "altname", altname)
    assert "primary name, eth7" in refused(switch, "config", "interface", "enable", altname)
    run(switch, "config", "interface", "enable", "eth7,not_there_yet")


def test_the_neighbor_follows_the_host_name(lab):
    """Field case 24."""
    a, b = lab.switch("a", start=False), lab.switch("b")
    a.config_db.hdel("DEVICE_METADATA|localhost", "hostname")
    a.mgrd.command[:0] = ["unshare", "--uts"]
    a.start()
    ports = lab.link(a, b, "eth0")
    for port in ports:
        port.switch.enable(interval=1)
        port.enable()
    wait_for(lambda: all(port.is_two_way() for port in ports))

    def is_known_as(name):
        return [neighbor["host"] for neighbor in ports[1].neighbors().values()] == [name]

    for name in ("first", "second"):
        a.namespace.run("nsenter", "--target", str(a.mgrd.pid), "--uts", "hostname", name)
        wait_for(lambda: is_known_as(name))
    a.write("DEVICE_METADATA|localhost", hostname="configured")
    wait_for(lambda: is_known_as("configured"))
