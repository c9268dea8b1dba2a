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
EyeScreen = Annotated[int | None, Option("--screen", min=0, help="The screen, counted from 0.")]


@app.command()
@takes("meter", "preset", "targets", "method", "bits", "seed")
def demo(
    flags: Flags,
    display: Annotated[
        str, Option(help="crt, lcd, dlp, oled, or a file of a real display's readings.")
    ] = "lcd",
    faults: Annotated[
        list[str] | None,
        Option("--fault", metavar="NAME[=SIZE]", help="Give it a fault, such as bits=6. They combine."),
    ] = None,
    folder: Annotated[Path | None, Option("--out", metavar="DIR", help="Where to write demo.h5.")] = None,
    headless: Annotated[bool, Option("--headless", help="Open no window.")] = False,
) -> None:
    """Do the whole job on a virtual display, with an emulated meter."""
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
        Path | None, Argument(metavar="[PLAN.toml]", help="Settings; flags override them.")
    ] = None,
    no_watch: NoWatch = False,
    dry_run: DryRun = False,
) -> None:
    """Measure a display, fit its gamma tables and find the codes of its targets."""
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
@takes("port", *PAINTER, "notify")
def resume(
    path: RecordPath,
    flags: Flags,
    accept_change: Annotated[
        bool, Option("--accept-change", help="Go on even if the display no longer reads as it did.")
    ] = False,
    no_watch: NoWatch = False,
) -> None:
    """Go on with a run that stopped early."""
    with terminal(flags, watch=not no_watch) as caller:
        finished = running.resume(path, flags, caller, accept_change=accept_change)
    show(finished.lines())


@app.command()
@takes("method", *CONES, *RIG, "warmup", "notify")
def search(
    path: RecordPath,
    flags: Flags,
    targets: Annotated[Path, Option(metavar="FILE", help="Colours to find: a table with columns x,y,Y.")],
    no_watch: NoWatch = False,
) -> None:
    """Find the codes of more colours, starting from an existing record."""
    with terminal(flags, watch=not no_watch) as caller:
        finished = running.search(path, targets, flags, caller)
    show(finished.lines())


@app.command()
@takes(*RIG, "settle", "warmup")
def verify(path: RecordPath, flags: Flags, no_watch: NoWatch = False) -> None:
    """Measure intended against real contrast with a meter, also for a calibration by eye."""
    with terminal(flags, watch=not no_watch) as caller:
        finished, passed = running.verify(path, flags, caller)
    show(finished.lines())
    raise Exit(0 if passed else CHECK_FAILED)


@app.command("by-eye")
def by_eye(
    path: Annotated[
        Path, Option("--out", metavar="RUN.h5", help="The record to write, or to go on with.")
    ] = BY_EYE_RECORD,
    screen: EyeScreen = None,
    per_channel: Annotated[bool, Option("--per-channel", help="Match red, green and blue too.")] = False,
    curve: Annotated[
        bool, Option("--curve", help="Fit a free curve through more matches, and no power law.")
    ] = False,
) -> None:
    """Calibrate a display with no meter, in relative luminance, in about ten minutes."""
    with terminal() as caller:
        show(eye.calibrate(path, screen, caller, per_channel=per_channel, curve=curve).lines())


@app.command("room-light")
@takes("meter", "port", *PAINTER)
def room_light(
    path: RecordPath,
    flags: Flags,
    method: Annotated[
        str | None, Option(metavar="tableau|staircase", help="By eye: 2 minutes (the default), or 15.")
    ] = None,
    pedestal: Annotated[
        float, Option(help="The grey at which the remap keeps contrast, on 0..1.")
    ] = USUAL_PEDESTAL,
    screen: EyeScreen = None,
) -> None:
    """Measure the room light that the screen reflects, with a meter if one is named, and else by eye."""
    with terminal(flags) as caller:
        if not (flags.meter or flags.port or flags.painter):
            show(reflections.by_eye(path, method or "tableau", pedestal, screen, caller).lines())
        elif method:
            raise InputError("--method chooses a task by eye. Leave out either it or the meter.")
        else:
            show(reflections.by_meter(path, pedestal, replace(flags, screen=screen), caller).lines())
