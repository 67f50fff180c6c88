"""A kernel whose nftables has no egress hook, as far as dldporchd can tell."""

import subprocess
from pathlib import Path

PROBE = 'table netdev probe { chain probe { type filter hook egress device "lo" priority 0; }; }'


def has_egress_hook(namespace):
    return namespace.call("nft", "--check", PROBE).returncode == 0


def remove_egress_hook(switch):
    """A kernel that really lacks it needs no stand-in."""
    if not has_egress_hook(switch.namespace):
        return
    library = switch.directory / "no-egress-hook.so"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library,
                    Path(__file__).with_name("no-egress-hook.c")], check=True)
    switch.orchd.stop()
    switch.orchd.environment = {**switch.orchd.environment, "LD_PRELOAD": str(library),
                                "ASAN_OPTIONS": "verify_asan_link_order=0"}
    switch.orchd.start()
