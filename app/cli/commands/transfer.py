"""Commands that bring other programs' files in, and send a calibration out."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from photopic.cli.flags import (
    RecordPath,
)
from photopic.cli.terminal import out, print_warnings
from photopic.measure.record.store import check_new, open_record, save_new
from photopic.measure.results.analysis import current_fit, record_warnings
from photopic.solvers.contrast.targets import TARGET_HELP
from photopic.solvers.errors import InputError

app = Typer()


def _chromaticity(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    with suppress(ValueError):
        x, y = map(float, text.split(","))
        if x > 0 and y > 0 and x + y < 1:
            return x, y
    raise InputError(f"--white is '{text}'. Give a chromaticity as x,y, such as 0.3127,0.329 for D65.")


@app.command()
def export(
    path: RecordPath,
    file: Annotated[Path, Option("--out", metavar="FILE", help="The file to write.")],
    name: Annotated[
        str | None, Option("--format", help="One of the above. Default: by the ending of --out.")
    ] = None,
    size: Annotated[
        int | None, Option(help="A table's rows (usually 256), or a 3D table's nodes a side.")
    ] = None,
    axis: Annotated[
        str, Option(metavar="channels|grey", help="Make each channel linear, or R=G=B.")
    ] = "channels",
    white: Annotated[
        str | None, Option(metavar="X,Y", help="With --axis grey: the chromaticity that grey keeps.")
    ] = None,
    target: Annotated[str, Option(help=TARGET_HELP)] = "linear",
    room_light: Annotated[
        float | None, Option(metavar="Y", help="The light that the screen reflects, for gsdf and ambient.")
    ] = None,
    fit: Annotated[str | None, Option(help="Fit again with auto, gog, gogo or spline.")] = None,
) -> None:
    """Write a record's calibration for another program.

    \b
    ptb, ptb-text       the gamma table for Psychtoolbox, as .mat or text
    ptb-cal             a cal file for SensorToSettings
    ptb-3d              a 3D table for PsychColorCorrection
    psychopy            a calibration, added to a PsychoPy monitor file
    psychopy-ramp       the gamma table for win.gammaRamp
    ti3, argyll-cal     the readings, and the gamma table, for ArgyllCMS
    cube, cube-1d       a 3D table, and the gamma table, as .cube
    mcalibrator2        a folder of .lut files
    readings, searches  CSV
    bit-stealing, bit-stealing-paper    luminances and their codes, as CSV or .mat
    """
    from photopic.formats.exporting import format_for, write_file
    from photopic.formats.writers.export import ORIGINS, Export

    record = open_record(path)
    fitted = current_fit(record, fit)
    warnings = record_warnings(record, fitted)
    asked = Export(path, record, fitted, warnings, file, size, axis, target, room_light, _chromaticity(white))
    written = write_file(name or format_for(file), asked)
    print_warnings(warnings + written.warnings)
    out.print(f"Wrote {file} ({ORIGINS[record.origin]}). To load it:")
    out.print("\n".join(f"  {line}" for line in written.usage))


@app.command("import")
def import_(
    file: Annotated[Path, Argument(metavar="FILE", help="A file of measurements.")],
    path: Annotated[Path, Option("--out", metavar="RUN.h5", help="The record to write.")],
    columns: Annotated[
        str | None, Option(metavar="NAMES", help="A table's columns, such as level,x,y,Y. - skips one.")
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
        str | None, Option(metavar="NUMBER|NAME", help="Which of several calibrations or sheets.")
    ] = None,
) -> None:
    """Make a record of another program's measurements.

    It reads ArgyllCMS .ti3 files and ICC profiles that hold one, Mcalibrator2 results, Psychtoolbox cal
    files, PsychoPy monitor files, HRL tables, HCFR exports, tables of spectra, and tables of levels
    and readings as text, CSV, xlsx, xls, ods or MATLAB variables.
    """
    from photopic.cli.summary import print_summary
    from photopic.formats.importing import import_file
    from photopic.formats.readers.imported import Hints

    check_new(path)
    record = import_file(file, Hints(columns, levels, scale, unit, pick))
    save_new(path, record)
    print_summary(path, record)


@app.command()
def report(
    path: RecordPath,
    file: Annotated[
        Path | None, Option("--out", metavar="FILE", help="The page to write. Default: RUN-report.html.")
    ] = None,
) -> None:
    """Write a record's report, as one HTML page."""
    from photopic.formats.report.page import write_report
    from photopic.formats.writers.export import ORIGINS

    record = open_record(path)
    file = file or path.with_name(f"{path.stem}-report.html")
    write_report(path, record, file)
    out.print(f"Wrote {file} ({ORIGINS[record.origin]}). Open it in a browser.")
