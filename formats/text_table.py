"""Text tables as people save them: any separator, decimal commas, a title above the header."""

import csv
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from photopic.solvers.errors import InputError

SEPARATORS = ("\t", ";", ",", "|", " ")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Table:
    path: Path
    header: list[str]
    rows: list[tuple[int, list[str]]]  # line number and cells, as many as the header has

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {message}")

    def number(self, line: int, cells: list[str], column: int) -> float:
        text = cells[column].replace("−", "-")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) and any(
            "." in cell for cell in cells if NUMBER.fullmatch(cell)
        ):
            raise self.error(
                line, f"the comma in {text} may or may not mark thousands. Write it without one."
            )
        text = text.replace(",", ".")
        if not NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            raise self.error(line, f"{self.header[column]} is '{cells[column][:40]}', which is not a number.")
        return float(text)


def _split(line: str, separator: str) -> list[str]:
    line = line.replace("\xa0", " ")
    try:
        cells = next(
            csv.reader(
                [line.strip() if separator == " " else line], delimiter=separator, skipinitialspace=True
            )
        )
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def find_table(path: Path, text: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first line that `is_header` accepts. That line also shows the separator."""
    lines = text.split("\n")
    for start, line in enumerate(lines[:50]):
        for separator in SEPARATORS:
            header = _split(line.lstrip("#% "), separator)
            if is_header(header):
                return _table(path, header, separator, lines, start + 1)
    return None


def _table(path: Path, header: list[str], separator: str, lines: list[str], start: int) -> Table:
    table = Table(path, header, [])
    for number, line in enumerate(lines[start:], start + 1):
        cells = _split(line, separator)
        if not any(cells) or cells == header or (line.startswith("#") and len(cells) != len(header)):
            continue
        if any(cells[len(header) :]):
            raise table.error(
                number,
                "there are more cells than the header has. Quote a cell that holds the separator.",
            )
        table.rows.append((number, (cells + [""] * len(header))[: len(header)]))
    return table
