"""Commands that bring other programs' files in, and send a calibration out."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from photopic.cli.flags import RecordPath
from photopic.cli.terminal import show
from photopic.formats.readers.imported import Hints
from photopic.service.records import transfer
from photopic.service.rig.painters import write_painters
from photopic.solvers.contrast.targets import TARGET_HELP

app = Typer()


@app.command()
def export(
    path: RecordPath,
    file: Annotated[Path, Option("--out", metavar="FILE", help="The file to write.")],
    name: Annotated[
        str | None,
        Option("--format", metavar="NAME", help="One of the above. Default: by the ending of --out."),
    ] = None,
    size: Annotated[
        int | None, Option(metavar="N", help="A table's rows (usually 256), or a 3D table's nodes a side.")
    ] = None,
    axis: Annotated[
        str,
        Option(metavar="channels|grey", help="Make each channel linear (the default), or grey, with R=G=B."),
    ] = "channels",
    white: Annotated[
        str | None, Option(metavar="X,Y", help="With --axis grey: the chromaticity that grey keeps.")
    ] = None,
    target: Annotated[str, Option(metavar="RESPONSE", help=f"{TARGET_HELP} Default: linear.")] = "linear",
    room_light: Annotated[
        float | None, Option(metavar="Y", help="The light that the screen reflects, for gsdf and ambient.")
    ] = None,
    fit: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Fit again: auto, spline, gog (gain, offset, gamma) or gogo (with a second offset).",
        ),
    ] = None,
) -> None:
    """Write a calibration for Psychtoolbox, PsychoPy or another program.

    \b
    ptb, ptb-text       the gamma table for Psychtoolbox, as .mat or text
    ptb-cal             a cal file for SensorToSettings
    ptb-3d              a 3D table for PsychColorCorrection
    psychopy            a calibration, added to a PsychoPy monitor file
    psychopy-ramp       the gamma table for win.gammaRamp
    ti3, argyll-cal     the readings, and the gamma table, for ArgyllCMS
    cube, cube-1d       a 3D table, and the gamma table, as .cube
    mcalibrator2        a folder of .lut files
    readings, searches  every reading, and the colours found, as CSV
    bit-stealing        finer greys and their codes, as CSV or .mat
    bit-stealing-paper  the same, exactly as in To et al. (2013)
    """
    kept = None if white is None else transfer.parse_chromaticity(white)
    show(transfer.export(path, file, name, fit, size, axis, target, room_light, kept).lines())


@app.command("import")
def import_(
    file: Annotated[Path, Argument(metavar="FILE", help="A file of measurements.")],
    path: Annotated[Path, Option("--out", metavar="RUN.h5", help="The record to write.")],
    columns: Annotated[
        str | None, Option(metavar="NAMES", help="A table's columns, such as level,x,y,Y. A dash skips one.")
    ] = None,
    levels: Annotated[
        str | None, Option(metavar="FIRST:STEP:LAST|FILE", help="The levels of a table that has none.")
    ] = None,
    scale: Annotated[
        str | None, Option(metavar="TOP|LOW..TOP", help="The scale of the levels, such as 255 or -1..1.")
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="cd/m2|fL|watts|relative", help="The unit of a table's readings.")
    ] = None,
    pick: Annotated[
        str | None, Option(metavar="NUMBER|NAME", help="Which of several calibrations, sheets or blocks.")
    ] = None,
) -> None:
    """Make a record of another program's measurements.

    It reads ArgyllCMS .ti3 files and ICC profiles that hold one, Mcalibrator2 results, Psychtoolbox,
    BrainardLab and MGL calibrations, PsychoPy monitor files, HRL tables, HCFR exports, tables of spectra,
    and tables of levels and readings as text, CSV, xlsx, xls, ods or MATLAB variables.
    """
    show(transfer.import_measurements(file, path, Hints(columns, levels, scale, unit, pick)).lines())


@app.command()
def report(
    path: RecordPath,
    file: Annotated[
        Path | None, Option("--out", metavar="FILE", help="The page to write. Default: RUN-report.html.")
    ] = None,
) -> None:
    """Write a record's report, as one HTML page."""
    show(transfer.report(path, file).lines())


@app.command()
def painters(folder: Annotated[Path, Argument(metavar="DIR", help="Where to write them.")]) -> None:
    """Write the scripts that let Psychtoolbox or PsychoPy show the patches.

    These painters draw in your experiment's own window, for a command that is given --painter remote.
    """
    show(write_painters(folder))
