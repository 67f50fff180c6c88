"""An algorithm that OpenSSL's configuration refuses costs only the port that asks for it.

Debian ships no FIPS provider, so both configurations here refuse every algorithm.
"""

import pytest

from lab import holds, wait_for
from lab.traffic import Tap

CONFIGURATIONS = {
    "fips_property": """
        alg_section = algorithms
        [algorithms]
        default_properties = fips=yes
    """,
    "fips_and_base_providers": """
        providers = providers
        [providers]
        base = active
        fips = active
        [active]
        activate = 1
    """,
}


@pytest.fixture(params=CONFIGURATIONS)
def switches(lab, request):
    """The first runs under the configuration."""
    path = lab.directory / "openssl.cnf"
    path.write_text("openssl_conf = init\n[init]\n" + CONFIGURATIONS[request.param])
    strict, peer = lab.switch("strict", start=False), lab.switch("peer")
    for daemon in strict.daemons.values():
        daemon.environment = {**daemon.environment, "OPENSSL_CONF": str(path)}
    for switch in (strict, peer):
        switch.enable(interval=1, fast_interval_ms=300)
    return strict, peer


def enabled_link(lab, switches, name, mode):
    ports = lab.link(*switches, name)
    for port in ports:
        port.enable(auth_mode=mode, passkey=f"{mode} key")
    return ports


def test_only_the_ports_that_ask_for_it_are_lost(lab, switches):
    strict = switches[0]
    links = {mode: enabled_link(lab, switches, f"Ethernet{number}", mode)
             for number, mode in enumerate(["none", "simple", "md5", "sha256", "hmac-sha256"])}
    working = [*links.pop("none"), *links.pop("simple")]
    with Tap(lab, links["md5"][0]) as tap:
        strict.start()
        wait_for(lambda: all(port.is_two_way() for port in working))
        for mode, (port, _) in links.items():
            wait_for(lambda: port.get("warning") == "auth_refused")
            assert f"refuses auth_mode {mode}," in port.get("warning_detail")
            wait_for(lambda: f"{port.name}: auth_refused" in strict.syncd.log)
        assert "OpenSSL refuses its auth_mode" in strict.dldp("show", "diagnose")

        lab.cut(working[1], working[0])
        wait_for(working[0].is_blocked)
        assert not tap.dldp()
    assert all(port.is_forwarding() for link in links.values() for port in link)


def test_a_running_port_says_goodbye_and_comes_back(lab, switches):
    port, far_end = enabled_link(lab, switches, "Ethernet0", "none")
    switches[0].start()
    wait_for(lambda: port.is_two_way() and far_end.is_two_way())

    port.configure(auth_mode="md5")
    wait_for(lambda: port.get("warning") == "auth_refused" and far_end.get("peer_left") == "true")
    holds(lambda: port.is_forwarding() and far_end.is_forwarding(), 3)

    port.configure(auth_mode="none")
    wait_for(lambda: port.is_two_way() and far_end.is_two_way() and not port.get("warning"))
