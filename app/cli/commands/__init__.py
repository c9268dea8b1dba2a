"""The commands, which parse, call a service and print. Each module here has an `app` of them."""

import importlib
import pkgutil
from importlib.metadata import version
from typing import Annotated

import typer

from photopic.cli.help import Command, Commands

app = typer.Typer(
    cls=Commands,
    options_metavar="",
    subcommand_metavar="COMMAND [OPTIONS]",
    epilog="`photopic COMMAND --help` tells more of each.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"photopic {version('photopic')}")
        raise typer.Exit


@app.callback()
def photopic(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Display characterization for vision labs.

    A calibration is kept in a record: one file, RUN.h5, with every reading and result.
    """


for module in pkgutil.iter_modules(__path__, f"{__name__}."):
    commands = importlib.import_module(module.name).app
    for command in commands.registered_commands:
        command.cls = Command
    app.add_typer(commands)
