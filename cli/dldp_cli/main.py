"""`dldp`: SONiC's three commands, for a machine without SONiC."""

import sys

import click

from . import clear, config, dbconfig, show
from .commands import Group
from .invocation import PATH_PARAMETER, PATH_VARIABLE
from .surroundings import guarded, remark


def main(version: str) -> None:
    root = Group("dldp", help="Show and configure DLDP, which finds and blocks one-way links.",
                 context_settings={"help_option_names": ["-h", "--help"]})
    root.params.insert(0, click.Option(
        ["--db-config", PATH_PARAMETER], metavar="FILE", type=click.Path(readable=False),
        help=f"Where Redis is. Default: ${PATH_VARIABLE}, else {dbconfig.SONIC_PATH} if it exists, "
             f"else {dbconfig.LINUX_PATH}."))
    click.version_option(version, message="%(prog)s %(version)s")(root)
    root.add_command(show.group, "show")
    root.add_command(config.group, "config")
    root.add_command(clear.group, "clear")
    try:
        with guarded():  # For what click itself prints: errors and completions.
            root.main(prog_name="dldp")
    except click.ClickException as error:
        remark(f"Error: {error.message}")
        sys.exit(error.exit_code)
