"""What dldpmgrd would reject, worked out before anything is written."""

import re
from typing import Collection, Iterator, Mapping

from .settings import (ACCEPT_KEY_TABLE, CLASSIC_KEY_MAX, GLOBAL, GLOBAL_TABLE, KEY_MAX, PORT_TABLE,
                       fields_of, size)
from .text import printable

# The DLDP part of CONFIG_DB: fields by table and name.
Entries = dict[tuple[str, str], dict[str, str]]

PLACEHOLDER = "NULL"  # SONiC's field for an entry that has no other.

PORT_NAME_RULE = '1 to 15 printable ASCII characters, without spaces or / : " * \\'
_EXPOSED = ("the passkey is set for a digest mode, and auth_mode simple would send it in the "
            "clear; allowed: another key")
_UNTYPED = ("auth_mode simple would send a stored passkey in the clear; allowed: a key that is "
            "given together with that mode")


def is_port_name(name: str) -> bool:
    return bool(re.fullmatch(r'(?:(?![/:"*\\])[!-~]){1,15}', name)) and name != GLOBAL


def own_settings(entries: Entries, name: str) -> dict[str, str]:
    """The good fields of a port's entry or the global one. Its second key is `accept_key`."""
    own = {}
    for table in (GLOBAL_TABLE if name == GLOBAL else PORT_TABLE, ACCEPT_KEY_TABLE):
        known = fields_of(table)
        for field, text in entries.get((table, name), {}).items():
            if field in known and (value := known[field].parse(text)) is not None:
                own["accept_key" if table == ACCEPT_KEY_TABLE else field] = value
    return own


def _uses_digest(settings: Mapping[str, str]) -> bool:
    return settings.get("auth_mode", "none") not in ("none", "simple")


def effective_settings(entries: Entries, name: str) -> dict[str, str]:
    inherited, own = own_settings(entries, GLOBAL), own_settings(entries, name)
    if "passkey" in own:
        inherited.pop("accept_key", None)
    if own.get("auth_mode") == "simple" and _uses_digest(inherited):
        inherited.pop("passkey", None)
    return {**inherited, **own}


def _every_effective(entries: Entries) -> dict[str, dict[str, str]]:
    ports = (name for (table, name), row in entries.items() if table == PORT_TABLE and row)
    return {name: effective_settings(entries, name) for name in (GLOBAL, *ports)}


def clear_keys(entries: Entries) -> dict[str, str]:
    """The keys that go on the wire as they are, by port or GLOBAL."""
    return {name: settings["passkey"] for name, settings in _every_effective(entries).items()
            if settings.get("auth_mode") == "simple" and "passkey" in settings}


def _digest_keys(entries: Entries) -> set[str]:
    return {settings[field] for settings in _every_effective(entries).values()
            for field in ("passkey", "accept_key") if field in settings and _uses_digest(settings)}


def exposures(before: Entries, after: Entries, typed: Collection[str]) -> list[str]:
    """Where a change would put a secret on the wire. Nothing says what a stored key was set for, so
    only one that the operator has just `typed` may begin to go out in the clear."""
    public = set(clear_keys(before).values())
    secret = _digest_keys(before)
    return [f"{printable(name)}: " + (_EXPOSED if key in secret else _UNTYPED)
            for name, key in clear_keys(after).items()
            if key not in public and (key in secret or key not in typed)]


def _field_problems(table: str, fields: Mapping[str, str]) -> Iterator[str]:
    known = fields_of(table)
    for field, text in fields.items():
        if field in known and known[field].parse(text) is None:
            yield known[field].complaint(text)
        elif field not in known and field != PLACEHOLDER:
            yield f'unknown field "{printable(field[:40])}"'


def _auth_problems(settings: Mapping[str, str]) -> Iterator[str]:
    mode = settings.get("auth_mode", "none")
    limit = KEY_MAX if mode == "hmac-sha256" else CLASSIC_KEY_MAX
    if mode == "none":
        return
    if "passkey" not in settings:
        yield (f"passkey is missing; auth_mode {mode} needs 1 to {limit} bytes"
               + ", and inherits no key that is set for a digest mode" * (mode == "simple"))
    for field in ("passkey", "accept_key"):
        if size(settings.get(field, "")) > limit:
            yield f"{field} is too long; allowed: 1 to {limit} bytes for auth_mode {mode}"
    if mode == "hmac-sha256" and settings.get("extensions") == "off":
        yield 'extensions is "off"; allowed with auth_mode hmac-sha256: auto'


def problems(entries: Entries) -> list[str]:
    """One line for each, the global ones first."""
    found = [(name, problem) for (table, name), fields in entries.items()
             for problem in _field_problems(table, fields)]
    shared = list(_auth_problems(own_settings(entries, GLOBAL)))
    found += [(GLOBAL, problem) for problem in shared]

    owners: dict[str, list[str]] = {}
    for name in (name for (table, name), row in entries.items() if table == PORT_TABLE and row):
        settings = effective_settings(entries, name)
        found += [(name, problem) for problem in _auth_problems(settings) if problem not in shared]
        if "port_id" in settings:
            owners.setdefault(settings["port_id"], []).append(name)
    found += [(name, f"port_id {port_id} is not unique; allowed: 1 to 9999, one port for each")
              for port_id, names in owners.items() if len(names) > 1 for name in names]

    secret = _digest_keys(entries)
    found += [(name, _EXPOSED) for name, key in clear_keys(entries).items() if key in secret]

    found.sort(key=lambda item: item[0] != GLOBAL)
    return [f"{printable(name)}: {problem}" for name, problem in found]
