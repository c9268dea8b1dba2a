"""Commands for runs that nobody sits beside."""

import os
import subprocess
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Typer

from photopic.cli.flags import PAINTER, DryRun, NoWatch, RecordPath, takes
from photopic.cli.terminal import QUEUE_SECRET, show, terminal
from photopic.drivers.screens.launch import module_command
from photopic.formats.text.lines import section
from photopic.service.flags import Flags
from photopic.service.rig.screens import dismiss_painter
from photopic.service.runs.ordering import order
from photopic.service.runs.queueing import Queued, check_queue, run_queue, try_later_rigs
from photopic.solvers.errors import BAD_INPUT

app = Typer()


@app.command()
def pause(path: RecordPath) -> None:
    """Pause a run, on a dark screen, until `continue`."""
    show([order(path, "pause")])


@app.command("continue")
def go_on(path: RecordPath) -> None:
    """Let a paused run go on.

    For a run that was stopped or interrupted, use `photopic resume`.
    """
    show([order(path, "continue")])


@app.command()
def stop(path: RecordPath) -> None:
    """End a run now. `resume` can finish it later."""
    show([order(path, "stop")])


@app.command()
@takes("meter", "port", *PAINTER)
def queue(
    plans: Annotated[
        list[Path], Argument(metavar="PLAN.toml...", help="Files of settings, each with its own `out`.")
    ],
    flags: Flags,
    no_watch: NoWatch = False,
    dry_run: DryRun = False,
) -> None:
    """Do several runs in turn.

    One that fails does not stop the rest.
    """
    address = (chosen := flags.address()) and chosen.with_port()

    def launch(one: Queued, first: bool) -> "subprocess.Popen[bytes]":
        # A start that has passed means now, or it would wait for tomorrow.
        start = f"{datetime.now():%H:%M}" if one.start and one.start < datetime.now() else None
        task, file = ("resume", one.resumes) if one.resumes else ("run", one.file)
        given = {"notify": one.file} if one.resumes else {"meter": flags.meter, "start": start}
        shared = {"port": flags.port, "painter": flags.painter, "listen": address and address.listen}
        words = [f"--{flag}={value}" for flag, value in {**given, **shared}.items() if value]
        command = module_command("__main__", task, file.absolute(), *words, *["--no-watch"] * no_watch)
        env = {**os.environ, QUEUE_SECRET: address.secret} if address else None
        return subprocess.Popen(command, stdin=None if first else subprocess.DEVNULL, env=env)

    with terminal() as caller:
        queued = check_queue(plans, flags, caller)
        if dry_run:
            raise Exit(BAD_INPUT if any(one.status == BAD_INPUT for one in queued) else 0)
        try_later_rigs(queued, caller, painted=bool(address))
        status = run_queue(queued, launch, caller)
    if address:
        dismiss_painter(address)
    show(section("Queue", map(str, queued)))
    raise Exit(status)
