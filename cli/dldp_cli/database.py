"""Connections to Redis. SONiC's host has redis-py too, so one path serves both platforms."""

import contextlib
import os
from pathlib import Path
from typing import Iterable, Iterator

import click
import redis

from . import dbconfig
from .text import printable

Row = dict[str, str]

TIMEOUT_S = 30


class Unavailable(click.ClickException):
    """Redis is down, frozen or unwilling, through no fault of whoever asked."""


def _wants_socket(address: dbconfig.Address) -> bool:
    """As the daemons do, fall back to TCP only if the socket is closed to us."""
    path = address.socket_path
    if not path or not address.hostname:
        return bool(path)
    try:
        os.stat(path)
    except OSError as error:
        return not isinstance(error, PermissionError)
    return os.access(path, os.W_OK)


def _parse_client_list(reply: str, **_options: object) -> list[Row]:
    """redis-py's own parser fails if the path of the server's socket has a space."""
    return [dict(word.partition("=")[::2] for word in line.split()) for line in reply.splitlines()]


class Database:
    def __init__(self, address: dbconfig.Address) -> None:
        local = _wants_socket(address)
        self.name = address.name
        self.id = address.id
        self.separator = address.separator
        self._place = address.socket_path if local else f"{address.hostname}:{address.port}"
        self._client = redis.Redis(
            host=address.hostname, port=address.port, db=address.id,
            unix_socket_path=address.socket_path if local else None, socket_timeout=TIMEOUT_S,
            decode_responses=True, encoding_errors="surrogateescape")
        self._client.response_callbacks["CLIENT LIST"] = _parse_client_list

    @contextlib.contextmanager
    def connection(self) -> Iterator["redis.Redis[str]"]:
        """Turns Redis's errors into one line for the operator."""
        try:
            yield self._client
        except (redis.RedisError, OSError, ValueError) as error:
            # A ValueError is an address that cannot be encoded, or a reply that is not Redis's.
            # redis-py quotes the command that failed, and that may hold a passkey.
            cause = str(error).rpartition("caused error: ")[2].partition(", with args")[0]
            message = printable(f"cannot use {self.name} at {self._place}: {cause.rstrip('.')}.")
            if "Permission denied" in cause:
                raise click.ClickException(f"{message} Run the command as root.")
            raise Unavailable(message)

    def key(self, *parts: str) -> str:
        return self.separator.join(parts)

    def keys(self, pattern: str) -> list[str]:
        with self.connection() as client:
            return sorted(set(client.scan_iter(pattern, count=5000)))

    def rows(self, keys: Iterable[str]) -> dict[str, Row]:
        """The hashes among these keys, exactly as stored, all from one instant."""
        wanted = list(keys)

        def read(client: "redis.Redis[str]", transaction: bool) -> list[object]:
            with client.pipeline(transaction) as pipeline:
                for key in wanted:
                    pipeline.hgetall(key)
                return pipeline.execute(raise_on_error=False)

        with self.connection() as client:
            try:
                replies = read(client, transaction=True)
            except redis.ResponseError:
                # A full server refuses even a transaction that only reads.
                replies = read(client, transaction=False)
            for reply in replies:
                if isinstance(reply, redis.RedisError) and "WRONGTYPE" not in str(reply):
                    raise reply
        return {key: row for key, row in zip(wanted, replies) if isinstance(row, dict) and row}

    def tables(self, pattern: str) -> dict[tuple[str, str], Row]:
        """The matching hashes, by table and name."""
        rows = self.rows(self.keys(pattern))
        return {(key.partition(self.separator)[0], key.partition(self.separator)[2]): row
                for key, row in rows.items()}


class Instance:
    """The databases of one set of daemons: a box, or one ASIC of it."""

    def __init__(self, namespace: str, path: Path) -> None:
        addresses = dbconfig.load(path)
        self.namespace = namespace
        self.prefix = f"{namespace}: " if namespace else ""  # For messages.
        self.config = Database(addresses["CONFIG_DB"])
        self.appl = Database(addresses["APPL_DB"])
        self.state = Database(addresses["STATE_DB"])
        self.counters = Database(addresses["COUNTERS_DB"])
