"""Commands that look at a record."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Typer

from photopic.cli.flags import (
    AsJson,
    RecordPath,
)
from photopic.gui.launch import check_qt_starts
from photopic.measure.record.store import is_record, open_record

app = Typer()


@app.command()
def show(path: RecordPath, json: AsJson = False) -> None:
    """Print a record's state and results, also of a live or interrupted run."""
    from photopic.cli.summary import print_summary, print_summary_as_json

    if json:
        print_summary_as_json(open_record(path))
    else:
        print_summary(path, open_record(path))


@app.command()
def watch(path: RecordPath) -> None:
    """Show live plots of a record."""
    if not is_record(path):  # this says why; a record is left for the window to read
        open_record(path)
    check_qt_starts()
    from photopic.gui import watch_window

    watch_window.watch(path)


@app.command()
def gui(
    path: Annotated[Path | None, Argument(metavar="[RUN.h5]", help="A record whose results to show.")] = None,
) -> None:
    """Open the desktop app."""
    check_qt_starts()
    from photopic.gui.desktop.window import run_app

    run_app(path and path.absolute())
