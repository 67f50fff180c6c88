#!/usr/bin/python3
"""Our part of `show techsupport`. SONiC masks nothing in it, so it must hold no passkey."""

import json
import subprocess
from typing import Dict, Sequence, Set

import redis

from container import DATABASE_ERRORS, connect, supervisorctl

COMMAND_TIMEOUT_S = 30

KEYS = {
    "CONFIG_DB": ["DLDP*"],
    "APPL_DB": ["DLDP_*", "*ACL_*:DLDPORCHD_*", "LAG_MEMBER_TABLE:*", "PORT_TABLE:PortInitDone"],
    "STATE_DB": ["DLDP_*", "ACL_*|DLDPORCHD_*", "ACL_STAGE_CAPABILITY_TABLE|*", "WARM_RESTART_*"],
    "COUNTERS_DB": ["DLDP_*", "CRM:ACL_STATS:*"],
}


def output_of(command: Sequence[str]) -> str:
    try:
        return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              errors="backslashreplace", timeout=COMMAND_TIMEOUT_S).stdout
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"failed: {error}"


def public_settings() -> Set[str]:
    """Only these are shown, because a key may have been typed under a misspelt name."""
    try:
        tables = json.loads(output_of(["dldpmgrd", "--describe-settings"]))
    except ValueError:
        return set()
    return {name for settings in tables.values() for name, setting in settings.items()
            if setting["type"] != "secret"}


def masked(row: Dict[str, str], public: Set[str]) -> Dict[str, str]:
    return {name: value if name in public else "<hidden>" for name, value in row.items()}


def print_database(name: str, public: Set[str]) -> None:
    database = connect(name)
    for key in sorted({key for pattern in KEYS[name]
                       for key in database.scan_iter(pattern, count=1000)}):
        try:
            row = database.hgetall(key)
        except redis.ResponseError:
            print(key, "is not a hash")
            continue
        print(key, json.dumps(masked(row, public) if name == "CONFIG_DB" else row, sort_keys=True))


def main() -> None:
    for command in (["dldpmgrd", "--version"], supervisorctl("status"),
                    ["nft", "list", "table", "netdev", "dldp"],
                    ["nft", "list", "table", "netdev", "dldp_reflector"],
                    ["ip", "-oneline", "link"]):
        print(f"=== {' '.join(command)}\n{output_of(command)}")

    public = public_settings()
    for name in KEYS:
        print(f"=== {name}")
        try:
            print_database(name, public)
        except DATABASE_ERRORS as error:
            print(f"failed: {error}")
        print()


if __name__ == "__main__":
    main()
