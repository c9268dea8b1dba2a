"""Commands that look at a record."""

import subprocess

from typer import Typer

from photopic.cli.flags import (
    AsJson,
    RecordPath,
)
from photopic.drivers.screen import ScreenError
from photopic.gui.launch import module_command, why_no_window
from photopic.measure.record.store import open_record

app = Typer()


@app.command()
def show(path: RecordPath, json: AsJson = False) -> None:
    """Print a record's state and results, also of a live or interrupted run."""
    from photopic.cli.summary import as_json, print_summary

    if json:
        print(as_json(open_record(path)))
    else:
        print_summary(path, open_record(path))


@app.command()
def watch(path: RecordPath) -> None:
    """Show live plots of a record."""
    open_record(path)
    window = subprocess.run(module_command("watch_window", path, 0), stderr=subprocess.PIPE, check=False)
    if window.returncode:
        raise ScreenError(why_no_window(window.stderr.decode(errors="replace")))
