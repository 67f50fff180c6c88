"""The demonstration behind `scripts/run`."""

import json
import time
from typing import Callable, List, Sequence

from . import Lab, Port, Switch, holds, wait_for
from .lab import exit_on_signals

FAST_INTERVAL_MS = 20
SPINE_ADDRESS, LEAF_ADDRESS = "192.0.2.1", "192.0.2.2"

# The kernel's spanning tree at its quickest, in hundredths of a second.
SPANNING_TREE = ("stp_state", "1", "forward_delay", "200", "hello_time", "100")


def say(text: str) -> None:
    print(f"\n== {text}", flush=True)


def show(switch: Switch, *words: str) -> None:
    print(f"\n{switch.name}$ {' '.join(('dldp', 'show', *words))}")
    print(switch.dldp("show", *words).rstrip(), flush=True)


def timed(action: Callable[[], None], result: Callable[[], bool]) -> str:
    """Includes running `tc`, and polling Redis."""
    start = time.monotonic()
    action()
    wait_for(result, poll=0.002)
    return f"{(time.monotonic() - start) * 1000:.0f} ms"


def sent_packets(port: Port) -> int:
    output = port.switch.namespace.run("nft", "--json", "list", "counter", "bridge", "demo",
                                       port.name)
    return int(json.loads(output)["nftables"][1]["counter"]["packets"])


def report_ping(leaf: Switch, ports: Sequence[Port]) -> None:
    def ping() -> bool:
        return leaf.namespace.call("ping", "-c", "1", "-W", "0.2", SPINE_ADDRESS).returncode == 0

    wait_for(ping)
    before = [sent_packets(port) for port in ports]
    wait_for(ping)
    used = [port.name for port, count in zip(ports, before) if sent_packets(port) > count]
    print(f"A ping from leaf1 to spine1 is answered, over {' and '.join(used)}.", flush=True)


def bridge(switch: Switch, ports: List[Port], address: str, priority: int) -> None:
    switch.bridge(ports, *SPANNING_TREE, "priority", str(priority))
    switch.namespace.run("ip", "address", "add", f"{address}/24", "dev", "br0")
    # Counts the pings that leave by each port.
    switch.namespace.run("nft", "-f", "-", stdin="\n".join([
        "add table bridge demo",
        "add chain bridge demo out { type filter hook output priority 0; }",
        *(f"add counter bridge demo {port.name}\n"
          f"add rule bridge demo out oifname {port.name} ip protocol icmp counter name {port.name}"
          for port in ports)]))


def run(lab: Lab) -> None:
    say("Two virtual switches, each with its own Redis and the three daemons, are joined by two\n"
        f"   fibres. Spanning tree uses one. DLDP runs on both, every {FAST_INTERVAL_MS} ms.")
    spine, leaf = lab.switch("spine1"), lab.switch("leaf1")
    spine0, leaf0 = lab.link(spine, leaf, "Ethernet0")
    spine4, leaf4 = lab.link(spine, leaf, "Ethernet4")
    ports = [spine0, leaf0, spine4, leaf4]
    bridge(spine, [spine0, spine4], SPINE_ADDRESS, priority=0)
    bridge(leaf, [leaf0, leaf4], LEAF_ADDRESS, priority=4096)
    for port in ports:
        port.switch.enable(fast_interval_ms=FAST_INTERVAL_MS)
        port.enable()

    def all_two_way() -> bool:
        return all(port.is_two_way() for port in ports)

    def all_fast() -> bool:
        return all_two_way() and all(
            row["interval_ms"] == str(FAST_INTERVAL_MS) and row["kernel_answers"] == "true"
            for port in ports for row in port.neighbors().values())

    wait_for(all_fast)
    report_ping(leaf, [leaf0, leaf4])
    show(leaf, "neighbors")

    say("Killing spine1's dldpsyncd. Its kernel answers leaf1's probes in its place.")
    spine.syncd.kill()
    wait_for(lambda: all(port.get("warning") == "peer_daemon_silent" for port in (leaf0, leaf4)))
    holds(all_two_way, 2)
    show(leaf, "diagnose", "Ethernet0")
    print("\nNothing is blocked.", end=" ")
    report_ping(leaf, [leaf0, leaf4])
    spine.syncd.start()
    wait_for(lambda: not any(port.get("warning") for port in ports) and all_fast())
    print("It has been started again.")

    say("Cutting the strand from leaf1 to spine1 on Ethernet0. Both ends keep their carrier.")
    took = timed(lambda: lab.cut(leaf0, spine0), lambda: leaf0.is_blocked() and spine0.is_blocked())
    print(f"Both ends were blocked after {took}. Spanning tree takes 4 s to open the other link.")
    wait_for(lambda: leaf0.get("heard"))
    show(leaf, "diagnose")
    print()
    report_ping(leaf, [leaf0, leaf4])

    say("Mending the strand.")
    print(f"Both ends proved the link and were released after "
          f"{timed(lambda: lab.mend(leaf0, spine0), all_two_way)}.")
    report_ping(leaf, [leaf0, leaf4])

    say("Swapping the return strands of Ethernet0 and Ethernet4.")
    took = timed(lambda: lab.cross(spine0, leaf0, spine4, leaf4),
                 lambda: all(port.is_blocked() for port in ports))
    print(f"All four ports were blocked after {took}.")
    wait_for(lambda: spine0.get("crossed_with"))
    show(spine, "diagnose", "Ethernet0")

    say("Putting them back.")
    lab.connect(spine0, leaf0)
    lab.connect(spine4, leaf4)
    wait_for(all_two_way)
    report_ping(leaf, [leaf0, leaf4])
    show(leaf, "history", "Ethernet0")


def main() -> None:
    exit_on_signals()
    with Lab() as lab:
        run(lab)
    say("Done. Nothing is left running.")


if __name__ == "__main__":
    main()
