"""A full disk, a closed stream or a lack of memory gets one line, and never a traceback."""

import contextlib
import os
import sys
from typing import Iterator

import click

from .text import printable


def _drop_unwritable_output() -> None:
    """Python would try it again at exit, and complain aloud."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())


@contextlib.contextmanager
def guarded(doing: str = "") -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        _drop_unwritable_output()
        sys.exit(1)  # The reader has seen enough, as `head` does.
    except OSError as error:
        _drop_unwritable_output()
        parts = [doing, str(error.filename or ""), error.strerror or str(error)]
        raise click.ClickException(printable(": ".join(filter(None, parts))))
    except MemoryError:
        raise click.ClickException("out of memory")


def emit(text: str) -> None:
    """Prints a command's result."""
    if sys.stdout is None:
        raise click.ClickException("cannot write the output: it is closed")
    with guarded("cannot write the output"):
        click.echo(text)


def remark(text: str) -> None:
    """Prints a note or a warning. That it cannot be printed is no reason to stop half-way."""
    try:
        if sys.stderr is not None:
            click.echo(text, err=True)
    except OSError:
        _drop_unwritable_output()
