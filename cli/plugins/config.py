"""Adds `config dldp` to SONiC. The build turns this into a file that stands alone."""

import click

from dldp_cli.plugin import Deferred, release_after


def register(root: click.Group) -> None:
    root.add_command(Deferred("sonic_config", "Configure DLDP, which finds one-way links."))
    for path in (["reload"], ["load_minigraph"], ["feature", "state"]):
        release_after(root, *path)
