"""The `dldp` entry in SONiC's commands."""

import functools
import importlib
from typing import Any, Optional

import click


class Deferred(click.Command):
    """SONiC imports every plugin for every command, so ours loads nothing until it is used."""

    def __init__(self, module: str, summary: str) -> None:
        super().__init__("dldp", help=summary)
        self._module = module

    def make_context(self, info_name: Optional[str], args: list[str],
                     parent: Optional[click.Context] = None, **extra: Any) -> click.Context:
        group: click.Group = importlib.import_module(f".{self._module}", __package__).group
        return group.make_context(info_name, args, parent, **extra)


def release_after(root: click.Group, *path: str) -> None:
    """Follows one of SONiC's commands, if it has it, with a look for ports that stay blocked with
    the feature off. SONiC has no hook for a feature that is disabled while its container is
    stopped, as every container is during a reload."""
    command: Any = root
    for name in path:
        command = getattr(command, "commands", {}).get(name)
    callback: Any = getattr(command, "callback", None)
    if not callback:
        return

    @functools.wraps(callback)
    def followed(*args: Any, **kwargs: Any) -> Any:
        result = callback(*args, **kwargs)
        importlib.import_module(".release", __package__).release_if_abandoned()
        return result

    command.callback = followed
