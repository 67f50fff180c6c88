"""From what the operator typed (names, aliases, lists, ranges, `all`) to ports."""

import os
import re
from typing import Collection, Mapping

import click

from . import invocation, netdevs
from .completion import Completed
from .database import Instance
from .rules import PORT_NAME_RULE, is_port_name
from .settings import PORT_TABLE
from .text import listing, natural, printable

RANGE = re.compile(r"(.*?)([0-9]{1,9})-(?:\1)?([0-9]{1,9})")


def aliases_in_use(instance: Instance) -> dict[str, str]:
    """Each port's alias, if SONiC's naming mode asks for them."""
    if os.environ.get("SONIC_CLI_IFACE_MODE") != "alias":
        return {}
    rows = instance.config.tables(instance.config.key("PORT", "*"))
    return {name: printable(row["alias"]) for (_, name), row in rows.items() if row.get("alias")}


def _in_range(item: str, names: Mapping[str, str]) -> list[str]:
    match = RANGE.fullmatch(item)
    if not match:
        return []
    member = re.compile(re.escape(match[1]) + "([0-9]{1,9})")
    return [name for word, name in names.items() if (found := member.fullmatch(word))
            and int(match[2]) <= int(found[1]) <= int(match[3])]


def select(text: str, ports: Collection[str], aliases: Mapping[str, str], kind: str,
           allow_new: bool = False) -> list[str]:
    """A range means those of `ports` that lie in it: SONiC's numbers have gaps."""
    labels = {aliases.get(name, name): name for name in ports}
    words = {**{name: name for name in ports}, **labels}
    chosen: set[str] = set()
    for item in [text] if text in words else [part.strip() for part in text.split(",")]:
        if item in words:
            chosen.add(words[item])
        elif item == "all":
            chosen.update(ports)
        elif members := _in_range(item, labels) or _in_range(item, words):
            chosen.update(members)
        elif not allow_new or RANGE.fullmatch(item):
            raise click.UsageError(f'"{printable(item)}" matches no {kind}; '
                                   f"allowed: {listing(labels)}")
        elif (primary := netdevs.primary_name(item) or item) != item:
            raise click.UsageError(f'"{printable(item)}" is an altname; '
                                   f"allowed: the port's primary name, {printable(primary)}")
        elif not is_port_name(item):
            raise click.UsageError(f'"{printable(item)}" is not a port name; '
                                   f"allowed: {PORT_NAME_RULE}")
        else:
            chosen.add(item)
    return sorted(chosen, key=natural)


class Catalog:
    """Every port that can be configured, and the instance that it belongs to."""

    def __init__(self) -> None:
        self.instances = invocation.instances()
        self.owners: dict[str, Instance] = {}
        self.aliases: dict[str, str] = {}
        # Linux may be configured before a netdev exists. SONiC's YANG model forbids that.
        self.is_open = not invocation.is_sonic()
        for instance in self.instances:
            present = self._names(instance, "PORT")
            if present or instance.namespace:
                self.is_open = False
            elif self.is_open:
                present = [name for name in netdevs.ethernet_ports() if is_port_name(name)]
            self.owners.update(dict.fromkeys(present + self._names(instance, PORT_TABLE), instance))
            self.aliases.update(aliases_in_use(instance))

    @property
    def labels(self) -> list[str]:
        return [self.aliases.get(name, name) for name in self.owners]

    @staticmethod
    def _names(instance: Instance, table: str) -> list[str]:
        prefix = instance.config.key(table, "")
        return [key[len(prefix):] for key in instance.config.keys(prefix + "*")]

    def resolve(self, text: str, allow_new: bool) -> dict[Instance, list[str]]:
        targets: dict[Instance, list[str]] = {}
        for name in select(text, self.owners, self.aliases, "port", allow_new and self.is_open):
            targets.setdefault(self.owners.get(name, self.instances[0]), []).append(name)
        if not targets:
            raise click.UsageError("this device has no ports")
        return targets


PORTS = Completed("ports", lambda: ["all", *Catalog().labels])
