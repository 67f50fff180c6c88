"""`config dldp load` and `show dldp running-config`."""

from typing import Iterator, Mapping

import click

from . import configfile, edit, invocation
from .configfile import MASK
from .database import Instance, Row
from .edit import TABLES, Change
from .jsonfile import BadInput
from .ports import Catalog
from .rules import PLACEHOLDER, Entries
from .settings import ACCEPT_KEY_TABLE, GLOBAL, PASSKEY, fields_of
from .surroundings import emit, remark
from .text import listing, natural, printable


def _targets(path: str, wanted: Entries, catalog: Catalog,
             replace: bool) -> dict[Instance, list[str]]:
    targets = {instance: {GLOBAL} for instance in catalog.instances}
    for table, name in wanted:
        if name == GLOBAL:
            continue
        if name not in catalog.owners and not catalog.is_open:
            raise BadInput(path, f"{table}|{name}: no such port; "
                                 f"allowed: {listing(catalog.owners)}")
        targets[catalog.owners.get(name, catalog.instances[0])].add(name)
    if replace:
        for instance, names in targets.items():
            names.update(name for _, name in edit.read_entries(instance.config))
    return {instance: sorted(names) for instance, names in targets.items()}


def _merged(table: str, stored: Row, given: Row, replace: bool) -> Row:
    """A value that means the same keeps its spelling, so that nothing is written for it."""
    row = {field: text for field, text in stored.items() if not replace or field == PLACEHOLDER}
    for field, value in given.items():
        is_same = field in stored and value in (MASK, fields_of(table)[field].parse(stored[field]))
        row[field] = stored[field] if is_same else value
    return row


def _editor(path: str, wanted: Entries, replace: bool) -> edit.Edit:
    def put(entries: Entries, name: str) -> None:
        for key in ((table, name) for table in TABLES):
            stored = entries.get(key, {})
            if MASK in wanted.get(key, {}).values() and PASSKEY.name not in stored:
                raise BadInput(path, f"{'|'.join(key)}: passkey is hidden, and none is stored; "
                                     "write the key in its place")
            if key in wanted:
                entries[key] = _merged(key[0], stored, wanted[key], replace)
            elif replace:
                entries.pop(key, None)

    return put


def _field_changes(table: str, old: Row, new: Row) -> Iterator[str]:
    for field in sorted(field for field in {*old, *new} if old.get(field) != new.get(field)):
        if configfile.is_secret(table, field):
            yield f"{field} " + ("removed" if field not in new else
                                 "changed" if field in old else "set")
        else:
            yield f"{field} {old.get(field, '(unset)')} -> {new.get(field, '(unset)')}"


def _describe(changes: Mapping[Instance, Change], check: bool) -> str:
    lines = [printable(f"{instance.prefix}{'|'.join(key)}: {line}")
             for instance, (before, after) in changes.items()
             for key in sorted({*before, *after},
                               key=lambda key: (TABLES.index(key[0]), natural(key[1])))
             for line in _field_changes(key[0], before.get(key, {}), after.get(key, {}))]
    count = f"{len(lines)} setting{'s' * (len(lines) > 1)}" if lines else "Nothing"
    return "\n".join([*lines, f"{count} {'would change' if check else 'changed'}."])


def load(path: str, replace: bool, check: bool) -> None:
    wanted = configfile.load(path)
    catalog = Catalog()
    targets = _targets(path, wanted, catalog, replace)
    typed = [row[PASSKEY.name] for (table, _), row in wanted.items()
             if table != ACCEPT_KEY_TABLE and PASSKEY.name in row]

    act = edit.preview if check else edit.write
    changes = act(targets, _editor(path, wanted, replace), typed)
    try:
        emit(_describe(changes, check))
    finally:
        # Even if nothing changed: an earlier load may have failed to save.
        if not check:
            edit.save(targets)
    if not wanted:
        remark("Note: the file has no DLDP settings.")
    if absent := {name for _, name in wanted} - {GLOBAL, *catalog.owners}:
        remark(f"Note: there is no Ethernet port {listing(absent)} now. "
               "The settings will apply when it appears.")


def running_config(show_keys: bool) -> str:
    """The ASICs of a switch make one file, as long as loading it would change none of them."""
    parts = [edit.read_entries(instance.config) for instance in invocation.instances()]
    whole = {key: row for part in parts for key, row in part.items()}
    if any(part.get(key) != row for part in parts for key, row in whole.items()
           if key in part or key[1] == GLOBAL):
        raise click.UsageError("the ASICs have different global settings; choose one with -n")
    return configfile.render(whole, show_keys)
