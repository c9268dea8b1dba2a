"""The commands, which parse, call a service and print. Each module here has an `app` of them."""

import importlib
import pkgutil
from importlib.metadata import version
from typing import Annotated

import typer

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"photopic {version('photopic')}")
        raise typer.Exit


@app.callback()
def photopic(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Display characterization for vision labs."""


for module in pkgutil.iter_modules(__path__, f"{__name__}."):
    app.add_typer(importlib.import_module(module.name).app)
