"""Printing numbers, as tables and as JSON."""

import json
import math
from collections.abc import Sequence

from rich.cells import cell_len

from photopic.cli.terminal import out


def number(value: float | None, form: str) -> str:
    return format(value, form) if value is not None and math.isfinite(value) else "-"


def xyY_text(values: Sequence[float | None]) -> str:
    return " ".join(map(number, values, (".4f", ".4f", ".4g")))


def code_text(code: Sequence[int]) -> str:
    return " ".join(map(str, code))


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    """Padded by hand, since Rich would cut numbers short to fit a narrow terminal."""
    if not rows:
        return
    out.print(f"\n{title}", style="bold")
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        cells = (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        out.print(f"  {'  '.join(cells)}".rstrip())


def print_json(value: object) -> None:
    """JSON has no NaN or infinity, so they become null."""
    print(json.dumps(json.loads(json.dumps(value), parse_constant=lambda _: None), indent=2))
