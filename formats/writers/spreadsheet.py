"""CSV files."""

import csv
import io
from collections.abc import Iterable, Sequence

from photopic.measure.record.model import Record


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return "'" + cell if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([header, *([_inert(cell) for cell in row] for row in rows)])
    return text.getvalue().encode()


def searches_csv(record: Record) -> bytes:
    header = ["name", "x", "y", "Y", "R", "G", "B", "measured_x", "measured_y", "measured_Y"]
    header += ["error", "readings", "outcome", "method", "origin"]
    rows = (
        [
            found.name,
            *(round(value, 6) for value in found.target),
            *found.code,
            *(round(value, 6) for value in (*found.measured, found.error)),
            found.readings,
            found.outcome,
            found.method,
            record.origin,
        ]
        for found in record.searches
    )
    return csv_bytes(header, rows)
