"""The kernel's own routes into a blocked port: moved where the kernel allows, and else named."""

import pytest

from lab import holds, wait_for
from lab.flows import Flows
from lab.switch import Port
from support.cli import diagnosis, row_of, run, show_json

# Long enough for the grace period and two surveys.
QUIET_S = 2.5

PAIRS = [(f"10.1.{flow}.1", f"10.2.{flow}.{2 + flow * flow}") for flow in range(16)]


def ip(switch, *lines):
    switch.namespace.batch("ip", lines)


def sysctl(switch, name, value):
    with switch.namespace.entered(), open(f"/proc/sys/net/{name}", "w") as file:
        file.write(str(value))


def users(port):
    return [item for item in port.enforcement()["still_used_by"].split("; ") if item]


def cut(lab, link):
    lab.cut(*link)
    wait_for(lambda: all(map(Port.is_blocked, link)))


def mend(lab, link):
    lab.mend(*link)
    wait_for(lambda: all(map(Port.is_forwarding, link)))


@pytest.fixture
def links(make_fast_link):
    """Ethernet<n> has the subnet 10.0.<n>.0/24, in which a is 1 and b is 2."""
    links = [make_fast_link(f"Ethernet{number}") for number in range(2)]
    for number, link in enumerate(links):
        for host, port in enumerate(link, start=1):
            ip(port.switch, f"address add 10.0.{number}.{host}/24 dev {port.name}")
    return links


def multipath(prefix, host):
    return [f"route add {prefix} nexthop via 10.0.0.{host} nexthop via 10.0.1.{host}"]


def group(prefix, host, kind=""):
    return [f"nexthop add id 7 via 10.0.0.{host} dev Ethernet0",
            f"nexthop add id 8 via 10.0.1.{host} dev Ethernet1",
            f"nexthop add id 1 group 7/8 {kind}", f"route add {prefix} nhid 1"]


def flows_over(links, routes, use_neigh):
    a, b = (port.switch for port in links[0])
    for side, switch in enumerate((a, b)):
        sysctl(switch, "ipv4/fib_multipath_use_neigh", use_neigh)
        for device in "all", "Ethernet0", "Ethernet1":
            sysctl(switch, f"ipv4/conf/{device}/rp_filter", 0)
        ip(switch, *(f"address add {pair[side]}/32 dev lo" for pair in PAIRS),
           *routes(f"10.{2 - side}.0.0/16", 2 - side))
    return Flows(a, b, PAIRS)


def both_links_carry(lab, flows, links):
    return all(flows.sent_by(lab, [port for link in links for port in link]))


@pytest.mark.parametrize("routes, use_neigh", [(multipath, 1), (group, 0)])
@pytest.mark.smoke
def test_multipath_moves_and_returns(lab, links, routes, use_neigh):
    with flows_over(links, routes, use_neigh) as flows:
        flows.wait_until_whole()
        # Else the kernel would find the gateway dead by itself, in the end.
        for port in links[0]:
            sysctl(port.switch, f"ipv4/neigh/{port.name}/delay_first_probe_time", 3600)
        wait_for(lambda: both_links_carry(lab, flows, links))
        cut(lab, links[0])
        flows.wait_until_whole()
        holds(lambda: not any(map(users, links[0])), QUIET_S)
        mend(lab, links[0])
        wait_for(lambda: both_links_carry(lab, flows, links))
        flows.wait_until_whole()


def test_the_remedy_for_multipath_works(lab, links):
    a, b = links[0]
    with flows_over(links, multipath, use_neigh=0) as flows:
        flows.wait_until_whole()
        cut(lab, links[0])
        wait_for(lambda: users(a) == ["route 10.2.0.0/16 via 10.0.0.2 dev Ethernet0"])
        assert flows.loss()
        assert "fib_multipath_use_neigh=1" in diagnosis(a, "it is blocked, and traffic is still")
        for port in a, b:
            sysctl(port.switch, "ipv4/fib_multipath_use_neigh", 1)
        flows.wait_until_whole()
        wait_for(lambda: not users(a) and not users(b))


def test_a_static_neighbor_entry_is_left_and_named(lab, links):
    a, b = links[0]
    ip(a.switch, f"neigh add 10.0.0.2 dev {a.name} lladdr {b.link()['address']}")
    with flows_over(links, multipath, use_neigh=1) as flows:
        cut(lab, links[0])
        wait_for(lambda: users(a))
        assert flows.loss() and not users(b)
    mend(lab, links[0])
    wait_for(lambda: not a.switch.ledger()[a.name]["marks"])
    assert "PERMANENT" in a.switch.namespace.run("ip", "neigh", "show", "10.0.0.2")


@pytest.mark.parametrize("ending", ["restart", "release"])
def test_gateways_return_after_a_crash(lab, links, ending):
    a, b = links[0]
    with flows_over(links, multipath, use_neigh=1) as flows:
        flows.wait_until_whole()
        cut(lab, links[0])
        flows.wait_until_whole()
        # Each ARP request from a mended peer would revive the entry too.
        for port in a, b:
            port.switch.orchd.kill()
    assert "FAILED" in a.switch.namespace.run("ip", "neigh")
    lab.mend(a, b)
    if ending == "restart":
        wait_for(lambda: a.get("dldp_down") == "false")
        a.switch.orchd.start()
    else:
        a.switch.stop()
        a.switch.release()
    wait_for(lambda: "FAILED" not in a.switch.namespace.run("ip", "neigh"))


def test_a_static_route_is_named_everywhere(lab, links):
    a, _ = links[0]
    switch = a.switch
    name = "route default via 10.0.0.2 dev Ethernet0"
    ip(switch, "route add default via 10.0.0.2")
    routes = switch.namespace.run("ip", "route")
    cut(lab, links[0])
    wait_for(lambda: users(a) == [name])

    assert a.is_blocked() and switch.namespace.run("ip", "route") == routes
    wait_for(lambda: f"Ethernet0: is blocked, but still used by {name}" in switch.orchd.log)
    assert "still_used" in row_of(run(switch, "show"), a.name)
    assert name in run(switch, "show", "interface", a.name)
    assert show_json(switch, "interface", a.name)["ports"][0]["still_used_by"] == name
    text = diagnosis(a, "it is blocked, and traffic is still sent to it")
    assert name in text and "remove that route" in text
    assert 'dldp_port_still_used{port="Ethernet0"} 1' in run(switch, "show", "metrics")

    mend(lab, links[0])
    assert not users(a) and switch.orchd.log.count("still used") == 1


def test_every_kind_of_route_is_found_as_it_comes_and_goes(lab, links):
    a, _ = links[0]
    switch = a.switch
    ip(switch, "link add upper link Ethernet0 up type macvlan", "address add 10.5.0.1/24 dev upper")
    sysctl(switch, "ipv4/nexthop_compat_mode", 0)
    for port in a, links[1][0]:
        sysctl(switch, f"ipv6/conf/{port.name}/disable_ipv6", 0)
    cut(lab, links[0])

    for commands, name in [
        (["route add 10.9.0.0/16 via 10.0.0.2 table 999"], "via 10.0.0.2 dev Ethernet0 table 999"),
        (["route add 10.9.0.0/16 dev Ethernet0"], "dev Ethernet0"),
        (["route add 10.9.0.0/16 via 10.5.0.2"], "via 10.5.0.2 dev upper"),
        (["route add 10.9.0.0/16 via inet6 fe80::2 dev Ethernet0"], "via fe80::2 dev Ethernet0"),
        (group("10.9.0.0/16", 2, "type resilient buckets 8"), "via 10.0.0.2 dev Ethernet0"),
        (["route add 10.9.0.0/16 nhid 7"], "via 10.0.0.2 dev Ethernet0"),
        (["route add 2001:db8::/32 nexthop via fe80::2 dev Ethernet1 "
          "nexthop via fe80::2 dev Ethernet0"], "via fe80::2 dev Ethernet0"),
    ]:
        ip(switch, *commands)
        wait_for(lambda: users(a) == [f"route {commands[-1].split()[2]} {name}"])
        ip(switch, commands[-1].replace("add", "del", 1))
        wait_for(lambda: not users(a))


def test_only_a_route_in_use_is_named(lab, links):
    a, _ = links[0]
    ip(a.switch, "route add default via 10.0.0.2 metric 20", "route add default via 10.0.1.2")
    cut(lab, links[0])
    holds(lambda: not users(a), QUIET_S)
    # This removes the better route, and the kernel sends no word of that.
    ip(a.switch, "address flush dev Ethernet1")
    wait_for(lambda: users(a) == ["route default via 10.0.0.2 dev Ethernet0"])


def test_multipath_with_no_way_out_is_named(lab, links):
    switch = links[0][0].switch
    sysctl(switch, "ipv4/fib_multipath_use_neigh", 1)
    ip(switch, *multipath("default", 2))
    for link in links:
        cut(lab, link)
    wait_for(lambda: all(users(a) for a, _ in links))
    mend(lab, links[1])
    wait_for(lambda: not users(links[0][0]))


def test_a_large_table_takes_no_memory_and_a_short_list(lab, links):
    a, _ = links[0]

    def peak_kb():
        with open(f"/proc/{a.switch.orchd.pid}/status") as status:
            return int(status.read().split("VmHWM:")[1].split()[0])

    ip(a.switch, "route add 11.0.0.0/24 via 10.0.0.2")
    cut(lab, links[0])
    wait_for(lambda: users(a))
    before = peak_kb()
    ip(a.switch, *(f"route add 12.{n >> 16}.{n >> 8 & 255}.{n & 255}/32 via 10.0.1.2"
                   for n in range(100_000)),
       *(f"route add 13.0.{n}.0/24 via 10.0.0.2" for n in range(100)))
    wait_for(lambda: len(users(a)) == 4, timeout=120)
    assert users(a)[2:] == ["route 13.0.1.0/24 via 10.0.0.2 dev Ethernet0", "more routes"]
    assert peak_kb() - before < 100_000 * 64 / 1024
