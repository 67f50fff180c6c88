"""`config dldp`."""

from typing import Optional

import click

from . import edit, load, request, setters
from .commands import Command, Group
from .ports import PORTS
from .rules import Entries
from .settings import ACCEPT_KEY_TABLE, GLOBAL_TABLE, PORT_TABLE

group = Group("dldp", help="Configure DLDP, which finds one-way links.")
interface = Group("interface", help="Configure ports.\n\nPORTS is a name, a list "
                                    "(Ethernet0,Ethernet8), a range (Ethernet0-28) or all.")

group.add_command(interface)
setters.add_commands(group, GLOBAL_TABLE)
setters.add_commands(interface, PORT_TABLE)


@interface.command(cls=Command)
@click.argument("ports", type=PORTS)
def remove(ports: str) -> None:
    """Turn DLDP off on ports and forget their settings."""
    def forget(entries: Entries, name: str) -> None:
        for table in (PORT_TABLE, ACCEPT_KEY_TABLE):
            entries.pop((table, name), None)

    edit.apply(setters.Selection(ports, allow_new=False).targets, forget)


@group.command("load", cls=Command)
@click.argument("file", type=click.Path(readable=False, allow_dash=True))
@click.option("--replace", is_flag=True, help="Also remove the settings that the file lacks.")
@click.option("--check", is_flag=True, help="Only say what would change.")
def load_file(file: str, replace: bool, check: bool) -> None:
    """Apply the settings in a file, all or none.

    FILE has the form of SONiC's config_db.json, and its other tables are ignored. - is standard
    input.
    """
    load.load(file, replace, check)


@group.command(cls=Command)
@click.argument("ports", type=PORTS, required=False)
def reset(ports: Optional[str]) -> None:
    """Release disabled ports and test them again.

    Without PORTS, all of them. A port forwards until its fault is found again.
    """
    request.send("reset", ports)


@group.command(cls=Command)
@click.argument("switch", type=click.Choice(["on", "off"]), metavar="on|off")
@click.argument("ports", type=PORTS, required=False)
def debug(switch: str, ports: Optional[str]) -> None:
    """Log each frame, timer and change of state of ports.

    Without PORTS, all of them. The lines go to dldpsyncd's log, until it restarts.
    """
    request.send(f"debug_{switch}", ports)
