"""Commands that work on a record's results."""

from typing import Annotated

from typer import Argument, Option, Typer

from photopic.cli.flags import AsJson, MeterName, Port, RecordPath, ScreenNumber
from photopic.solvers.errors import InputError

app = Typer()


@app.command()
def exclude(
    path: RecordPath,
    numbers: Annotated[list[int], Argument(metavar="NUMBER...", help="Rows of /readings, counted from 0.")],
    undo: Annotated[bool, Option("--undo", help="Bring the readings back.")] = False,
    reason: Annotated[str | None, Option(metavar="TEXT", help="Why, for the record.")] = None,
) -> None:
    """Set readings aside, and fit again. They stay in the record."""
    from photopic.cli.records import excluding

    excluding.exclude(path, numbers, reason, undo=undo)


@app.command()
def convert(
    path: RecordPath,
    xyY: Annotated[
        tuple[float, float, float] | None,
        Option("--xyY", metavar="X Y LUM", help="A chromaticity and a luminance, to find the code of."),
    ] = None,
    code: Annotated[
        tuple[int, int, int] | None, Option(metavar="R G B", help="A code, to predict the colour of.")
    ] = None,
    measure: Annotated[bool, Option("--measure", help="Show the code, and read it with the meter.")] = False,
    meter: MeterName = None,
    port: Port = None,
    screen: ScreenNumber = None,
    as_json: AsJson = False,
) -> None:
    """Convert between xyY and codes, through the record's model."""
    from photopic.cli.records import converting

    if not measure and (meter, port, screen) != (None, None, None):
        raise InputError("--meter, --port and --screen are for measuring. Add --measure, or leave them out.")
    rig = {"meter": {"name": meter, "port": port}, "screen": {"number": screen}}
    converting.convert(path, xyY, code, rig if measure else None, as_json=as_json)
