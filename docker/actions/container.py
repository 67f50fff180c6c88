"""What the container's actions share. The DLDP_* variables come from the Dockerfile."""

import contextlib
import json
import os
from pathlib import Path
from typing import List, Optional

import redis

TIMEOUT_S = 5
FEATURE = "FEATURE|dldp"

# What can go wrong between reading database_config.json and getting a reply.
DATABASE_ERRORS = (redis.RedisError, OSError, ValueError, KeyError)


def connect(name: str, on_host: bool = False) -> "redis.Redis[str]":
    """A client of one of SONiC's databases, each of which may be on its own server. On a multi-ASIC
    switch, the host has other databases than our ASIC."""
    host_directory = Path(os.environ["DLDP_HOST_REDIS_DIR"])
    path = Path(os.environ["DLDP_DB_CONFIG"])
    if on_host:
        path = host_directory / "sonic-db" / "database_config.json"
    config = json.loads(path.read_text("utf-8"))
    database = config["DATABASES"][name]
    server = config["INSTANCES"][database["instance"]]
    socket_path = server.get("unix_socket_path") or None
    if on_host:
        socket_path = str(host_directory / Path(server["unix_socket_path"]).name)
    return redis.Redis(unix_socket_path=socket_path,
                       host=server.get("hostname", ""), port=server.get("port", 0),
                       db=database["id"], socket_timeout=TIMEOUT_S,
                       decode_responses=True, encoding_errors="backslashreplace")


def sync_feature_state() -> Optional[str]:
    """Returns the state that SONiC acts on, which is the host's, or None if it cannot be read.

    The package manager gives an ASIC's CONFIG_DB no state, and `config feature state` refuses to
    work until all agree. So this also copies it there."""
    state = None
    with contextlib.suppress(*DATABASE_ERRORS):
        state = connect("CONFIG_DB", on_host=True).hget(FEATURE, "state")
        if state and os.environ.get("NAMESPACE_ID"):
            connect("CONFIG_DB").hset(FEATURE, "state", state)
    return state


def supervisorctl(*words: str) -> List[str]:
    """The command line."""
    return ["supervisorctl", "--serverurl", f"unix://{os.environ['DLDP_RUN_DIR']}/supervisor.sock",
            *words]
