"""DLDP's entries in the form of SONiC's config_db.json, both ways."""

import json
import re
from typing import Any, Iterator

from . import jsonfile
from .edit import TABLES, first_few
from .jsonfile import Members
from .rules import PLACEHOLDER, PORT_NAME_RULE, Entries, is_port_name
from .settings import ACCEPT_KEY_TABLE, GLOBAL, GLOBAL_TABLE, Setting, fields_of
from .text import natural

# Longer than any key, so that no other loader can put it in force either.
MASK = "(hidden: --show-keys prints it, and loading this keeps the stored one)"

_COMMON_MASK = "****"  # What other tools, and people, put in place of a key.


def is_secret(table: str, field: str) -> bool:
    """An unknown field may be a misspelt passkey."""
    setting = fields_of(table).get(field)
    return setting is None or setting.type == "secret"


def render(entries: Entries, show_keys: bool) -> str:
    document: dict[str, dict[str, dict[str, str]]] = {}
    for table, name in sorted(entries, key=lambda key: (TABLES.index(key[0]), natural(key[1]))):
        document.setdefault(table, {})[name] = {
            field: MASK if is_secret(table, field) and not show_keys else value
            for field, value in sorted(entries[table, name].items()) if field != PLACEHOLDER}
    return json.dumps(document, indent=4)


def _is_ours(name: str) -> bool:
    return name.strip().upper().startswith("DLDP")


def _is_text(value: str) -> bool:
    """Escapes for single bytes are what `render` makes of a key that is not UTF-8."""
    return not re.search(f"[{jsonfile.UNDECODED}\ud800-\udc7f\udd00-\udfff]", value)


def _value(setting: Setting, given: Any) -> str:
    """The form in which it is stored, or MASK. Raises ValueError."""
    if not isinstance(given, (str, bool)):
        raise ValueError(f"{setting.name} is not a word or a number; allowed: {setting.allowed}")
    text = given if isinstance(given, str) else json.dumps(given)
    if setting.type == "secret":
        if text in (MASK, _COMMON_MASK):
            return MASK
        if not _is_text(text):
            raise ValueError(f"{setting.name} is not Unicode text; save the file as UTF-8")
    value = setting.parse(re.sub(r"\.0+$", "", text) if setting.type == "number" else text)
    if value is None:
        raise ValueError(setting.complaint(text))
    return value


class _Reader:
    """Goes on after a problem, so that one run reports several."""

    def __init__(self) -> None:
        self.entries: Entries = {}
        self.problems: list[str] = []

    def _members(self, place: str, node: Any) -> Iterator[tuple[str, Any]]:
        if not isinstance(node, Members):
            self.problems.append(f"{place} must be an object, in braces")
            return
        seen = set()
        for name, value in node:
            if name in seen:
                self.problems.append(f'{place}: "{name[:40]}" is given twice')
            seen.add(name)
            yield name, value

    def _read_entry(self, table: str, name: str, node: Any) -> None:
        known = fields_of(table)
        row = self.entries[table, name] = {}
        for field, given in self._members(f"{table}|{name}", node):
            try:
                if field in known:
                    row[field] = _value(known[field], given)
                elif field != PLACEHOLDER:
                    raise ValueError(f'unknown field "{field[:40]}"; allowed: {", ".join(known)}')
            except ValueError as error:
                self.problems.append(f"{table}|{name}: {error}")

    def _read_table(self, table: str, node: Any) -> None:
        takes_global = table in (GLOBAL_TABLE, ACCEPT_KEY_TABLE)
        takes_ports = table != GLOBAL_TABLE
        allowed = [GLOBAL] * takes_global + [f"a port's name, of {PORT_NAME_RULE}"] * takes_ports
        for name, fields in self._members(table, node):
            if takes_global and name == GLOBAL or takes_ports and is_port_name(name):
                self._read_entry(table, name, fields)
            else:
                self.problems.append(f'{table}: no entry may be named "{name[:40]}"; '
                                     f"allowed: {', or '.join(allowed)}")

    def read(self, root: Any) -> None:
        """What looks like ours is never ignored: --replace would remove the real thing."""
        if isinstance(root, Members):
            self.problems += [f'"{name[:40]}" holds {inner}, which belongs at the top level'
                              for name, node in root if isinstance(node, Members)
                              for inner, fields in node if inner in TABLES and _is_table(fields)]
            root = Members(member for member in root if _is_ours(member[0]))
        for table, node in self._members("the top level", root):
            if table in TABLES:
                self._read_table(table, node)
            else:
                self.problems.append(f'unknown table "{table[:40]}"; allowed: {", ".join(TABLES)}')


def _is_table(node: Any) -> bool:
    """As opposed to an entry of another table, such as an ACL that is named DLDP."""
    return isinstance(node, Members) and any(isinstance(value, Members) for _, value in node)


def load(path: str) -> Entries:
    """Every value is checked by itself. A hidden key is MASK."""
    reader = _Reader()
    reader.read(jsonfile.read(path))
    if reader.problems:
        raise jsonfile.BadInput(path, *first_few(reader.problems))
    return reader.entries
