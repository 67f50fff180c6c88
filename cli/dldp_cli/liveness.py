"""Which daemons run. They write no heartbeat, but each talks to Redis every second, by name."""

from typing import Optional

import redis

from .database import Instance
from .text import number

RUNNING = "running"
STOPPED = "not running"
STUCK = "not responding"
UNKNOWN = "unknown"
DOWN = (STOPPED, STUCK)

IDLE_MAX_S = 10

# Ends the name of a connection whose writes Redis refuses.
REFUSED_SUFFIX = ":refused"

# What it means for the operator when each one is down.
CONSEQUENCES = {
    "dldpmgrd": "configuration changes are not applied",
    "dldpsyncd": "links are not being checked, and port states are only the last known",
    "dldporchd": "no port is being blocked or released",
}


def _connections(instance: Instance) -> Optional[list[dict[str, str]]]:
    with instance.state.connection() as client:
        try:
            return client.client_list()
        except redis.ResponseError:
            return None


def daemons(instance: Instance) -> dict[str, str]:
    connections = _connections(instance)
    if connections is None:
        return dict.fromkeys(CONSEQUENCES, UNKNOWN)

    def status(daemon: str) -> str:
        idle = [number(connection.get("idle")) for connection in connections or []
                if connection.get("name") in (daemon, daemon + REFUSED_SUFFIX)
                and number(connection.get("db")) == instance.state.id]
        if not idle:
            return STOPPED
        return RUNNING if min(idle) <= IDLE_MAX_S else STUCK

    return {daemon: status(daemon) for daemon in CONSEQUENCES}


def writes_are_refused(instance: Instance) -> bool:
    """Whether a daemon has something to say that STATE_DB's server will not take."""
    names = {daemon + REFUSED_SUFFIX for daemon in CONSEQUENCES}
    ids = {instance.state.id, instance.appl.id, instance.counters.id}
    return any(connection.get("name") in names and number(connection.get("db")) in ids
               for connection in _connections(instance) or [])


def is_from_snapshot(instance: Instance, server_id: str) -> bool:
    """Whether rows with this id were written before Redis restarted."""
    with instance.state.connection() as client:
        try:
            return bool(server_id) and server_id != str(client.info("server").get("run_id"))
        except redis.ResponseError:
            return False
