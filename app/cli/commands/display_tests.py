"""Commands that test a display in other ways than by its curves."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from photopic.cli.flags import AsJson, MeterName, Port, RecordPath, ScreenNumber

app = Typer()


@app.command()
def pattern(
    kind: Annotated[str, Argument(metavar="gratings|flicker|ghosting", help="The test.")],
    path: Annotated[
        Path | None, Argument(metavar="[RUN.h5]", help="A record whose table to go through.")
    ] = None,
    screen: ScreenNumber = None,
    yes: Annotated[bool, Option("--yes", help="Skip the warning, except before flicker.")] = False,
) -> None:
    """Show a full-screen test pattern, to be judged by eye."""
    from photopic.cli.records.patterns import show_pattern

    show_pattern(kind, path, screen, yes=yes)


@app.command()
def uniformity(
    path: RecordPath,
    grid: Annotated[str, Option(metavar="COLUMNSxROWS", help="The positions. Default: 3x3.")] = "3x3",
    meter: MeterName = None,
    port: Port = None,
    screen: ScreenNumber = None,
    as_json: AsJson = False,
) -> None:
    """Measure white and mid-grey over a grid of positions, aiming the meter at each in turn."""
    from photopic.cli.records.uniformity import measure_uniformity

    flags = {"meter": {"name": meter, "port": port}, "screen": {"number": screen}}
    measure_uniformity(path, grid, flags, as_json=as_json)
