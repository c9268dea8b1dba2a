"""Commands that ask whether a display has changed."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from photopic.cli.flags import (
    AsJson,
    MeterName,
    Notify,
    Port,
    RecordPath,
    ScreenNumber,
    Settle,
    Warmup,
    notify_settings,
    number_or_word,
)
from photopic.solvers.errors import CHECK_FAILED

app = Typer()


@app.command()
def check(
    path: RecordPath,
    meter: MeterName = None,
    port: Port = None,
    screen: ScreenNumber = None,
    settle: Settle = None,
    warmup: Warmup = None,
    white_tolerance: Annotated[
        float | None, Option(metavar="PERCENT", help="Of white, and of each channel's share. Default: 2.")
    ] = None,
    black_tolerance: Annotated[
        float | None, Option(metavar="PERCENT", help="Of white. Default: 0.05.")
    ] = None,
    linearity_tolerance: Annotated[
        float | None, Option(metavar="PERCENT", help="Of the range. Default: 1, or 5 for a record by eye.")
    ] = None,
    chromaticity_tolerance: Annotated[
        float | None, Option(metavar="DISTANCE", help="In u'v'. Default: 0.003.")
    ] = None,
    notify: Notify = None,
    as_json: AsJson = False,
) -> None:
    """Take about 20 readings, and say whether the display is still as the record has it."""
    from photopic.cli.records import checking

    flags = {
        "warmup": number_or_word(warmup),
        "notify": notify_settings(notify),
        "meter": {"name": meter, "port": port},
        "screen": {"number": screen, "settle": number_or_word(settle)},
    }
    tolerances = {
        "white": white_tolerance,
        "black": black_tolerance,
        "linearity": linearity_tolerance,
        "chromaticity": chromaticity_tolerance,
    }
    given = {name: value for name, value in tolerances.items() if value is not None}
    if not checking.check(path, flags, given, as_json=as_json):
        raise Exit(CHECK_FAILED)


@app.command()
def compare(
    old: Annotated[Path, Argument(metavar="OLD.h5", help="The record to compare with.")],
    new: Annotated[list[Path], Argument(metavar="NEW.h5...", help="Each is compared with the old one.")],
    as_json: AsJson = False,
) -> None:
    """Show what changed between records."""
    from photopic.cli.records.comparing import print_comparisons, print_comparisons_as_json
    from photopic.measure.record.store import open_record

    first, *later = [(path, open_record(path)) for path in (old, *new)]
    (print_comparisons_as_json if as_json else print_comparisons)(first, later)
