"""Commands for which a person looks at the screen."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from photopic.cli.flags import MeterName, Port, RecordPath
from photopic.solvers.contrast.ambient import USUAL_PEDESTAL
from photopic.solvers.errors import InputError

app = Typer()

Screen = Annotated[int | None, Option("--screen", min=0, help="The screen, counted from 0.")]


@app.command("by-eye")
def by_eye(
    path: Annotated[
        Path, Option("--out", metavar="RUN.h5", help="The record to write, or to go on with.")
    ] = Path("by-eye.h5"),
    screen: Screen = None,
    per_channel: Annotated[bool, Option("--per-channel", help="Match red, green and blue too.")] = False,
    curve: Annotated[
        bool, Option("--curve", help="Fit a free curve through more matches, and no power law.")
    ] = False,
) -> None:
    """Calibrate a display with no meter, in relative luminance, in about ten minutes."""
    from photopic.cli.vision.by_eye import calibrate

    calibrate(path, screen, per_channel, curve)


@app.command("room-light")
def room_light(
    path: RecordPath,
    method: Annotated[
        str | None, Option(metavar="tableau|staircase", help="By eye: 2 minutes (the default), or 15.")
    ] = None,
    pedestal: Annotated[
        float, Option(help="The grey at which the remap keeps contrast, on 0..1.")
    ] = USUAL_PEDESTAL,
    meter: MeterName = None,
    port: Port = None,
    screen: Screen = None,
) -> None:
    """Measure the room light that the screen reflects, with a meter if one is named, and else by eye."""
    from photopic.cli.vision.room_light import with_a_meter, with_the_eye

    if not (meter or port):
        with_the_eye(path, method or "tableau", pedestal, screen)
    elif method:
        raise InputError("--method chooses a task by eye. Leave out either it or the meter.")
    else:
        with_a_meter(path, pedestal, {"meter": {"name": meter, "port": port}, "screen": {"number": screen}})
