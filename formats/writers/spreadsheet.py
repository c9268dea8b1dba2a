"""CSV files."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

from photopic.formats.writers.export import Export, Written
from photopic.measure.measurements.colour_search import SearchedContrast, searched_contrasts
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import fitted_readings
from photopic.solvers.errors import InputError

Rows = Iterable[Sequence[object]]
PROVENANCE = ("record", "date", "meter", "fit", "software")
SEARCH_COLUMNS = "name x y Y R G B measured_x measured_y measured_Y error readings outcome method"
CONTRAST_COLUMNS = (
    "space wanted_1 wanted_2 wanted_3 measured_1 measured_2 measured_3 rods melanopsin "
    "background_R background_G background_B field_degrees age"
)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    # A spreadsheet would run text that starts like a formula.
    return (
        "'" + value if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )


def csv_bytes(header: Sequence[str], rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([header, *([_cell(value) for value in row] for row in rows)])
    return text.getvalue().encode(errors="replace")


def csv_file(export: Export, header: list[str], rows: Rows) -> Written:
    """CSV has no comments, so each row ends with where it came from, and with any failure."""
    about = export.provenance()
    keys = [*PROVENANCE, *["warnings"] * any(one.severity == "failed" for one in export.warnings)]
    ending = [export.record.origin, *(about[key] for key in keys)]
    content = csv_bytes([*header, "origin", *keys], ([*row, *ending] for row in rows))
    path = str(export.out)
    quoted = path.replace("'", "''")
    return Written(
        content, [f"table = pandas.read_csv({path!r})  # Python", f"t = readtable('{quoted}');  % MATLAB"]
    )


def _contrast_cells(found: SearchedContrast) -> list[object]:
    read, eye = found.measured, found.observer
    contrasts = (*found.wanted, *read.in_space(found.space), read.rods, read.melanopsin)
    return [found.space, *(round(one, 6) for one in contrasts), *found.background, eye.field_degrees, eye.age]


def _search_table(record: Record) -> tuple[list[str], Rows]:
    """It has the columns for contrasts only if any was searched for."""
    contrasts = {found.target: _contrast_cells(found) for found in searched_contrasts(record)}
    more = CONTRAST_COLUMNS.split() * bool(contrasts)
    rows = (
        [
            found.name,
            *(round(value, 6) for value in found.target),
            *found.code,
            *(round(value, 6) for value in (*found.measured, found.error)),
            found.readings,
            found.outcome,
            found.method,
            *contrasts.get(place, [""] * len(more)),
        ]
        for place, found in enumerate(record.searches)
    )
    return [*SEARCH_COLUMNS.split(), *more], rows


def searches_csv(record: Record) -> bytes:
    header, rows = _search_table(record)
    return csv_bytes([*header, "origin"], ([*row, record.origin] for row in rows))


def searches(export: Export) -> Written:
    if not export.record.searches:
        raise InputError("This record holds no colours that were searched for. `photopic search` adds some.")
    return csv_file(export, *_search_table(export.record))


def readings(export: Export) -> Written:
    """All of them, raw and in order. `r`, `g` and `b` are drive levels on 0..1, and `shown` their codes.

    `Y_in_fit` is the luminance freed of drift, for the readings that the fit was given.
    """
    record, aside = export.record, export.record.set_aside
    if not record.readings:
        raise InputError("This record holds no readings of a meter. Export its table with --format ptb-text.")
    places, samples = fitted_readings(record)
    in_fit = dict(zip(places, samples.XYZ[:, 1].tolist(), strict=True))
    luminance = "Y_relative" if record.relative else "Y"
    header = f"step r g b x y {luminance} Y_in_fit quality time set_aside shown".split()
    rows = (
        [
            reading.step,
            *reading.drive,
            *reading.xyY,
            in_fit.get(place, ""),
            "set-aside" if place in aside else reading.quality.value,  # so no filter takes it for good
            round(reading.time) if math.isfinite(reading.time) else "",
            aside.get(place, ""),
            "{} {} {}".format(*reading.code(record.top)),
        ]
        for place, reading in enumerate(record.readings)
    )
    return csv_file(export, header, rows)
