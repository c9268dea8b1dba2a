"""Commands for runs that nobody sits beside."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Typer

from photopic.cli.flags import DryRun, MeterName, NoWatch, Port, RecordPath

app = Typer()


def _order(path: Path, order: str, answer: str) -> None:
    from photopic.measure.record.control import give_order

    give_order(path, order)
    print(answer)


@app.command()
def pause(path: RecordPath) -> None:
    """Pause a live run, on a dark screen."""
    _order(path, "pause", "The run pauses after the reading in progress. `photopic continue` goes on.")


@app.command("continue")
def go_on(path: RecordPath) -> None:
    """Let a paused run go on."""
    _order(path, "continue", "The run goes on.")


@app.command()
def stop(path: RecordPath) -> None:
    """Stop a live run, so that it can be resumed later."""
    _order(path, "stop", "The run stops after the reading in progress. `photopic resume` goes on with it.")


@app.command()
def queue(
    plans: Annotated[list[Path], Argument(metavar="PLAN.toml...", help="Plans, each with its own `out`.")],
    meter: MeterName = None,
    port: Port = None,
    no_watch: NoWatch = False,
    dry_run: DryRun = False,
) -> None:
    """Run several plans in turn. One that fails does not stop the rest."""
    from photopic.cli.runs.queueing import run_queue

    raise Exit(run_queue(plans, meter, port, watch=not no_watch, dry_run=dry_run))
