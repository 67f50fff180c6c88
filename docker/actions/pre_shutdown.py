#!/usr/bin/python3
"""SONiC runs this before it stops the container, which in a warm reboot it does with SIGKILL."""

import os
import subprocess
import sys

from container import supervisorctl, sync_feature_state


def main() -> int:
    # On SIGTERM it says goodbye, so that the peers keep forwarding.
    status = subprocess.call(supervisorctl("stop", "dldpsyncd"))
    # Any doubt counts as a restart, across which blocks must stay.
    if sync_feature_state() not in ("disabled", "always_disabled"):
        return status

    # Nothing is coming back to release a port whose fibre is mended.
    subprocess.call(supervisorctl("stop", "all"))
    return subprocess.call(["dldporchd", "--platform", "sonic", "--release",
                            "--db-config", os.environ["DLDP_DB_CONFIG"],
                            "--log", os.environ["DLDP_LOG"]])


if __name__ == "__main__":
    sys.exit(main())
