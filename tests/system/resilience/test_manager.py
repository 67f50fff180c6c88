"""dldpmgrd in surroundings that it did not choose."""

import os
import shutil

from lab import wait_for
from lab.databases import Databases
from lab.switch import PROGRAMS

# As in FIPS mode without a FIPS provider: OpenSSL has no algorithm at all.
REFUSING_OPENSSL = """
openssl_conf = init
[init]
alg_section = algorithms
[algorithms]
default_properties = fips=yes
"""


def published(switch):
    """Runs dldpmgrd alone, on an empty APPL_DB. Returns the bridge MAC and eth1's port id."""
    switch.appl_db.flushdb()
    switch.mgrd.start()
    mac = wait_for(lambda: switch.appl_db.hget("DLDP_GLOBAL_TABLE:GLOBAL", "bridge_mac"))
    switch.mgrd.stop()
    return mac, switch.appl_db.hget("DLDP_PORT_TABLE:eth1", "port_id")


def test_identities_do_not_depend_on_openssl(lab):
    switch = lab.switch("a", start=False)
    switch.config_db.flushdb()
    switch.enable()
    switch.write("DLDP_PORT|eth1", admin_mode="enabled")
    usual = published(switch)
    assert usual[1] == "4539"  # As in every release.

    (switch.directory / "openssl.cnf").write_text(REFUSING_OPENSSL)
    switch.mgrd.environment = {"OPENSSL_CONF": str(switch.directory / "openssl.cnf")}
    assert published(switch) == usual


def test_a_bridge_mac_is_not_taken_from_another_machines_snapshot(lab):
    original, clone = lab.switch("a", start=False), lab.switch("clone", start=False)
    original.config_db.flushdb()
    original.enable()
    mac, _ = published(original)
    original.config_db.save()

    clone.redis.kill()
    shutil.copy(original.directory / "redis.rdb", clone.directory)
    clone.redis.start()
    clone.mgrd.start()
    wait_for(lambda: clone.appl_db.hget("DLDP_GLOBAL_TABLE:GLOBAL", "bridge_mac") != mac)


def test_a_twin_exits_before_it_touches_its_redis(lab):
    switch = lab.switch("a")
    switch.enable()
    wait_for(switch.config_status)
    (directory := lab.directory / "twin").mkdir()
    databases = Databases(switch.namespace, directory, False, ())
    try:
        databases.start()
        client = databases.clients["CONFIG_DB"]
        connections = client.info("stats")["total_connections_received"]
        twin = switch.namespace.call(str(PROGRAMS["dldpmgrd"]), "--db-config",
                                     str(databases.config_path))
        assert twin.returncode == os.EX_TEMPFAIL and "already running" in twin.stderr
        assert client.info("stats")["total_connections_received"] == connections
    finally:
        databases.close()
