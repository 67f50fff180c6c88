"""lldpd, bfdd and the floor, each on the rig's ports while our daemons are stopped."""

import contextlib
import ipaddress
import json
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Callable, Iterator, List, NamedTuple, Sequence

from lab import Switch, wait_for
from lab.process import Process
from lab.switch import BUILD

from . import usage
from .rig import Rig

BENCHMARK_NETWORK = ipaddress.IPv4Address("198.18.0.0")  # RFC 2544's.
SETTLE_S = 60


class Cost(NamedTuple):
    """Of one switch."""

    cpu_percent: float
    pss_mb: float
    links_up: int


@contextlib.contextmanager
def _folder() -> Iterator[Path]:
    """One that a program can still write to after it has changed its user."""
    with tempfile.TemporaryDirectory(prefix="dldp-") as name:
        Path(name).chmod(0o1777)
        yield Path(name)


def _start(cleanup: contextlib.ExitStack, switch: Switch, folder: Path, *command: str) -> Process:
    # A change of user cancels kill-on-exit. So a shell that stays root heads a PID namespace, and
    # takes everything in it along.
    wrapper = ["unshare", "--pid", "--kill-child", "sh", "-c", '"$@"; exit', "sh"]
    process = Process(switch.namespace, [*wrapper, *command], folder / "log")
    process.start()
    cleanup.callback(process.kill)
    return process


def _measure(rig: Rig, processes: List[Process], links_up: Callable[[], int],
             seconds: float) -> Cost:
    # One that cannot hold every link is measured all the same, and the count is reported.
    with contextlib.suppress(TimeoutError):
        wait_for(lambda: links_up() == len(rig.names), timeout=SETTLE_S, poll=2)
    for process in processes:
        if not process.running:
            raise RuntimeError(f"{' '.join(process.command)} failed:\n{process.log[-2000:]}")
    time.sleep(3)
    # The first descendant is the shell.
    pids = [pid for process in processes for pid in usage.descendants(process.pid)[1:]]
    [cpu] = usage.cpu_percent([pids], seconds)
    return Cost(cpu / 2, usage.pss_mb(pids) / 2, links_up())


def lldpd(rig: Rig, seconds: float) -> Cost:
    """At an interval of 1 s."""
    with contextlib.ExitStack() as cleanup:
        processes = []
        for switch in rig.switches:
            folder = cleanup.enter_context(_folder())
            (folder / "conf").write_text("configure lldp tx-interval 1\n")
            processes.append(_start(cleanup, switch, folder, "lldpd", "-d", "-I", "Ethernet*",
                                    "-u", str(folder / "socket"), "-O", str(folder / "conf")))

        def links_up() -> int:
            result = switch.namespace.call("lldpcli", "-u", str(folder / "socket"), "-f",
                                           "keyvalue", "show", "neighbors", "summary")
            return result.stdout.count(".via=LLDP")

        cost = _measure(rig, processes, links_up, seconds)
    return cost


def _address(link: int, side: int) -> str:
    return str(BENCHMARK_NETWORK + 2 * link + side)


@contextlib.contextmanager
def _addressed(rig: Rig) -> Iterator[None]:
    """Neighbour entries are static, as Linux by default keeps no more than 1,024 learnt ones."""
    for side, switch in enumerate(rig.switches):
        far_links = json.loads(rig.switches[1 - side].namespace.run("ip", "-json", "link"))
        macs = {link["ifname"]: link["address"] for link in far_links}
        switch.namespace.batch("ip", (
            f"address add {_address(link, side)}/31 dev {name}\n"
            f"neighbor replace {_address(link, 1 - side)} lladdr {macs[name]} dev {name}"
            for link, name in enumerate(rig.names)))
    yield
    for switch in rig.switches:
        switch.namespace.run("ip", "-4", "address", "flush", "label", "Ethernet*")


class Bfdd(NamedTuple):
    """One on each switch."""

    processes: List[Process]
    links_up: Callable[[], int]
    failures: Callable[[], int]  # How often a session has gone down, over both switches.

    def pids(self) -> List[int]:
        return [usage.descendants(process.pid)[-1] for process in self.processes]


@contextlib.contextmanager
def running_bfdd(rig: Rig, interval_ms: int, links: int) -> Iterator[Bfdd]:
    """On the rig's first `links` links."""
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(limit, 4096), limit))
    with _addressed(rig), contextlib.ExitStack() as cleanup:
        processes = []
        folders = [cleanup.enter_context(_folder()) for _ in rig.switches]
        for side, (switch, folder) in enumerate(zip(rig.switches, folders)):
            (folder / "conf").write_text("bfd\n" + "".join(
                f" peer {_address(link, 1 - side)}\n"
                f"  receive-interval {interval_ms}\n  transmit-interval {interval_ms}\n exit\n"
                for link in range(links)))
            processes.append(_start(
                cleanup, switch, folder, "/usr/lib/frr/bfdd", "--vty_port", "0",
                "--config_file", str(folder / "conf"), "--pid_file", str(folder / "pid"),
                "--vty_socket", str(folder), "--bfdctl", str(folder / "control"),
                "--socket", str(folder / "zebra")))

        def show(side: int, what: str) -> str:
            return rig.switches[side].namespace.call(
                "vtysh", "--vty_socket", str(folders[side]), "-d", "bfdd",
                "-c", f"show bfd {what} json").stdout

        yield Bfdd(processes,
                   lambda: show(1, "peers").replace(" ", "").count('"status":"up"'),
                   lambda: sum(peer["session-down"] for side in range(2)
                               for peer in json.loads(show(side, "peers counters"))))


def bfdd(rig: Rig, interval_ms: int, seconds: float) -> Cost:
    with running_bfdd(rig, interval_ms, len(rig.names)) as running:
        cost = _measure(rig, running.processes, running.links_up, seconds)
    return cost


def floor(rig: Rig, interval_ms: int, seconds: float, names: Sequence[str] = ()) -> float:
    """Its share of a core, for sending on each of `names`, or else on every port."""
    rounds = int(seconds * 1000 / interval_ms)
    children = []
    for switch in rig.switches:
        with switch.namespace.entered():
            children.append(subprocess.Popen(
                [str(BUILD / "tests" / "bench" / "floor"), str(interval_ms), str(rounds),
                 *(names or rig.names)], stdout=subprocess.PIPE, text=True))
    reports = [[int(word) for word in child.communicate()[0].split()] for child in children]
    sent, received, cpu_ns = map(sum, zip(*reports))
    # The one that ends first misses the other's last frames.
    if received < 0.9 * sent:
        raise RuntimeError(f"the floor received only {received} of {sent} frames")
    return float(100 * cpu_ns / 2 / (rounds * interval_ms * 1e6))
