"""What all our commands have in common: -n, and SONiC's abbreviations."""

from typing import Any, Optional

import click

from .completion import support_click_7
from .invocation import namespace_parameter
from .settings import fold
from .surroundings import guarded


class Command(click.Command):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.params.append(namespace_parameter())
        support_click_7(self.params)


class SecretCommand(Command):
    """click quotes the words that it cannot parse, and here they may be a passkey."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.MissingParameter:
            raise
        except click.UsageError:
            raise click.UsageError("unexpected arguments. Quote a passkey that has spaces, and put "
                                   "-- before one that starts with a dash", ctx) from None


class Group(click.Group):
    """A subcommand may be abbreviated, or spelt like its CONFIG_DB field."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.params.append(namespace_parameter())
        support_click_7(self.params)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with guarded():  # --help prints from here.
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        """Every command of ours runs inside this, also when the root command is SONiC's."""
        with guarded():
            return super().invoke(ctx)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Optional[click.Command]:
        typed = fold(cmd_name).replace("neighbour", "neighbor")
        if typed in self.commands:
            return self.commands[typed]
        matches = sorted(name for name in self.commands if name.startswith(typed))
        if len(matches) == 1:
            return self.commands[matches[0]]
        if not ctx.resilient_parsing and not typed.startswith("-"):
            ctx.fail(f"{'ambiguous' if matches else 'no such'} command; "
                     f"allowed: {', '.join(matches or sorted(self.commands))}")
        return None
