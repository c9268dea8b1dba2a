"""Lists of the colours that an experiment needs."""

import re
from pathlib import Path

from photopic.formats.text_table import Table, find_table
from photopic.measure.files import decode, read_bytes
from photopic.solvers.arrays import Triple, as_triple
from photopic.solvers.errors import InputError
from photopic.solvers.search.result import Target

LARGEST = 2**20  # bytes


def _bare(header: list[str]) -> list[str]:
    """Column names without their units."""
    return [re.sub(r"\s*[(\[].*", "", name) for name in header]


def _xyY_columns(header: list[str]) -> list[int] | None:
    """Where x, y and Y are. If a spreadsheet has changed their case, the first of two Ys is y."""
    names = _bare(header)
    xs = [i for i, name in enumerate(names) if name.lower() == "x"]
    ys = [i for i, name in enumerate(names) if name.lower() == "y"]
    if len(xs) != 1 or len(ys) != 2:
        return None
    return xs + sorted(ys, key=lambda i: names[i] == "Y")


def _check_xyY(table: Table, line: int, values: Triple) -> None:
    x, y, Y = values
    if not (x > 0 and y > 0 and x + y <= 1):
        raise table.error(
            line, f"x = {x:g}, y = {y:g} is no chromaticity. Both are above 0, and add up to 1 at most."
        )
    if Y <= 0:
        raise table.error(line, f"Y is {Y:g}. Give a luminance above 0, in cd/m².")


def read_targets(path: Path) -> list[Target]:
    table = find_table(path, decode(read_bytes(path, LARGEST)), lambda header: bool(_xyY_columns(header)))
    columns = table and _xyY_columns(table.header)
    if not table or not columns:
        raise InputError(
            f"{path} has no header line with the columns x, y and Y. Add one, such as: name,x,y,Y"
        )
    if any(re.search(r"(?i)[(\[]\s*(fl|ft|foot|%)", table.header[column]) for column in columns):
        raise InputError(f"{path} gives its values in another unit. Give Y in cd/m² (1 fL is 3.426 cd/m²).")
    names = [i for i, name in enumerate(table.header) if name.lower() == "name"]
    targets = []
    for place, (line, cells) in enumerate(table.rows, 1):
        values = as_triple([table.number(line, cells, column) for column in columns])
        _check_xyY(table, line, values)
        targets.append(Target((names and cells[names[0]]) or f"target {place}", values))
    if not targets:
        raise InputError(f"{path} lists no colours. Put one on each line below the header.")
    return targets
