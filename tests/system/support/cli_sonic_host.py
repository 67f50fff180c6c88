"""Stands in for SONiC's `show`, `config` or `sonic-clear`: a root command that imports every module
in a folder and calls its `register`.

    cli_sonic_host.py FOLDER PROGRAM [WORD]...
"""

import importlib
import pkgutil
import sys

import click


@click.group(context_settings={"help_option_names": ["-h", "--help", "-?"]})
def root():
    pass


@root.command()
def modules():
    """Another of SONiC's commands. It lists what it had to load."""
    click.echo(" ".join(sys.modules))


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    for module in pkgutil.iter_modules([sys.argv[1]]):
        importlib.import_module(module.name).register(root)
    root.main(sys.argv[3:], prog_name=sys.argv[2])
