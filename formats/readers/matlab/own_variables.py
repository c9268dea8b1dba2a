"""What a lab's own script saved, laid out as sheets, so that it is read as a typed table is."""

import re
from typing import Any

import numpy as np

from photopic.formats.tables.sheets import MOST_CELLS, Sheet, as_text, make_sheet

Columns = dict[str, list[Any]]


def _columns(name: str, values: Any) -> Columns:
    """A variable or a field, as one column or several."""
    if isinstance(values, list) and all(isinstance(value, str) for value in values):
        return {name: values}
    if isinstance(values, list):
        alike = all(isinstance(value, np.ndarray) and value.shape == values[0].shape for value in values)
        values = np.array(values) if alike else None
    if not isinstance(values, np.ndarray) or values.ndim not in (1, 2) or not 0 < values.size <= MOST_CELLS:
        return {}
    if values.ndim == 1:
        return {name: values.tolist()}
    across = values if len(values) < len(values.T) else values.T
    letters = re.search("(?i)xyy|xyz|yxy|rgb", name) if len(across) == 3 else None
    if letters:
        parts = {"xyy": "xyY", "xyz": "XYZ", "yxy": "Yxy", "rgb": "RGB"}[letters[0].lower()]
        return {
            f"{name.replace(letters[0], ' ').strip()} {part}".strip(): row.tolist()
            for part, row in zip(parts, across, strict=True)
        }
    return {f"{name} {place}": row.tolist() for place, row in enumerate(across, 1)}


def _sheet(name: str, columns: Columns, named: bool = True) -> Sheet:
    rows = [list(map(as_text, row)) for row in zip(*columns.values(), strict=True)]
    return make_sheet([(0, list(columns))] * named + list(enumerate(rows, 1)), name)


def as_sheets(variables: dict[str, Any], within: str = "") -> list[Sheet]:
    """A sheet for each array of structs, and one for each set of arrays of the same length."""
    sheets: list[Sheet] = []
    by_length: dict[int, dict[str, Columns]] = {}
    for name, value in variables.items():
        if isinstance(value, dict):
            sheets += as_sheets(value, f"{within}{name}.")
        elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            fields = [_columns(field, [item.get(field) for item in value]) for field in value[0]]
            columns = {
                key: cells for part in fields for key, cells in part.items() if len(cells) == len(value)
            }
            sheets.append(_sheet(within + name, columns))
        elif columns := _columns(name, value):
            by_length.setdefault(len(next(iter(columns.values()))), {})[name] = columns
    for length, parts in by_length.items():
        columns = {key: cells for part in parts.values() for key, cells in part.items()}
        if length >= 4:
            # A lone matrix's name says nothing of its columns.
            sheets.append(_sheet(within + ", ".join(parts), columns, named=len(parts) > 1))
    return [sheet for sheet in sheets if sheet.rows]
