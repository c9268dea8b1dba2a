"""What text is made of. A line's type says how it stands out, so that nobody need read it to know."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Protocol, runtime_checkable

from rich.cells import cell_len, set_cell_size

from photopic.formats.writers.export import ORIGINS
from photopic.measure.record.control import command_for
from photopic.measure.record.model import Record
from photopic.measure.record.results import FIRST_PLAN

Text = Iterator[str]


@runtime_checkable
class Result(Protocol):
    def lines(self) -> Text: ...


class Heading(str):
    pass


class Caution(str):
    pass


def number(value: float | None, form: str) -> str:
    return format(value, form) if value is not None and math.isfinite(value) else "-"


def xyY_text(values: Sequence[float | None]) -> str:
    return " ".join(map(number, values, (".4f", ".4f", ".4g")))


def code_text(code: Sequence[int]) -> str:
    return " ".join(map(str, code))


def section(title: str, lines: Iterable[str]) -> Text:
    """Nothing, if it has no lines."""
    if indented := [f"  {line}".rstrip() for line in lines]:
        yield from ["", Heading(title), *indented]


def table(title: str, header: list[str], rows: list[list[str]]) -> Text:
    """Padded by hand, since Rich would cut numbers short to fit a narrow terminal."""
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]
    padded = ("  ".join(map(set_cell_size, row, widths)) for row in (header, *rows))
    return section(title, padded if rows else ())


def warning_lines(warnings: Iterable[object]) -> Text:
    return (Caution(f"Warning: {warning}") for warning in warnings)


def record_heading(path: Path, record: Record, *facts: str | None) -> Heading:
    return Heading(f"{path} ({'; '.join(filter(None, [ORIGINS[record.origin], *facts]))})")


def resume_advice(path: Path, record: Record) -> str:
    command = f"Go on with: {command_for('resume', path)}"
    if record.painted_remotely:
        return f"{command} --painter remote"
    if record.painted and FIRST_PLAN not in record.results:
        return f"Go on in Python with: photopic.resume({str(path)!r}, painter=...)"
    return command
