"""Two switches, several links between them, and flows over whatever a test builds on those."""

import contextlib

from lab import wait_for
from lab.flows import Flows
from lab.process import Process

FLOW_COUNT = 8
FAST_INTERVAL_MS = 200

# What the manual promises, from the verdict.
MOVE_MS = 100
RETURN_MS = 2000


def judged_at(link):
    """When the later of its ends got its verdict: a generation holds the monotonic clock."""
    return max(int(port.get("generation").split("-")[1]) for port in link) / 1e6


def still_used_by(port):
    return port.enforcement().get("still_used_by", "")


class Rig(contextlib.ExitStack):
    def __init__(self, lab):
        super().__init__()
        self.lab = lab
        self.a, self.b = (lab.switch(name, start=False) for name in "ab")
        self.links = []
        self.flows = None
        self.prerequisites = []  # What must hold before a test may count on every member.
        for switch in self.a, self.b:
            switch.orchd.environment = {**switch.orchd.environment,
                                        "OVS_RUNDIR": str(switch.directory)}
            switch.enable(interval=1)
            switch.start()

    def add_links(self, count):
        names = [f"Ethernet{len(self.links) + number}" for number in range(count)]
        links = list(zip(self.lab.ports(self.a, names), self.lab.ports(self.b, names)))
        self.lab.plant.route({near: [far] for link in links for near, far in (link, link[::-1])})
        self.links += links
        return links

    def ports(self, switch):
        return [port for link in self.links for port in link if port.switch is switch]

    def spawn(self, switch, *command, **environment):
        process = Process(switch.namespace, command, switch.directory / f"{command[0]}.log")
        process.environment = environment
        process.start()
        self.callback(lambda: print(f"--- {switch.name} {command[0]}\n{process.log[-2000:]}"))
        self.callback(process.kill)

    def protect(self):
        ports = [port for link in self.links for port in link]
        for port in ports:
            port.enable(fast_interval_ms=FAST_INTERVAL_MS)
        for port in ports:
            wait_for(lambda: port.get("interval_ms") == str(FAST_INTERVAL_MS) and port.is_two_way())

    def start(self, near_device, far_device):
        """Turns DLDP on, and sends flows between these netdevs of a and b. Each flow has its own
        addresses, since some aggregates look no further."""
        pairs = [(f"10.0.{flow}.1", f"10.0.{flow}.{2 + flow * flow % 251}")
                 for flow in range(FLOW_COUNT)]
        for side, (switch, device) in enumerate([(self.a, near_device), (self.b, far_device)]):
            length = 32 if device == "lo" else 24
            switch.namespace.batch("ip", [
                f"link set {device} up",
                *(f"address add {pair[side]}/{length} dev {device}" for pair in pairs)])
        self.protect()
        for condition in self.prerequisites:
            wait_for(condition)
        self.flows = self.enter_context(Flows(self.a, self.b, pairs))
        self.flows.wait_until_whole()

    def build(self, near, far=None, links=2):
        """`near` and `far` each put an aggregate on a switch's ports, and return its name."""
        self.add_links(links)
        self.start(near(self, self.a), (far or near)(self, self.b))

    def sent_by(self, ports):
        return self.flows.sent_by(self.lab, ports)

    def busiest_link(self):
        counts = self.sent_by(self.ports(self.a))
        assert max(counts)
        return self.links[counts.index(max(counts))]

    def cut(self, link):
        """Cuts the strand from a to b. Returns the moment of the verdict."""
        self.lab.cut(*link)
        wait_for(lambda: all(port.is_blocked() for port in link))
        return judged_at(link)

    def mend(self, link):
        self.lab.mend(*link)
        wait_for(lambda: all(port.is_forwarding() for port in link))
        return judged_at(link)

    def fail_over(self, link):
        """Cuts it, and returns for how long after the verdict some flow still lost traffic."""
        outage_ms = self.flows.outage_ms(since=self.cut(link))
        assert outage_ms <= MOVE_MS, f"traffic was lost for {outage_ms} ms"
        assert not any(map(still_used_by, link))
        return outage_ms

    def wait_until_used(self, port, since):
        """Returns how long it took, at most."""
        wait_for(lambda: self.sent_by([port])[0])
        return self.flows.ms_since(since)
