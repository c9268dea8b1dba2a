"""Commands that look at a record, or work on its results."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from photopic.cli import as_json as to_json
from photopic.cli.flags import CONES, RIG, AsJson, RecordPath, takes
from photopic.cli.terminal import show, show_result, terminal
from photopic.drivers.screens.launch import check_qt_starts
from photopic.measure.record.store import is_record, open_record
from photopic.service.flags import Flags
from photopic.service.records import borrowing, converting, excluding
from photopic.service.records.advising import advise_on
from photopic.service.records.viewing import compare_records, summarise
from photopic.solvers.arrays import Code
from photopic.solvers.contrast.advice import Grating
from photopic.solvers.errors import InputError
from photopic.solvers.search.result import Target

app = Typer()


@app.command("show")
def show_record(path: RecordPath, as_json: AsJson = False) -> None:
    """Print a record's verdict and results, or how far its run has got."""
    show_result(summarise(path), to_json.of_summary, as_json)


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
    path: Annotated[Path | None, Argument(metavar="RUN.h5", help="A record whose results to show.")] = None,
) -> None:
    """Open the desktop app."""
    check_qt_starts()
    from photopic.gui.desktop.window import run_app

    run_app(path and path.absolute())


@app.command()
def compare(
    old: Annotated[Path, Argument(metavar="OLD.h5", help="The record to compare with.")],
    new: Annotated[list[Path], Argument(metavar="NEW.h5...", help="Each is compared with the old one.")],
    as_json: AsJson = False,
) -> None:
    """Show what changed between records."""
    show_result(compare_records(old, new), to_json.of_comparisons, as_json)


@app.command()
def exclude(
    path: RecordPath,
    numbers: Annotated[
        list[int], Argument(metavar="NUMBER...", help="The readings' places in the record, counted from 0.")
    ],
    undo: Annotated[bool, Option("--undo", help="Bring the readings back.")] = False,
    reason: Annotated[str | None, Option(metavar="TEXT", help="Why, for the record.")] = None,
) -> None:
    """Leave bad readings out, and fit again.

    They stay in the record, marked. `photopic export --format readings` lists them all.
    """
    show(excluding.exclude(path, numbers, reason, undo=undo).lines())


@app.command()
@takes(*CONES, *RIG)
def convert(
    path: RecordPath,
    flags: Flags,
    xyY: Annotated[
        tuple[float, float, float] | None,
        Option("--xyY", metavar="X Y LUM", help="A chromaticity and a luminance, to find the code of."),
    ] = None,
    code: Annotated[
        tuple[int, int, int] | None, Option(metavar="R G B", help="An RGB code, to predict the colour of.")
    ] = None,
    cones: Annotated[
        tuple[float, float, float] | None, Option(metavar="L M S", help="Cone contrasts: 0.05 is 5 %.")
    ] = None,
    dkl: Annotated[
        tuple[float, float, float] | None, Option(metavar="LUM L-M S", help="DKL, in Psychtoolbox's units.")
    ] = None,
    measure: Annotated[bool, Option("--measure", help="Show the code, and read it with the meter.")] = False,
    as_json: AsJson = False,
) -> None:
    """Convert between RGB codes and xyY, cone contrasts or DKL."""
    spaces = {"xyY": xyY, "cones": cones, "DKL": dkl}
    asked: list[Target | Code] = [Target("", values, space) for space, values in spaces.items() if values]
    asked += [code] if code else []
    if len(asked) != 1:
        raise InputError("Give one of --xyY X Y LUM, --code R G B, --cones L M S and --dkl LUM L-M S.")
    if not measure and any(getattr(flags, name) is not None for name in RIG):
        raise InputError("The meter, screen and painter are for measuring. Add --measure, or leave them out.")
    with terminal(flags, as_json=as_json) as caller:
        rig, viewing = flags if measure else None, flags.settings().get("search")
        result = converting.convert(path, asked[0], rig, caller, viewing)
    show_result(result, to_json.of_conversion, as_json)


@app.command()
def borrow(
    path: RecordPath,
    source: Annotated[
        Path | None, Argument(metavar="FILE", help="A record or a file with this display's spectra.")
    ] = None,
    pick: Annotated[str | None, Option(metavar="NUMBER|NAME", help="Which of several calibrations.")] = None,
    undo: Annotated[bool, Option("--undo", help="Give up the borrowed spectra.")] = False,
) -> None:
    """Take the display's spectra from another record or file.

    Cone, rod and melanopsin contrasts need them, and a colorimeter does not measure them.
    """
    if undo == bool(source):
        raise InputError("Give either the file to borrow from, or --undo.")
    show(borrowing.borrow(path, source, pick).lines())


@app.command()
def advise(
    path: RecordPath,
    luminance: Annotated[
        float,
        Option(metavar="Y", help="The mean, in cd/m². For a record in relative luminance, a share of white."),
    ],
    frequency: Annotated[float, Option(metavar="CPD", help="The spatial frequency, in cycles per degree.")],
    size: Annotated[float, Option(metavar="DEGREES", help="The square root of the stimulus's area.")],
    distance: Annotated[float, Option(metavar="CM", help="From the eye to the screen.")],
    pixel_pitch: Annotated[
        float | None, Option(metavar="MM", help="Default: as the screen reported it.")
    ] = None,
    orientation: Annotated[float, Option(metavar="DEGREES", help="Default: 0, which is vertical.")] = 0.0,
    surround: Annotated[
        float | None, Option(metavar="Y", help="The luminance around the stimulus, if not the mean.")
    ] = None,
    monocular: Annotated[bool, Option("--monocular", help="Seen with one eye.")] = False,
    white: Annotated[
        float | None,
        Option(metavar="Y", help="For a record in relative luminance: about how many cd/m² white is."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Tell whether the display can show a grating at threshold contrast."""
    grating = Grating(luminance, frequency, size, orientation, surround, monocular)
    show_result(advise_on(path, grating, distance, pixel_pitch, white), to_json.of_advice, as_json)
