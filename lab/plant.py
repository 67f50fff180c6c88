"""The fibres. Every port is a veth into one namespace in the middle, where a `tc mirred` action for
each strand passes frames on. A cut, a crossing or a hub is only a change of those actions.

Filtering on the receiver could not stand in for a cut: packet sockets see frames before filters do.
"""

import random
from typing import Dict, Iterable, List, Mapping, Sequence

from .namespace import Namespace
from .switch import Port, Switch


class Plant:
    def __init__(self) -> None:
        self.namespace = Namespace()
        self.ends: Dict[Port, str] = {}  # Each port's veth peer, in our namespace.
        self._strands: Dict[Port, List[Port]] = {}  # Who receives what a port sends.

    def plug(self, ports: Sequence[Port]) -> None:
        """Create the netdevs of these ports, all of one switch. They have carrier at once."""
        switch: Switch = ports[0].switch
        ends = [self.ends.setdefault(port, f"end{len(self.ends)}") for port in ports]
        self.namespace.batch("ip", (
            f"link add {end} up type veth peer name {port.name} netns {switch.namespace.path}"
            for port, end in zip(ports, ends)))
        self.namespace.batch("tc", (f"qdisc add dev {end} clsact" for end in ends))
        # A recreated netdev gets its old fibre back.
        self.route({sender: receivers for sender, receivers in self._strands.items()
                    if any(port is sender or port in receivers for port in ports)})
        switch.namespace.batch("ip", (f"link set dev {port.name} up" for port in ports))

    def unplug(self, port: Port) -> None:
        """Delete the port's netdev."""
        self.namespace.run("ip", "link", "del", self.ends[port])

    def route(self, strands: Mapping[Port, Iterable[Port]]) -> None:
        """From now on, what each of these ports sends reaches exactly the listed ones."""
        commands = []
        for sender, receivers in strands.items():
            self._strands[sender] = list(receivers)
            actions = " ".join(f"action mirred egress mirror dev {self.ends[receiver]}"
                               for receiver in self._strands[sender])
            commands.append(f"filter del dev {self.ends[sender]} ingress")
            if actions:
                commands.append(
                    f"filter add dev {self.ends[sender]} ingress u32 match u32 0 0 {actions}")
        if commands:
            self.namespace.batch("tc", commands)

    def receivers(self, sender: Port) -> List[Port]:
        return list(self._strands.get(sender, []))

    def spoil(self, sender: Port, percent: int = 100, longer_than: int = 0, seed: int = 1) -> None:
        """Lose that many of every 100 frames that this port sends down its one strand, or of those
        with more bytes than `longer_than`. The seed picks which. A share of 0 mends; do that before
        rewiring.

        nftables carries the strand meanwhile, as it cannot filter what `tc mirred` passes on."""
        end, [receiver] = self.ends[sender], self._strands[sender]
        if not percent:
            self.route({sender: [receiver]})
            self.namespace.run("nft", f"delete table netdev {end}")
            return
        lost = ", ".join(map(str, random.Random(seed).sample(range(100), percent)))
        self.namespace.run("nft", "-f", "-", stdin=f"""
            add table netdev {end}
            flush table netdev {end}
            table netdev {end} {{
                chain strand {{
                    type filter hook ingress device {end} priority 0
                    meta length > {longer_than} numgen inc mod 100 {{ {lost} }} drop
                    fwd to {self.ends[receiver]}
                }}
            }}""")
        self.namespace.run("tc", "filter", "del", "dev", end, "ingress")

    def set_carrier(self, port: Port, up: bool) -> None:
        """Only this port sees the change, as behind a media converter."""
        self.namespace.run("ip", "link", "set", self.ends[port], "up" if up else "down")

    def close(self) -> None:
        self.namespace.close()
