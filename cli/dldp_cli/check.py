"""`show dldp diagnose --check`: one line and an exit status, as Nagios and its kin expect."""

import contextlib
from typing import Callable, Iterator, NoReturn

import click

from . import diagnosis, liveness
from .commands import Command
from .model import FAULT, Box, Port
from .surroundings import emit, guarded
from .text import printable
from .views.common import Scope

OK, WARNING, CRITICAL, UNKNOWN = range(4)
WORDS = ("OK", "WARNING", "CRITICAL", "UNKNOWN")

# A fault that we know of says more than a part that we cannot see.
GRAVEST_FIRST = (CRITICAL, UNKNOWN, WARNING)
PROBLEMS_SHOWN = 3

Problem = tuple[int, str]


def _of_box(box: Box) -> Iterator[Problem]:
    for daemon, status in box.daemons.items():
        if box.is_down(daemon):
            yield WARNING if daemon == "dldpmgrd" else CRITICAL, f"{daemon} is {status}"
    if liveness.UNKNOWN in box.daemons.values():
        yield UNKNOWN, "Redis will not say whether the daemons run"
    if box.writes_refused:
        yield UNKNOWN, "Redis refuses writes"
    elif box.stale and not box.is_down("dldpsyncd"):
        yield UNKNOWN, "the port states are out of date"
    if not box.stale:
        yield from ((WARNING, finding.headline) for finding in diagnosis.of_box(box))


def _of_port(port: Port, chosen: bool) -> Iterator[Problem]:
    is_unwatched = port.state == "pending" or port.state == "off" and chosen
    if port.severity or is_unwatched:
        # Nothing, while the evidence is stale.
        if headlines := [finding.headline for finding in diagnosis.of_port(port)]:
            yield (CRITICAL if port.severity == FAULT else WARNING,
                   f"{port.label}: {', '.join(headlines)}")


def _judge(scope: Scope) -> tuple[int, str]:
    running = [port for port in scope.ports if port.row]
    problems = [(status, box.prefix + text) for box in scope.boxes for status, text in _of_box(box)]
    problems += [problem for port in scope.ports for problem in _of_port(port, scope.chosen)]
    if not problems and not running:
        problems.append((WARNING, "no port runs DLDP"))
    problems.sort(key=lambda problem: GRAVEST_FIRST.index(problem[0]))

    counts = {"ports": len(running), "two_way": sum(port.is_two_way for port in running),
              "blocked": sum(port.traffic == "blocked" for port in running),
              "trouble": sum(bool(port.severity) for port in scope.ports)}
    texts = [text for _, text in problems[:PROBLEMS_SHOWN]]
    if hidden := problems[PROBLEMS_SHOWN:]:
        texts.append(f"and {len(hidden)} more")
    line = _plain("; ".join(texts)) or f"{counts['two_way']} of {len(running)} ports are two-way"
    if not any(box.stale or box.traffic_is_stale for box in scope.boxes):
        line += " | " + " ".join(f"{name}={count}" for name, count in counts.items())
    return problems[0][0] if problems else OK, line


def _plain(text: str) -> str:
    """A monitor takes what follows a bar for figures."""
    return printable(text).replace("|", "/")


def _finish(status: int, line: str) -> NoReturn:
    try:
        emit(f"DLDP {WORDS[status]} - {line}")
    except click.ClickException as error:
        error.exit_code = UNKNOWN
        raise
    raise click.exceptions.Exit(status)


@contextlib.contextmanager
def _errors_are_unknown() -> Iterator[None]:
    """Their usual statuses would read as a warning, or as a fault of a link."""
    try:
        with guarded():
            yield
    except click.ClickException as error:
        _finish(UNKNOWN, _plain(error.format_message()))


class CheckableCommand(Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _errors_are_unknown() if "--check" in args else contextlib.nullcontext():
            return super().parse_args(ctx, args)


def run(read: Callable[[], Scope]) -> NoReturn:
    with _errors_are_unknown():
        status, line = _judge(read())
    _finish(status, line)
