"""Shell completion of arguments."""

from typing import TYPE_CHECKING, Callable, Iterable

import click

from .text import natural, printable

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem


class Completed(click.ParamType):
    """Text that the command itself will check, with words to offer for it."""

    def __init__(self, name: str, words: Callable[[], Iterable[str]]) -> None:
        self.name = name
        self._words = words

    def convert(self, value: object, param: object, ctx: object) -> object:
        return value

    def offers(self, ctx: click.Context, args: object, incomplete: str) -> list[str]:
        """In the form of click 7's `autocompletion`."""
        try:
            with ctx.scope(cleanup=False):
                words = sorted(self._words(), key=natural)
        except click.ClickException:
            return []
        # In a list, complete the last item.
        done, comma, last = incomplete.rpartition(",")
        return [done + comma + word for word in words
                if word.startswith(last) and word == printable(word)]

    def shell_complete(self, ctx: click.Context, param: click.Parameter,
                       incomplete: str) -> list["CompletionItem"]:
        from click.shell_completion import CompletionItem

        return [CompletionItem(word) for word in self.offers(ctx, None, incomplete)]


def support_click_7(parameters: Iterable[click.Parameter]) -> None:
    """Which SONiC has up to 202505. It asks the parameter, and not its type."""
    for parameter in parameters:
        if isinstance(parameter.type, Completed):
            setattr(parameter, "autocompletion", parameter.type.offers)
