"""Commands that calibrate a display."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from photopic.cli.flags import CONES, FLAGS, PAINTER, RIG, DryRun, NoWatch, RecordPath, takes
from photopic.cli.terminal import attended, out, show, terminal
from photopic.drivers.screens.launch import has_display
from photopic.formats.text.lines import Result
from photopic.service.flags import Flags
from photopic.service.records import room_light as reflections
from photopic.service.runs import by_eye as eye
from photopic.service.runs import preflight, running
from photopic.service.runs.demo import demo as run_demo
from photopic.solvers.contrast.ambient import USUAL_PEDESTAL
from photopic.solvers.errors import CHECK_FAILED, InputError

app = Typer()
BY_EYE_RECORD = Path("by-eye.h5")
EyeScreen = Annotated[int | None, Option("--screen", metavar="N", min=0, help="The screen, counted from 0.")]


@app.command()
@takes("meter", "preset", "targets", "method", "bits", "seed")
def demo(
    flags: Flags,
    display: Annotated[
        str,
        Option(
            metavar="NAME|FILE",
            help="crt, lcd (the default), dlp, oled, or a file of a real display's readings.",
        ),
    ] = "lcd",
    faults: Annotated[
        list[str] | None,
        Option(
            "--fault",
            metavar="NAME[=SIZE]",
            help="Give the display a fault, such as bits=6. Repeat it for more.",
        ),
    ] = None,
    folder: Annotated[
        Path | None, Option("--out", metavar="DIR", help="The folder to write. Default: photopic-demo.")
    ] = None,
    headless: Annotated[bool, Option("--headless", help="Open no window.")] = False,
) -> None:
    """See a whole calibration on a virtual display. Needs no meter."""
    with terminal(watch=not headless) as caller:
        finished = run_demo(display, folder, flags, caller, faults or ())
    show(finished.lines())


def _wants_by_eye(reason: str, path: Path) -> bool:
    if not (attended() and has_display()):
        return False
    out.print(f"{reason}\nWith no meter, gamma can be calibrated by eye, in about ten minutes.")
    with suppress(EOFError):
        return input(f"Calibrate by eye into {path}? [y/N] ").strip().lower() in ("y", "yes")
    return False


@app.command()
@takes(*FLAGS)
def run(
    flags: Flags,
    plan_file: Annotated[
        Path | None, Argument(metavar="PLAN.toml", help="A file of settings, which the options override.")
    ] = None,
    no_watch: NoWatch = False,
    dry_run: DryRun = False,
) -> None:
    """Calibrate a display with a meter.

    It measures the display, and writes a record, a gamma table and a report. With --targets it also finds the
    RGB codes of your colours. For example:

    \b
      photopic run --meter cs100a --port COM3 --out run.h5
    """
    plan = flags.plan(plan_file)
    result: Result
    with terminal(flags, watch=not no_watch) as caller:
        try:
            result = (
                preflight.estimate(plan, painted=bool(flags.painter))
                if dry_run
                else running.run(plan, caller)
            )
        except running.NoMeter as error:
            if flags.painter or not _wants_by_eye(error.args[0], path := Path(plan.out or BY_EYE_RECORD)):
                raise
            result = eye.calibrate(path, plan.screen.number, caller)
    show(result.lines())


@app.command()
@takes("port", *PAINTER, "delay", "notify")
def resume(
    path: RecordPath,
    flags: Flags,
    accept_change: Annotated[
        bool, Option("--accept-change", help="Go on even if the display no longer reads as it did.")
    ] = False,
    no_watch: NoWatch = False,
) -> None:
    """Go on with a run that was stopped or interrupted.

    The readings so far are kept. For a run that is only paused, use `photopic continue`.
    """
    with terminal(flags, watch=not no_watch) as caller:
        finished = running.resume(path, flags, caller, accept_change=accept_change)
    show(finished.lines())


@app.command()
@takes("method", *CONES, *RIG, "delay", "warmup", "notify")
def search(
    path: RecordPath,
    flags: Flags,
    targets: Annotated[Path, Option(metavar="FILE", help="A table of colours to find, with columns x,y,Y.")],
    no_watch: NoWatch = False,
) -> None:
    """Find the RGB codes of more colours, with the meter."""
    with terminal(flags, watch=not no_watch) as caller:
        finished = running.search(path, targets, flags, caller)
    show(finished.lines())


@app.command()
@takes(*RIG, "delay", "settle", "warmup")
def verify(path: RecordPath, flags: Flags, no_watch: NoWatch = False) -> None:
    """Measure whether low contrasts come out as intended.

    It needs a meter, and can prove a calibration by eye too. The exit status is 1 if they do not.
    """
    with terminal(flags, watch=not no_watch) as caller:
        finished, passed = running.verify(path, flags, caller)
    show(finished.lines())
    raise Exit(0 if passed else CHECK_FAILED)


@app.command("by-eye")
def by_eye(
    path: Annotated[
        Path,
        Option("--out", metavar="RUN.h5", help="The record to write, or to go on with. Default: by-eye.h5."),
    ] = BY_EYE_RECORD,
    screen: EyeScreen = None,
    per_channel: Annotated[bool, Option("--per-channel", help="Match red, green and blue too.")] = False,
    curve: Annotated[
        bool, Option("--curve", help="Fit a free curve through more matches, instead of a power law.")
    ] = False,
) -> None:
    """Calibrate gamma with no meter, in about ten minutes.

    It gives relative luminance, and no colour. One step flickers: a warning comes first, and S skips it.
    """
    with terminal() as caller:
        show(eye.calibrate(path, screen, caller, per_channel=per_channel, curve=curve).lines())


@app.command("room-light")
@takes("meter", "port", *PAINTER)
def room_light(
    path: RecordPath,
    flags: Flags,
    method: Annotated[
        str | None,
        Option(
            metavar="tableau|staircase",
            help="The task by eye. tableau (the default) takes 2 minutes, and staircase 15.",
        ),
    ] = None,
    pedestal: Annotated[
        float,
        Option(
            metavar="0..1",
            help=f"The grey at which `export --target ambient` restores contrast. Default: {USUAL_PEDESTAL}.",
        ),
    ] = USUAL_PEDESTAL,
    screen: EyeScreen = None,
) -> None:
    """Measure the room light that the screen reflects.

    It is done with a meter if you name one, and otherwise by eye.
    """
    with terminal(flags) as caller:
        if not (flags.meter or flags.port or flags.painter):
            show(reflections.by_eye(path, method or "tableau", pedestal, screen, caller).lines())
        elif method:
            raise InputError("--method chooses a task by eye. Leave out either it or the meter.")
        else:
            show(reflections.by_meter(path, pedestal, replace(flags, screen=screen), caller).lines())
