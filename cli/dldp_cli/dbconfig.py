"""SONiC's database_config.json, and the database_global.json that lists a switch's ASICs."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any, Optional

import click

from .text import number, printable

SONIC_PATH = Path("/var/run/redis/sonic-db/database_config.json")
LINUX_PATH = Path("/etc/dldp/database_config.json")

DATABASES = ("CONFIG_DB", "APPL_DB", "STATE_DB", "COUNTERS_DB")
FILE_MAX = 1 << 20


class BadFile(click.ClickException):
    def __init__(self, path: Path, problem: str) -> None:
        super().__init__(printable(f"{path}: {problem}"))


@dataclasses.dataclass(frozen=True)
class Address:
    name: str
    id: int
    separator: str
    socket_path: str
    hostname: str
    port: int


def default_path() -> Path:
    return SONIC_PATH if os.path.exists(SONIC_PATH) else LINUX_PATH


def _read(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            data = file.read(FILE_MAX)
    except OSError as error:
        raise BadFile(path, f"{error.strerror}. This file says where Redis is")
    except ValueError:
        raise BadFile(path, "not a possible file name")
    if len(data) == FILE_MAX:
        raise BadFile(path, "larger than 1 MiB")
    if b"\0" in data:
        raise BadFile(path, "line 1: this looks like UTF-16; save the file as UTF-8")
    try:
        return json.loads(data.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise BadFile(path, f"line {line}: not UTF-8")
    except json.JSONDecodeError as error:
        raise BadFile(path, f"line {error.lineno}: {error.msg}")
    except (RecursionError, ValueError):
        raise BadFile(path, "nested too deeply, or a number is too long")


def _get(node: Any, *keys: str) -> Any:
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node


def _text(node: Any, key: str) -> str:
    value = _get(node, key)
    return value if isinstance(value, str) else ""


def _uint16(node: Any, key: str) -> Optional[int]:
    """People quote numbers, and SONiC's own readers allow it."""
    text = str(_get(node, key))
    return number(text) if text.isascii() and text.isdigit() and number(text) < 1 << 16 else None


def _address(path: Path, root: Any, name: str) -> Address:
    database = _get(root, "DATABASES", name)
    if not isinstance(database, dict):
        raise BadFile(path, f"DATABASES.{name} is missing")
    if (database_id := _uint16(database, "id")) is None:
        raise BadFile(path, f"DATABASES.{name}.id must be a number from 0 to 65535")
    if (separator := _text(database, "separator")) not in ("|", ":"):
        raise BadFile(path, f'DATABASES.{name}.separator must be "|" or ":"')

    server = _text(database, "instance")
    instance = _get(root, "INSTANCES", server)
    if not isinstance(instance, dict):
        raise BadFile(path, f'DATABASES.{name}.instance is "{server}", which is not in INSTANCES')
    port = _uint16(instance, "port") or 0
    address = Address(name, database_id, separator, _text(instance, "unix_socket_path"),
                      _text(instance, "hostname") if port else "", port)
    if not address.socket_path and not address.hostname:
        raise BadFile(path, f"INSTANCES.{server} needs unix_socket_path, "
                            "or hostname and a port from 1 to 65535")
    return address


def load(path: Path) -> dict[str, Address]:
    root = _read(path)
    return {name: _address(path, root, name) for name in DATABASES}


def namespaces(path: Path) -> dict[str, Path]:
    """The file of each ASIC namespace. A box with one ASIC, or none, has the namespace ""."""
    index = path.parent / "database_global.json"
    if not os.path.exists(index):
        return {"": path}
    includes = _get(_read(index), "INCLUDES")
    if not isinstance(includes, list):
        raise BadFile(index, "INCLUDES must be a list")
    # An entry with container_name is a DPU's, and one without a namespace is the host's.
    return {printable(_text(entry, "namespace")): path.parent / _text(entry, "include")
            for entry in includes
            if _text(entry, "namespace") and not _text(entry, "container_name")} or {"": path}
