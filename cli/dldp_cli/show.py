"""`show dldp`."""

import json
from typing import Callable, Optional

import click

from . import check, invocation, load, metrics, snapshot
from .commands import Command, Group
from .database import Unavailable
from .invocation import json_option
from .ports import PORTS, select
from .surroundings import emit, remark
from .text import natural
from .views import diagnose, history, interface, neighbors, statistics, summary
from .views.common import Report, Scope


def _read(typed: Optional[str]) -> Scope:
    boxes = [snapshot.read(instance) for instance in invocation.instances()]
    ports = {port.name: port for box in boxes for port in box.ports}
    names = sorted(ports, key=natural)
    if typed is not None:
        labels = {name: port.label for name, port in ports.items()}
        names = select(typed, ports, labels, "port with DLDP settings")
    return Scope(boxes, [ports[name] for name in names], chosen=typed is not None)


def _present(view: Callable[[Scope], Report], typed: Optional[str] = None) -> None:
    scope = _read(typed)
    report = view(scope)
    notices = [notice for box in scope.boxes for notice in box.notices]
    if invocation.wants_json():
        emit(json.dumps({"stale": any(box.stale for box in scope.boxes), "notices": notices,
                         **report.data}, indent=2))
    else:
        emit("".join(f"WARNING: {notice}\n" for notice in notices) + "\n" * bool(notices)
             + report.text)


@click.group("dldp", cls=Group, invoke_without_command=True)
@json_option
@click.pass_context
def group(context: click.Context) -> None:
    """Show DLDP, which finds one-way links.

    Without a command, a summary with the ports in trouble first.
    """
    if context.invoked_subcommand is None:
        _present(summary.report)


def _add_view(name: str, view: Callable[[Scope], Report], text: str) -> None:
    @group.command(name, cls=Command, help=text)
    @click.argument("ports", type=PORTS, required=False)
    @json_option
    def show(ports: Optional[str]) -> None:
        _present(view, ports)


_add_view("interface", interface.report, "Show the state and settings of ports.")
_add_view("neighbors", neighbors.report, "Show who is at the far end.")
_add_view("statistics", statistics.report, "Count frames; with PORTS, by type and cause.")
_add_view("history", history.report, "List recent transitions.")


@group.command("diagnose", cls=check.CheckableCommand)
@click.argument("ports", type=PORTS, required=False)
@click.option("--check", "as_check", is_flag=True,
              help="Print one line, and exit with 0 to 3, for a monitor such as Nagios.")
@json_option
def show_diagnose(ports: Optional[str], as_check: bool) -> None:
    """Say what is wrong, and what to do next."""
    def read_for_check() -> Scope:
        if invocation.wants_json():
            raise click.UsageError("--check has no JSON form")
        return _read(ports)

    if as_check:
        check.run(read_for_check)
    _present(diagnose.report, ports)


@group.command("running-config", cls=Command)
@click.option("--show-keys", is_flag=True, help="Print passkeys in the clear.")
@json_option
def show_running_config(show_keys: bool) -> None:
    """Print what is set, as a file that can be loaded."""
    emit(load.running_config(show_keys))


@group.command("metrics", cls=Command)
def show_metrics() -> None:
    """Print metrics in Prometheus's text format."""
    if invocation.wants_json():
        raise click.UsageError("metrics has no JSON form")
    boxes, unreadable = [], []
    for instance in invocation.instances():
        try:
            boxes.append(snapshot.read(instance))
        except Unavailable as error:
            # Were we to fail, a collector would go on serving the last good output.
            remark(f"Warning: {error.message}")
            unreadable.append(instance.namespace)
    emit(metrics.render(boxes, unreadable))
