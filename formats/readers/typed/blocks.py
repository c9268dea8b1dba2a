"""From a table to blocks: sets of readings that were surely taken together."""

import re
from bisect import bisect
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from photopic.formats.readers.imported import Hints
from photopic.formats.readers.typed.layout import LIGHT, Layout, Series
from photopic.formats.readers.typed.levels import Scale, stated_scale
from photopic.formats.readers.typed.light import UNITS, parse_unit, stated_unit
from photopic.formats.readers.typed.spectra import gather_spectra
from photopic.formats.tables.blocks import MOST_BLOCKS
from photopic.formats.tables.cells import units_in
from photopic.formats.tables.headings import SETTINGS, is_repeat, words
from photopic.formats.tables.names import DIRECTIONS, channel_in, meaning
from photopic.formats.tables.table import Table
from photopic.solvers.arrays import Floats, Ints, Triple, as_triple
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.errors import InputError
from photopic.solvers.spectra import Spectrum

FEWEST_LEVELS = 4
MANY_REPEATS = 12  # nobody numbers more settings than this as if they were repeats


@dataclass(frozen=True, eq=False)
class Block:
    layout: Layout
    series: Series
    rows: Ints  # of the table, one for each reading
    levels: Floats  # (n, 3), on the file's scale
    channels: list[str]  # "" where the file does not say; "rgb" where the levels do
    xyY: Floats
    spectra: list[Spectrum]
    unit: str | None
    scale: Scale | None  # that its header states
    gaps: int
    heading: tuple[str, ...] = ()  # what tells it from the other blocks of its table
    repeats: int = 0  # how many columns it is one of, if they are named as repeats

    @property
    def about(self) -> tuple[str, ...]:
        """All that the file says of it, from the farthest line to the nearest."""
        return (*self.layout.title, *self.heading)

    @property
    def place(self) -> str:
        table = self.layout.table
        lines = f"lines {table.rows[self.rows[0]][0]}-{table.rows[self.rows[-1]][0]}"
        column = f", column {self.series.light[-1] + 1}" * (len(self.layout.series) > 1)
        return lines + column

    @property
    def name(self) -> str:
        return ", ".join(self.heading or self.about[-2:])[-80:] or self.place

    @cached_property
    def patches(self) -> dict[Triple, float]:
        """The median luminance of each."""
        found: dict[Triple, list[float]] = {}
        for levels, channel, Y in zip(self.levels, self.channels, self.xyY[:, 2], strict=True):
            found.setdefault(as_triple(levels * DIRECTIONS.get(channel, 1)), []).append(Y)
        return {patch: float(np.median(Y)) for patch, Y in found.items()}

    def part(self, places: Ints, heading: tuple[str, ...]) -> "Block":
        return replace(
            self,
            rows=self.rows[places],
            levels=self.levels[places],
            channels=[self.channels[i] for i in places],
            xyY=self.xyY[places],
            spectra=[self.spectra[i] for i in places] if self.spectra else [],
            gaps=self.gaps if places[0] == 0 else 0,
            heading=(*heading, *self.heading),
        )


def _filled_down(cells: list[str]) -> list[str]:
    """A name may stand once for the rows below it."""
    last = ""
    return [last := cell or last for cell in cells]


def _unit(table: Table, one: Series, hints: Hints) -> str | None:
    if one.space == "spectrum":
        name = table.header[one.light[1]]
        if hints.unit is None and re.search("[mµμu]W|cm|photon|quanta|count", name):
            raise InputError(
                f"{table.name(one.light[1])} is not in W/(sr m² nm). Convert it, or pass --unit relative"
            )
        return None if hints.unit is None else "relative" if parse_unit(hints.unit) == "relative" else "cd/m2"
    if hints.unit:
        return parse_unit(hints.unit)
    if "Y_relative" in table.header:
        return "relative"
    beside = [
        cell for i, name in enumerate(table.header) if "unit" in name.lower() for cell in set(table.cells(i))
    ]
    elsewhere = units_in(" ; ".join([*table.title, *table.remarks, *beside])) & {"cd/m2", "fL"}
    return stated_unit(table.units(one.luminance) or elsewhere, table.name(one.luminance))


def _read(layout: Layout, one: Series, channels: list[str], hints: Hints) -> Block | None:
    table = layout.table
    levels = np.column_stack([table.numbers(column) for column in one.levels]) * np.ones(3)
    light, main = np.column_stack([table.numbers(i) for i in one.light]), table.numbers(one.luminance)
    # Programs write -1, -999 and the like for a patch that they did not measure.
    measured = np.isfinite(main) & ~((main <= -1) & (main == np.round(main)))
    for row in np.flatnonzero(measured & np.isnan(levels).any(axis=1))[:1]:
        raise table.error(row, "a reading has no level. Fill it in, or remove the line")
    rows = np.flatnonzero(measured & (np.isfinite(light[:, 0]) | (one.space != "spectrum")))
    gaps = int(np.sum(~measured & np.isfinite(levels).all(axis=1)))
    spectra: list[Spectrum] = []
    if not main[rows].any():  # a form that was never filled in
        return None
    if one.space == "spectrum":
        counts = [
            i for i, name in enumerate(table.header) if meaning(name).kind == "count" and table.is_numeric(i)
        ]
        keys = [np.nan_to_num(table.numbers(i)) for i in counts if 2 * len(set(table.cells(i))) < len(rows)]
        patches = np.column_stack([levels, np.unique(channels, return_inverse=True)[1], *keys])
        first, spectra, XYZ, broken = gather_spectra(patches[rows], *light[rows].T)
        rows, xyY, gaps = rows[first], XYZ_to_xyY(XYZ), gaps + broken
    elif one.space == "Y":
        xyY = np.column_stack([np.full((len(rows), 2), np.nan), light[rows]])
    else:
        xyY = XYZ_to_xyY(light[rows]) if one.space == "XYZ" else light[rows]
    unit = _unit(table, one, hints)
    named = ["rgb" if len(one.levels) == 3 else one.channel or channels[row] for row in rows]
    percent = "%" in table.units(one.levels[0]) and levels[rows].max() > 1
    scale = stated_scale(table.header[one.levels[0]]) or (Scale(0, 100) if percent else None)
    xyY = xyY * [1, 1, UNITS[unit or "cd/m2"][0]]
    return Block(layout, one, rows, levels[rows], named, xyY, spectra, unit, scale, gaps)


def _over(layout: Layout, one: Series) -> list[str]:
    """The headings over a series' own columns. One may stand for those to its right, as a merged cell."""
    left = min(*one.levels, *one.light)
    if len(layout.starts) > 1:
        after = bisect(layout.starts, left)
        columns = slice(*[*layout.starts, None][after - 1 : after + 1])
        return [" ".join(filter(None, cells[columns])) for cells in layout.over]
    return [_filled_down(["", *cells[left + 1 : min(one.light) + 1]])[-1] for cells in layout.over[-1:]]


def _headed(block: Block, alike: list[Series]) -> Block:
    """`alike` are the series of its channel that share its levels."""
    header = block.layout.table.header
    names = {header[other.luminance] for other in alike}
    numbers = [int(word) for name in names for word in words(name) if word.isdecimal()]
    counted = len(alike) > 1 and max(numbers, default=0) <= len(alike) + 2
    heading = [*_over(block.layout, block.series), header[block.series.luminance] * (len(names) > 1)]
    return replace(block, heading=tuple(filter(None, heading)), repeats=len(alike) * counted)


def _labellings(layout: Layout, block: Block) -> list[list[str]]:
    """For each spare column that sorts the rows into sets, such as a setting's, the set of each row."""
    table, found = layout.table, []
    patches = list(zip(block.channels, map(tuple, block.levels.tolist()), strict=True))
    for column in layout.spare:
        name, cells = table.header[column], _filled_down(table.cells(column))
        labels = [cells[row] for row in block.rows]
        sets, kind = Counter(labels), meaning(name).kind
        most = MANY_REPEATS if kind == "count" else MOST_BLOCKS
        if not 1 < len(sets) <= most or np.median(list(sets.values())) < FEWEST_LEVELS:
            continue
        if table.is_numeric(column) and kind in ("derived", *LIGHT):
            continue
        recurs = len(set(zip(labels, patches, strict=True))) > 1.3 * len(set(patches))
        if recurs or SETTINGS.intersection(words(name)):
            named = "repeat" if kind == "count" and not is_repeat([name]) else name
            found.append([f"{named} {cell}".strip() for cell in cells])
    return found


def _by_rows(layout: Layout, block: Block) -> list[Block]:
    """Parted by headings, by columns of labels, and by empty lines if those leave whole ramps."""
    table, labellings = layout.table, _labellings(layout, block)
    lines = np.array([line for line, _ in table.rows])
    paragraphs = np.cumsum(np.diff(lines, prepend=lines[0]) > 1)
    for apart in (paragraphs, 0 * paragraphs):
        sets: dict[tuple[int, tuple[str, ...]], list[int]] = {}
        for place, row in enumerate(block.rows.tolist()):
            said = [*table.sections[row].lstrip("#%/ ").split("; "), *(labels[row] for labels in labellings)]
            sets.setdefault((apart[row], tuple(filter(None, said))), []).append(place)
        if len(sets) <= MOST_BLOCKS and FEWEST_LEVELS * len(sets) <= len(block.rows):
            return [block.part(np.array(places), heading) for (_, heading), places in sets.items()]
    return [block]


def read_blocks(layout: Layout, hints: Hints) -> list[Block]:
    table = layout.table
    channels = [""] * len(table.rows)
    if layout.labels is not None:
        channels = [channel_in(cell) or "grey" for cell in _filled_down(table.cells(layout.labels))]
    columns = []
    for one in layout.series:
        alike = [
            other for other in layout.series if (other.levels, other.channel) == (one.levels, one.channel)
        ]
        if block := _read(layout, one, channels, hints):
            many = len(alike) > MANY_REPEATS
            block = replace(block, repeats=len(alike)) if many else _headed(block, alike)
            columns.append(_by_rows(layout, block))
    # The channels under one heading must come together.
    return [block for band in zip_longest(*columns) for block in band if block]
