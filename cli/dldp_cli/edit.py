"""Changing CONFIG_DB: check everything first, then write in one transaction."""

import copy
import time
from typing import Callable, Collection, Mapping, NamedTuple, Sequence

import click
import redis

from . import invocation, rules
from .database import Database, Instance
from .rules import Entries
from .settings import ACCEPT_KEY_TABLE, GLOBAL, GLOBAL_TABLE, PORT_TABLE
from .surroundings import remark
from .text import printable

# Changes the entries of one port, or of GLOBAL, in place.
Edit = Callable[[Entries, str], None]
Targets = Mapping[Instance, Sequence[str]]

TABLES = (GLOBAL_TABLE, PORT_TABLE, ACCEPT_KEY_TABLE)
PROBLEMS_SHOWN = 5
SAVE_PATIENCE_S = 30


class Change(NamedTuple):
    before: Entries
    after: Entries


class NotSaved(click.ClickException):
    exit_code = 3


def read_entries(config: Database) -> Entries:
    return {key: row for key, row in config.tables("DLDP*").items() if key[0] in TABLES}


def first_few(problems: Sequence[str]) -> list[str]:
    hidden = len(problems) - PROBLEMS_SHOWN
    return [*problems[:PROBLEMS_SHOWN], *[f"and {hidden} more"] * (hidden > 0)]


def _plan(instance: Instance, names: Sequence[str], edit: Edit, typed: Collection[str]) -> Change:
    """Only new problems stop a change, so that a broken entry can be mended a field at a time."""
    before = read_entries(instance.config)
    after = copy.deepcopy(before)
    for name in names:
        edit(after, name)
    old = set(rules.problems(before))
    found = dict.fromkeys([*rules.problems(after), *rules.exposures(before, after, typed)])
    if new := [instance.prefix + line for line in found if line not in old]:
        raise click.UsageError("\n".join([*first_few(new), "Nothing was changed."]))
    return Change(before, after)


def _queue(pipeline: "redis.client.Pipeline[str]", key: str, old: Mapping[str, str],
           new: Mapping[str, str]) -> None:
    if new and not old:
        pipeline.delete(key)  # It may exist, and not be a hash.
    if changed := [field for field in new if old.get(field) != new[field]]:
        pipeline.hset(key, mapping={field: new[field] for field in changed})
    if removed := [field for field in old if field not in new]:
        pipeline.hdel(key, *removed)


def _commit(instance: Instance, names: Sequence[str], edit: Edit, typed: Collection[str]) -> Change:
    """Starts again if someone else changes an entry between the check and the write."""
    config = instance.config
    with config.connection() as client, client.pipeline() as pipeline:
        while True:
            pipeline.watch(*config.keys("DLDP*"), *(config.key(table, name) for table in TABLES
                                                    for name in {GLOBAL, *names}))
            before, after = _plan(instance, names, edit, typed)
            pipeline.multi()
            for entry in sorted({*before, *after}):
                _queue(pipeline, config.key(*entry), before.get(entry, {}), after.get(entry, {}))
            try:
                pipeline.execute()
                return Change(before, after)
            except redis.WatchError:
                continue


def _save(config: Database) -> None:
    """On plain Linux, Redis's snapshot is the saved configuration."""
    deadline = time.monotonic() + SAVE_PATIENCE_S
    with config.connection() as client:
        while True:
            try:
                client.save()
                return
            except redis.RedisError as error:
                if "in progress" not in str(error) or time.monotonic() > deadline:
                    cause = printable(str(error)).strip() or "SAVE failed"
                    raise NotSaved("the change is in force, but will not survive a reboot: Redis "
                                   f"could not save it ({cause}). Redis's log says why.")
            time.sleep(0.1)


def preview(targets: Targets, edit: Edit, typed: Collection[str]) -> dict[Instance, Change]:
    """Checks a change, and writes nothing. `typed` holds the passkeys that the edit sets."""
    return {instance: _plan(instance, names, edit, typed) for instance, names in targets.items()}


def write(targets: Targets, edit: Edit, typed: Collection[str]) -> dict[Instance, Change]:
    preview(targets, edit, typed)
    changes = {instance: _commit(instance, names, edit, typed)
               for instance, names in targets.items()}
    for instance, change in changes.items():
        if remaining := rules.problems(change.after):
            remark(f"Warning: {instance.prefix}dldpmgrd still rejects "
                   + "\n  ".join(first_few(remaining)))
    return changes


def save(targets: Targets) -> None:
    if not invocation.is_sonic():
        for instance in targets:
            _save(instance.config)


def apply(targets: Targets, edit: Edit, typed: Collection[str] = ()) -> dict[Instance, Entries]:
    """Writes and saves. Returns the entries as they now are."""
    changes = write(targets, edit, typed)
    save(targets)
    return {instance: change.after for instance, change in changes.items()}
