"""Lists of the colours that an experiment needs."""

import re
from pathlib import Path

import numpy as np

from photopic.formats.tables.cells import plain, units_in
from photopic.formats.tables.sheets import WORKBOOKS, Sheet, read_sheets
from photopic.formats.tables.table import Table, find_table
from photopic.measure.files import decode, encoding_is_guessed, read_bytes
from photopic.solvers.arrays import Floats, as_triple
from photopic.solvers.colorimetry import CD_PER_FOOTLAMBERT
from photopic.solvers.errors import InputError
from photopic.solvers.search.result import Target

LARGEST = 2**20  # bytes
LUMINANCE = "y|lum|luminance|lv|l"
# For each space, the names of its columns as `_bare` leaves them.
SPACES = {
    "xyY": ("x", "y", LUMINANCE),
    "XYZ": ("x", "y", "z"),
    "Lab": (r"l\*?", r"a\*?", r"b\*?"),
    "Luv": (r"l\*?", r"u\*?", r"v\*?"),
    "cones": ("l", "m", "s"),
    "DKL": (r"lum|luminance|l\+m", "lm|l-m|rg", r"s|s-lm|s-\(?l\+m\)?|by|yv"),
}
HEADERS = "x,y,Y or X,Y,Z or L*,a*,b* or L*,u*,v* or L,M,S or lum,lm,s"
NAMES = ("name", "names", "label", "id", "colour", "color", "target", "stimulus", "condition")
SMALLEST_X_PLUS_Y = 0.17  # on the spectrum locus

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
MCALIBRATOR2_ENTRY = re.compile(rf"({_NUMBER})[, \t]+({_NUMBER})[, \t]+({_NUMBER})")


def _bare(name: str) -> str:
    """A column's name without its unit and the words that people put around it."""
    name = re.sub(r"\s+[(\[].*|\[.*|\((?![lL]\+).*|(?i:cd/m.*|%)", "", plain(name))
    name = re.sub(r"(?i)^(cie|target|wanted|dkl)[ _]*(?=.)|[ _]*(cone|contrast)s?", "", name)
    return re.sub(r"(?i)star$", "*", re.sub(r"[\s_]", "", name))


def _spaces(header: list[str]) -> dict[str, list[int]]:
    """The spaces whose columns a header has, each with their places."""
    names = [_bare(name) for name in header]
    found = {}
    for space, patterns in SPACES.items():
        places: list[int] = []
        for position, pattern in enumerate(patterns):
            fitting = [i for i, name in enumerate(names) if re.fullmatch(pattern, name.lower())]
            # Where both x and X or y and Y are there, the case tells them apart.
            capital = space != "xyY" or (
                position > 0 and names[(places or [0])[0]].isupper() == (position == 1)
            )
            free = sorted(set(fitting) - set(places), key=lambda i: (names[i][0].isupper() != capital, i))
            places += free[:1]
        if len(places) == 3:
            found[space] = places
    return found


def _only_space(table: Table) -> tuple[str, list[int]]:
    named = _spaces(table.header)
    found = {space: places for space, places in named.items() if all(map(table.is_numeric, places))} or named
    if set(found) == {"xyY", "XYZ"}:  # one colour, given twice
        del found["XYZ"]
    if len(found) > 1:
        raise InputError(f"its columns give both {' and '.join(found)}. Keep the columns of one")
    space, places = found.popitem()
    names = [_bare(name) for name in table.header]
    others = [name for i, name in enumerate(names) if i not in places]
    if twice := [names[i] for i in places if names[i] in others]:
        raise InputError(f"it has more than one column {twice[0]}. Keep one")
    return space, places


def _values(table: Table, space: str, places: list[int]) -> Floats:
    values = np.column_stack([table.numbers(place) for place in places])
    for row, column in np.argwhere(np.isnan(values))[:1]:
        raise table.error(row, f"{table.name(places[column])} is missing. Fill it in, or remove the line")
    # In one letter case, Y,X,Y and X,Y,Y show only by their values which is the luminance.
    same_name = space == "xyY" and _bare(table.header[places[1]]) == _bare(table.header[places[2]])
    if same_name and values[:, 1].max() > 1 >= values[:, 2].max():
        values, places = values[:, [0, 2, 1]], [places[0], places[2], places[1]]
    in_title = units_in(" ".join(table.title)) & {"fL"}
    for column, place in enumerate(places):
        is_light = space == "XYZ" or (space, column) == ("xyY", 2)
        units = table.units(place) or (in_title if is_light else set())
        if is_light and units == {"fL"}:
            values[:, column] *= CD_PER_FOOTLAMBERT
        elif space in ("cones", "DKL") and units == {"%"}:
            values[:, column] /= 100
        elif units - ({"cd/m2"} if is_light else set()):
            raise InputError(
                f"{table.name(place)} has a unit that does not suit {space}. Give luminance in cd/m² or fL, "
                "and name the columns x,y,Y if that is what they are"
            )
    return values


def _fault(space: str, values: Floats) -> str:
    first, second, third = values
    if space == "xyY" and not (first > 0 and second > 0 and first + second <= 1):
        return f"x = {first:g}, y = {second:g} is no chromaticity. Both are above 0, and add up to 1 at most"
    if space == "xyY" and third <= 0:
        return f"Y is {third:g}. Give a luminance above 0, in cd/m²"
    if space == "XYZ" and (min(first, second) <= 0 or third < 0):
        return "X and Y must be above 0, and Z no less than 0. Give them in cd/m²"
    if space == "XYZ" and first + second < SMALLEST_X_PLUS_Y * values.sum():
        return "no light has this X, Y and Z. If the columns are x, y and Y, name them so"
    if space in ("Lab", "Luv") and not 0 < first <= 100:
        return f"L* is {first:g}. Give a lightness above 0, and 100 at most"
    if space == "cones" and (values.min() <= -1 or values.max() > 5):
        return "these are no cone contrasts. Write 10 % as 0.1, or head the columns L (%), M (%), S (%)"
    return ""


def _from_table(table: Table) -> list[Target]:
    space, places = _only_space(table)
    values = _values(table, space, places)
    if space == "XYZ" and np.allclose(values.sum(axis=1), 1, atol=0.002):
        raise InputError("its x, y and z add up to 1, so they give no luminance. Add a column Y, in cd/m²")
    for row, colour in enumerate(values):
        if fault := _fault(space, colour):
            raise table.error(row, fault)
    headings = [plain(name).lower() for name in table.header]
    named = [headings.index(name) for name in NAMES if name in headings]
    named += [i for i in range(len(headings)) if not table.is_numeric(i) and any(table.cells(i))][:1]
    names = table.cells(named[0]) if named else [""] * len(values)
    return [
        Target(" ".join(name.split()) or f"target {place}", as_triple(colour), space)
        for place, (name, colour) in enumerate(zip(names, values, strict=True), 1)
    ]


def _mcalibrator2_table(content: bytes) -> Table | None:
    """Mcalibrator2's lists need no header: each colour is x,y,Y and a semicolon."""
    text = "" if content.startswith(WORKBOOKS) else plain(decode(content))
    lines = [re.sub(r"(%|# |```).*|[\[\]\"]", "", line) for line in text.split("\n")]
    parts = [(i, part.strip(", \t")) for i, line in enumerate(lines, 1) for part in line.split(";")]
    entries = [(line, part, MCALIBRATOR2_ENTRY.fullmatch(part)) for line, part in parts if part]
    # A semicolon inside a name does not count: the colour must open its line.
    opening = [line.lstrip(", \t") if ";" in line else "" for line in lines]
    first = next(
        (i for i, (line, part, match) in enumerate(entries) if match and opening[line - 1].startswith(part)),
        None,
    )
    if first is None:
        return None
    header = ["x", "y", "Y"]
    for place, (line, part, match) in enumerate(entries):
        cells = re.split(r"[, \t]+", part)
        if place < first and len(cells) == 3 and _spaces(cells):
            header = cells
        elif not match and (place > first or ";" in lines[line - 1]) and re.search(r"\d[., ]|[., ]\d", part):
            raise InputError(f"line {line}: '{part[:40]}' is not three numbers. Write each colour as x,y,Y;")
    return Table(header, [(line, list(match.groups())) for line, _, match in entries if match])


def _table(sheets: list[Sheet]) -> Table:
    found = {sheet.name: find_table(sheet, lambda header: bool(_spaces(header))) for sheet in sheets}
    tables = {name: table for name, table in found.items() if table and _spaces(table.header)}
    if len(tables) > 1:
        raise InputError(f"the sheets {', '.join(tables)} each list colours. Save the one you mean by itself")
    if tables:
        return tables.popitem()[1]
    for sheet in sheets:
        for place, (_, cells) in enumerate(sheet.rows[:50]):
            if _spaces(cells) and len(sheet.rows) == place + 1:
                raise InputError("it lists no colours. Put one on each line below the header")
            if _spaces(cells):
                raise InputError(
                    f"line {sheet.rows[place + 1][0]}: there are no numbers. Give three for a colour"
                )
    raise InputError(f"it has no header line that says what its numbers are. Add one: {HEADERS}")


def parse_targets(content: bytes) -> list[Target]:
    table = _mcalibrator2_table(content) or _table(read_sheets(content))
    if not table.rows:
        raise InputError("it lists no colours. Put one on each line below the header")
    for line in [line for line in table.left_out if line < table.rows[-1][0]][:1]:
        raise InputError(f"line {line}: it has no numbers. Give three for a colour, or start a remark with #")
    targets = _from_table(table)
    garbled = [target.name for target in targets if re.search(r"[^\x00-\x7f]{3}", target.name)]
    if garbled and not content.startswith(WORKBOOKS) and encoding_is_guessed(content):
        raise InputError(
            f"it does not say its encoding, and a name came out as '{garbled[0]}'. Save it as UTF-8"
        )
    return targets


def read_targets(path: Path) -> list[Target]:
    content = read_bytes(path, LARGEST)
    try:
        return parse_targets(content)
    except InputError as error:
        raise InputError(f"{path} is no usable list of targets: {error}.") from None
