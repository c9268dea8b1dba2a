"""What a lab's own script saved, laid out as sheets, so that it is read as a typed table is."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from photopic.formats.tables.blocks import MOST_BLOCKS
from photopic.formats.tables.headings import SETTINGS, words
from photopic.formats.tables.names import DIRECTIONS, channel_in, meaning
from photopic.formats.tables.sheets import MOST_CELLS, Row, Sheet, as_text, make_sheet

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
    one_alone = np.any((across == across.max()).any(axis=0) & (across == 0).any(axis=0))
    if not letters and len(across) == 3 and one_alone and meaning(name).kind == "level":
        return {f"{name} {part}": row.tolist() for part, row in zip("RGB", across, strict=True)}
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


def _channel(struct: dict[str, Any]) -> str:
    """The one that a field gives, by its name or as a colour such as [1 0 0]."""
    for name, value in struct.items():
        if not re.search("(?i)colou?r|channel|gun|primary|phosphor|rgb|^name|^label", name):
            continue
        if re.search("(?i)b(ack)?g(round)?_?c|back|text", name):
            continue
        if isinstance(value, str) and channel_in(value):
            return channel_in(value)
        if isinstance(value, np.ndarray) and value.shape == (3,) and value.max() in (1, 255):
            for channel, way in DIRECTIONS.items():
                if np.array_equal(value / value.max(), way):
                    return channel
    return ""


def _heading(name: str, struct: dict[str, Any]) -> str:
    """The settings and the channel that its fields give. `name` stands in for the channel."""
    settings = [
        f"{field} {value if isinstance(value, str) else as_text(float(value))}"
        for field, value in struct.items()
        if SETTINGS.intersection(words(field)) and isinstance(value, str | np.ndarray) and not np.ndim(value)
    ]
    return "; ".join(filter(None, [*settings[:4], _channel(struct) or name]))


def _under(heading: str, sheet: Sheet) -> Sheet:
    return replace(sheet, rows=[(0, [f"# {heading}"]), *sheet.rows]) if heading else sheet


def _stacked(name: str, items: list[Any]) -> list[Sheet]:
    """Structs or cells that each hold a ramp become blocks, one under the other."""
    stacks: dict[str, list[Row]] = {}
    for place, item in enumerate(items[:MOST_BLOCKS], 1):
        fields = item if isinstance(item, dict) else {"": item} if np.ndim(item) == 2 else {}
        for sheet in as_sheets(fields, f"{name}."):
            heading = _heading(f"{name.rpartition('.')[2]} {place}", fields)
            stacks.setdefault(sheet.name.rstrip("."), []).extend(_under(heading, sheet).rows)
    return [
        make_sheet(list(enumerate((cells for _, cells in rows), 1)), within)
        for within, rows in stacks.items()
    ]


def holds_model(variables: dict[str, Any]) -> bool:
    """Whether a gamma or its curve lies anywhere in them."""
    return any(
        holds_model(value)
        if isinstance(value, dict)
        else isinstance(value, np.ndarray) and bool(re.search("(?i)gamma", name))
        for name, value in variables.items()
    )


def _plain_sheets(variables: dict[str, Any], within: str) -> list[Sheet]:
    """A sheet for each array of structs, and one for each set of arrays of the same length."""
    sheets: list[Sheet] = []
    by_length: dict[int, dict[str, Columns]] = {}
    for name, value in variables.items():
        if isinstance(value, dict):
            sheets += [
                _under(_heading("", value) * bool(_channel(value)), sheet)
                for sheet in _plain_sheets(value, f"{within}{name}.")
            ]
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


def _nested_sheets(variables: dict[str, Any], within: str) -> list[Sheet]:
    sheets = []
    for name, value in variables.items():
        if isinstance(value, dict):
            sheets += _nested_sheets(value, f"{within}{name}.")
        elif isinstance(value, list):
            sheets += _stacked(within + name, [item for item in value if not isinstance(item, list)])
    return sheets


def as_sheets(variables: dict[str, Any], within: str = "") -> list[Sheet]:
    """Those of nested ramps come last, so that the numbers of the others do not depend on them."""
    nested = [replace(sheet, spare=True) for sheet in _nested_sheets(variables, within)]
    return _plain_sheets(variables, within) + nested
