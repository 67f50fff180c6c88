"""The commands that change settings. Each exists twice: for GLOBAL, and for a list of ports."""

from typing import Callable, Mapping, Optional

import click

from . import edit, invocation, passkey, rules
from .commands import Command, SecretCommand
from .completion import Completed
from .ports import PORTS, Catalog
from .rules import Entries
from .settings import (ACCEPT_KEY, ACCEPT_KEY_TABLE, ADMIN_MODE, AUTH_MODE, GLOBAL, GLOBAL_TABLE,
                       PASSKEY, PORT_TABLE, SETTINGS, Setting, fold)
from .surroundings import remark
from .text import listing, printable


def _parse(setting: Setting, text: str) -> str:
    if (value := setting.parse(text)) is not None:
        return value
    # Someone who leaves out the mode has typed the passkey in its place.
    raise click.UsageError(f"no such auth_mode; allowed: {setting.allowed}"
                           if setting is AUTH_MODE else setting.complaint(text))


def _table_of(setting: Setting, name: str) -> str:
    if setting is ACCEPT_KEY:
        return ACCEPT_KEY_TABLE
    return GLOBAL_TABLE if name == GLOBAL else PORT_TABLE


class Selection:
    """The entries that a command acts on: those of `ports`, or else GLOBAL."""

    def __init__(self, ports: Optional[str], allow_new: bool = True, secret: bool = False) -> None:
        """With `secret`, `ports` may be a passkey that was typed in the wrong place."""
        self._absent: list[str] = []
        if ports is None:
            self.targets = {instance: [GLOBAL] for instance in invocation.instances()}
            return
        catalog = Catalog()
        try:
            self.targets = catalog.resolve(ports, allow_new)
        except click.UsageError:
            if not secret:
                raise
            raise click.UsageError(f"no such port; allowed: {listing(catalog.labels)}") from None
        self._absent = [name for names in self.targets.values() for name in names
                        if name not in catalog.owners]

    def has_passkey_for(self, mode: str) -> bool:
        """`simple` reuses only a key that is being sent in the clear already."""
        for instance, names in self.targets.items():
            entries = edit.read_entries(instance.config)
            keys = {rules.effective_settings(entries, name).get("passkey") for name in names}
            if None in keys or mode == "simple" and keys - set(rules.clear_keys(entries).values()):
                return False
        return True

    def write(self, *values: tuple[Setting, str]) -> list[Entries]:
        def put(entries: Entries, name: str) -> None:
            for setting, value in values:
                entries.setdefault((_table_of(setting, name), name), {})[setting.name] = value

        results = edit.apply(self.targets, put,
                             [value for setting, value in values if setting is PASSKEY])
        if self._absent:
            remark(f"Note: there is no Ethernet port {listing(self._absent)} now. "
                   "The settings will apply when it appears.")
        return list(results.values())


def _enable(ports: Optional[str] = None) -> None:
    for entries in Selection(ports).write((ADMIN_MODE, "enabled")):
        if rules.own_settings(entries, GLOBAL).get("admin_mode") != "enabled":
            remark("Note: DLDP is off globally. Turn it on with: "
                   + invocation.command("config", "enable"))
            return


def _disable(ports: Optional[str] = None) -> None:
    Selection(ports, allow_new=False).write((ADMIN_MODE, "disabled"))


def _set_auth_mode(mode: str, key: Optional[str], prompt: bool,
                   ports: Optional[str] = None) -> None:
    values = [(AUTH_MODE, _parse(AUTH_MODE, mode))]
    selection = Selection(ports, secret=True)
    if values[0][1] == "none":
        if key is not None or prompt:
            raise click.UsageError("auth_mode none takes no passkey")
    elif key is not None or prompt or not selection.has_passkey_for(values[0][1]):
        values.append((PASSKEY, _parse(PASSKEY, passkey.ask() if key is None else key)))
    selection.write(*values)


def _setter(setting: Setting) -> Callable[..., None]:
    def set_value(value: Optional[str], ports: Optional[str] = None) -> None:
        selection = Selection(ports, secret=setting.type == "secret")
        selection.write((setting, _parse(setting, passkey.ask() if value is None else value)))

    return set_value


def _unsetter(known: Mapping[str, Setting]) -> Callable[..., None]:
    def unset(words: tuple[str, ...], ports: Optional[str] = None) -> None:
        targets = Selection(ports, allow_new=False).targets
        # A field that dldpmgrd rejects as unknown can be removed too.
        present = {field for instance, names in targets.items()
                   for (_, name), row in edit.read_entries(instance.config).items()
                   if name in names for field in row}
        for word in words:
            if fold(word) not in known and word not in present:
                raise click.UsageError(f'no setting "{printable(word)}"; '
                                       f"allowed: {', '.join(known)}")

        def remove(entries: Entries, name: str) -> None:
            for word in words:
                setting = known.get(fold(word))
                row = entries.get((_table_of(setting or ADMIN_MODE, name), name), {})
                row.pop(word if word in row or not setting else setting.name, None)

        edit.apply(targets, remove)

    return unset


def _setting_command(setting: Setting, leading: list[click.Parameter]) -> click.Command:
    default = f" Default: {setting.default}." if setting.default else ""
    text = f"{setting.help}.\n\nAllowed: {setting.allowed}.{default}"
    choices = Completed("value", lambda: setting.choices)
    if setting is AUTH_MODE:
        return SecretCommand(
            setting.command, callback=_set_auth_mode,
            help=f"{text} Without KEY, the stored one is kept. You are asked if there is none, or "
            "if simple would begin to send it in the clear.",
            params=[*leading, click.Argument(["mode"], type=choices),
                    click.Argument(["key"], required=False),
                    click.Option(["--prompt"], is_flag=True, help="Ask for a new passkey.")])
    if setting.type == "secret":
        return SecretCommand(
            setting.command, callback=_setter(setting), help=f"{text} Without KEY, you are asked.",
            params=[*leading, click.Argument(["value"], metavar="[KEY]", required=False)])
    # So that -1 is a bad value, and not an unknown option.
    return Command(setting.command, {"ignore_unknown_options": True}, _setter(setting),
                   [*leading, click.Argument(["value"], type=choices)], help=text)


def add_commands(group: click.Group, table: str) -> None:
    """Adds enable, disable, unset, and one command for each other setting of the table."""
    def leading() -> list[click.Parameter]:
        return [click.Argument(["ports"], type=PORTS)] if table == PORT_TABLE else []

    known = {setting.command: setting for setting in SETTINGS
             if table in setting.tables or setting is ACCEPT_KEY}
    where = "on ports" if table == PORT_TABLE else "globally"
    group.add_command(Command("enable", None, _enable, leading(), help=f"Turn DLDP on {where}."))
    group.add_command(Command("disable", None, _disable, leading(), help=f"Turn DLDP off {where}."))
    group.add_command(Command(
        "unset", None, _unsetter(known),
        [*leading(), click.Argument(["words"], metavar="SETTING...", nargs=-1, required=True,
                                    type=Completed("setting", known.keys))],
        help="Follow the global setting again." if table == PORT_TABLE
        else "Return settings to their defaults."))
    for setting in known.values():
        if setting is not ADMIN_MODE:
            group.add_command(_setting_command(setting, leading()))
