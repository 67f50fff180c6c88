"""What dldporchd reports beside a port's status: who still uses it, and its `warning`."""

import shlex
from typing import Iterator

from ..model import Port
from .finding import Finding

# By the first word of an item in `still_used_by`.
REMEDIES = {
    "route": "remove that route, or let FRR or systemd-networkd own it, since they withdraw it. "
             "For an IPv4 multipath route it is enough to set "
             "net.ipv4.fib_multipath_use_neigh=1, unless the gateway's neighbor entry is static.",
    "bond": "give the bond a working member. If it has one that it does not use, take this port "
            "out of the bond until the repair.",
    "ovs-bond": "let the bond follow the port's state:",
}

# The headline, what follows from it, and the next step.
WARNINGS = {
    "foreign_dormant": (
        "another program keeps it dormant", "Bridges, teams and routing daemons do not use it.",
        "look for the program that manages its link mode, such as wpa_supplicant."),
    "ledger_unsaved": (
        "its state is not being saved", "Blocks work, but a restart may forget them.",
        "make room on that file system, or let dldporchd write there."),
    "no_egress_hook": (
        "the kernel has no nftables egress hook", "",
        "run Linux 5.17 or later, built with CONFIG_NETFILTER_EGRESS."),
    "bond_unchanged": (
        "its bond could not be changed", "It keeps retrying.", "remove the cause of that error."),
    "routes_unchecked": (
        "the routes could not be read", "Some may still lead into the blocked port.",
        "look for the port in `ip route show table all`."),
    "ovs_unchecked": (
        "Open vSwitch's settings could not be read",
        "A bond with bond-detect-mode=miimon would go on using the blocked port.",
        "see that `ovs-appctl bond/show` has the port disabled, or let dldporchd use that socket."),
}


def _still_used(port: Port) -> Finding:
    users = [item.partition(" ") for item in port.still_used_by.split("; ")]
    kinds = {kind: name for kind, _, name in users if kind in REMEDIES}
    command = ""
    if "ovs-bond" in kinds:
        command = f"ovs-vsctl remove port {shlex.quote(kinds['ovs-bond'])} other_config " \
                  "bond-detect-mode"
    return Finding(
        "still_used", "it is blocked, and traffic is still sent to it",
        f"It is used by: {port.still_used_by}. That traffic is lost.",
        " Also ".join(REMEDIES[kind] for kind in REMEDIES if kind in kinds), command=command)


def of_port(port: Port) -> Iterator[Finding]:
    if port.still_used_by:
        yield _still_used(port)
    if warning := port.enforcement_warning:
        headline, consequence, next_step = WARNINGS.get(warning, (warning, "", ""))
        detail = port.enforcement.get("warning_detail") or warning
        yield Finding(warning, headline, f"dldporchd reports: {detail}. {consequence}".strip(),
                      next_step)
