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


@root.command()
def reload():
    """The test has loaded the file already."""
    click.echo("Reloaded.")


@root.group()
def feature():
    pass


@feature.command()
@click.argument("words", nargs=2)
def state(words):
    """The test has written the state already."""


@root.command("complete-as-click-7")
@click.argument("words", nargs=-1)
@click.pass_context
def complete_as_click_7(context, words):
    """Offers the first argument of a command, by the attribute that click 7 calls."""
    context = context.parent
    for word in words:
        context = context.command.get_command(context, word).make_context(
            word, [], parent=context, resilient_parsing=True)
    offers = context.command.params[0].autocompletion(ctx=context, args=words, incomplete="")
    click.echo(" ".join(offers))


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    for module in pkgutil.iter_modules([sys.argv[1]]):
        importlib.import_module(module.name).register(root)
    root.main(sys.argv[3:], prog_name=sys.argv[2])
