"""Which columns of a table hold levels, and which hold the light at those levels."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from photopic.formats.readers.imported import FINISHED, SPECTRA_ALONE, OtherKind
from photopic.formats.readers.typed.levels import could_be_levels, is_counter, is_even, is_ladder, usual_scale
from photopic.formats.tables.headings import is_telling
from photopic.formats.tables.names import ALL_CHANNELS, RGB, Name, channel_in, meaning, words_in
from photopic.formats.tables.table import Table
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError

LIGHT = ("light", "mean", "x", "y", "z", "power")
SKIPPED = "skipped SD"  # the name of a column that --columns skips: it reads as derived, so nothing uses it
SETTLE = "Name the columns with --columns, such as level,Y or r,g,b,X,Y,Z; - skips a column"
Names = dict[int, Name]


@dataclass(frozen=True)
class Series:
    """One reading in each row."""

    levels: tuple[int, ...]  # one column, or three for R, G and B
    channel: str  # "" where the columns' names do not say
    space: str  # Y, xyY, XYZ or spectrum
    light: tuple[int, ...]  # in the order of `space`; for a spectrum, wavelength and radiance

    @property
    def luminance(self) -> int:
        """Its column, or that of the radiance."""
        return self.light[1 if self.space == "XYZ" else -1]


@dataclass(frozen=True, eq=False)
class Layout:
    """A table whose columns have their roles."""

    table: Table
    series: list[Series]
    labels: int | None  # the column that names each row's channel
    notes: list[str]

    @cached_property
    def spare(self) -> list[int]:
        """The columns that hold something, and have no role."""
        used = {self.labels, *(column for one in self.series for column in (*one.levels, *one.light))}
        header = self.table.header
        return [
            i
            for i, name in enumerate(header)
            if i not in used and name != SKIPPED and any(self.table.cells(i))
        ]

    @cached_property
    def starts(self) -> list[int]:
        """The first column of each block that has levels of its own. Row numbers belong to what follows."""
        starts = [0]
        for first in sorted({min(*one.levels, *one.light) for one in self.series})[1:]:
            while first - 1 in self.spare and _counts(self.table, first - 1):
                first -= 1
            starts.append(first)
        return starts

    @cached_property
    def over(self) -> list[list[str]]:
        """The rows of the title that head its series one by one."""
        edges = self.starts[1:] or sorted(min(one.light) for one in self.series)[1:]
        return [cells for cells in self.table.above[-3:] if edges and any(cells[edges[0] :])]

    @cached_property
    def title(self) -> list[str]:
        """The lines that head all of it."""
        own = {" ".join(filter(None, cells)) for cells in self.over}
        return [line.lstrip("#%/ ") for line in self.table.title[-6:] if line and line not in own]


def is_header(cells: list[str]) -> bool:
    kinds = [meaning(cell).kind for cell in cells[:60]]
    if len(cells) == 1:
        return kinds[0] in LIGHT and len(words_in(cells[0])) <= 2
    # Names that stand apart, each over several columns, are the headings of blocks.
    spans = [
        kind == "channel" or (is_telling(cell) and len(words_in(cell)) > 1)
        for kind, cell in zip(kinds, cells, strict=False)
        if cell
    ]
    if all(spans) and not any(left and right for left, right in pairwise(cells)):
        return False
    known = sum(kind in (*LIGHT, "level", "channel", "wavelength") for kind in kinds)
    return known >= 2 or kinds[0] == "level" or (kinds[-1] in LIGHT and kinds[0] != "derived")


def _values(table: Table, column: int) -> Floats:
    values = table.numbers(column)
    return values[np.isfinite(values)]


def _counts(table: Table, column: int) -> bool:
    return table.is_readable(column) and is_counter(_values(table, column))


def _could_be_levels(table: Table, *columns: int) -> bool:
    return could_be_levels(np.concatenate([_values(table, column) for column in columns]))


def _of(names: Names, *kinds: str) -> list[int]:
    return [column for column, name in names.items() if name.kind in kinds]


def _with_channels_settled(table: Table, names: Names) -> Names:
    """A column named for a channel alone holds its levels or its luminances."""
    bare = _of(names, "channel")
    rgb = [column for column in bare if names[column].channel in RGB]
    levels: list[int] = []
    together = rgb and not any(rgb[0] < column < rgb[-1] for column in _of(names, *LIGHT))
    if together and _of(names, *LIGHT) and sorted(names[column].channel for column in rgb) == sorted(RGB):
        tops = {_values(table, column).max() for column in rgb}
        rivals = _of(names, "level") or [i for i in bare[:1] if i not in rgb and _could_be_levels(table, i)]
        if not rivals or (len(tops) == 1 and _could_be_levels(table, *rgb)):
            levels = rgb
            names = {column: name for column, name in names.items() if name.kind != "level"}
    if (
        bare
        and not levels
        and not _of(names, "level")
        and len(names) > 1
        and _could_be_levels(table, bare[0])
    ):
        levels = bare[:1] if len(bare) > 3 or _of(names, *LIGHT) or names[bare[0]].channel == "grey" else []
    # Beside other blocks, a name comes again, or another channel's heads the same levels.
    known = [_values(table, column) for column in levels or _of(names, "level")]
    for column in bare:
        values = _values(table, column)
        follows = any(i > column and i not in levels for i in _of(names, "channel", *LIGHT))
        again = table.header[column] in [table.header[i] for i in _of(names, "level")]
        stepped = (follows and is_ladder(values)) or (again and is_even(values))  # a pass may stop short
        if stepped or any(np.array_equal(values, other) for other in known):
            levels = [*levels, column]
    as_light = {i: replace(names[i], kind="light") for i in bare}
    as_levels = {i: Name("level", "" if names[i].channel == "grey" else names[i].channel) for i in levels}
    return names | as_light | as_levels


def _crosses(table: Table, column: int, levels: int) -> bool:
    """Whether each of a column's few values comes with the same many levels, as a setting's do."""
    values, ramp = table.cells(column), table.cells(levels)
    few, many = len(set(values)), len(set(ramp))
    return few < many and many > 3 and len(set(zip(values, ramp, strict=True))) > 0.8 * few * many


def _by_numbers(table: Table, names: Names) -> Names:
    """A name gives way where the numbers under it cannot be what it says."""
    if _of(names, "wavelength"):  # then a "value" is radiance
        return names
    greys = [i for i in _of(names, "channel") if names[i].channel == "grey" and len(names) > 1]
    names = names | {i: Name("level") for i in greys[:1] if is_ladder(_values(table, i))}
    counting = [i for i in _of(names, "light", "level", "mean") if _counts(table, i)]
    levels = [i for i in _of(names, "level") if usual_scale(_values(table, i)) and _could_be_levels(table, i)]
    found = {i: Name("count") for i in counting if i not in levels and (levels or names[i].kind != "level")}
    channels = {names[i].channel for i in _of(names, "channel", *LIGHT)}
    for column in _of(names, "level", "channel") if levels else ():
        values, word = _values(table, column), table.header[column]
        together = "rgb" in map(str.lower, words_in(word)) or ALL_CHANNELS.fullmatch(word)
        if names[column].channel not in RGB and any(_crosses(table, column, i) for i in levels):
            found[column] = Name("label")
        elif together and set(RGB) <= channels and levels != [column] and not is_ladder(values):
            copied = any(np.array_equal(values, _values(table, i)) for i in levels if i != column)
            found |= {} if copied else {column: Name("channel", "grey")}
        elif names[column].kind == "level" and not could_be_levels(values) and not usual_scale(values):
            found[column] = Name("channel" if names[column].channel else "", names[column].channel)
    return names | found


def _names(table: Table) -> Names:
    """Of the columns that hold numbers."""
    names = {i: meaning(name) for i, name in enumerate(table.header)}
    for column in _of(names, *LIGHT, "level"):
        # A level or a reading that cannot be read must be reported, unless the column is plainly words.
        if not table.is_numeric(column) and any(
            re.match(r"[-+]?\d", cell) for cell in table.cells(column)[:50]
        ):
            table.numbers(column)
    names = {i: name for i, name in names.items() if name.kind != "derived" and table.is_numeric(i)}
    # A setting's values may be numbers and words alike.
    settings = [i for i in _of(names, "") if is_telling(table.header[i]) and not table.is_readable(i)]
    names = {i: name for i, name in names.items() if i not in settings or len(names) < 3}
    for space in ({"l", "a", "b"}, {"l", "m", "s"}):  # their L is no luminance, and this b is no blue
        if space <= {name.lower() for name in table.header}:
            names = {i: name for i, name in names.items() if table.header[i].lower() not in space}
    words = {i: {word.lower() for word in words_in(table.header[i])} for i in names}
    inputs = [i for i in names if words[i] == {"intensity", "in"}]
    if inputs:  # HRL: the drive is the table's output
        outputs = {i: Name("level", names[i].channel) for i in names if "out" in words[i]}
        names = {i: name for i, name in names.items() if not (outputs and i in inputs)} | outputs
        if outputs and not _of(names, *LIGHT):
            raise OtherKind(FINISHED)
    return _with_weak_names(table, _with_channels_settled(table, _by_numbers(table, names)))


def _with_weak_names(table: Table, names: Names) -> Names:
    """A name that says little counts only where no column has a better one."""
    if not _of(names, "level") and (_of(names, *LIGHT)):
        weak = [i for i in _of(names, "", "count", "label") if usual_scale(_values(table, i))]
        weak = [i for i in weak if names[i].kind != "count" or _values(table, i).min() <= 0]
        weak = [i for i in weak if not any(_crosses(table, i, other) for other in weak)]
        names |= {i: Name("level") for i in weak if len({table.header[i] for i in weak}) == 1}
    if _of(names, "level") and not _of(names, *LIGHT):
        rest = [i for i in _of(names, "", "count") if i > _of(names, "level")[0]]
        rest = [i for i in rest if not _counts(table, i)]
        if len({names[i].stem for i in rest}) == 1 and all(table.header[i] for i in rest):
            names |= {i: Name("light") for i in rest}
    return names


def _blocks(names: Names) -> list[Names]:
    """Tables side by side: each starts with its levels, or else each ends with them."""
    blocks: list[Names] = [{}]
    ordered = sorted(_of(names, "level", *LIGHT))
    trailing = bool(ordered) and names[ordered[0]].kind != "level" == names[ordered[-1]].kind
    for column in ordered[::-1] if trailing else ordered:
        ahead = trailing or any(later > column for later in _of(names, *LIGHT))
        if names[column].kind == "level" and ahead and _of(blocks[-1], *LIGHT) and _of(blocks[-1], "level"):
            blocks.append({})
        blocks[-1][column] = names[column]
    return [dict(sorted(block.items())) for block in blocks[:: -1 if trailing else 1]]


def _levels_for(table: Table, names: Names, channel: str) -> tuple[int, ...]:
    levels = _of(names, "level")
    own = [column for column in levels if names[column].channel == channel]
    if channel and own:
        levels = own
    elif sorted(names[column].channel for column in levels if names[column].channel) == sorted(RGB):
        return tuple(next(column for column in levels if names[column].channel == name) for name in RGB)
    if len(levels) > 1:  # such as a code and its percentage
        filling = {c: scale for c in levels if (scale := usual_scale(_values(table, c)))}
        drives = [(table.numbers(c) - scale.low) / (scale.top - scale.low) for c, scale in filling.items()]
        if not drives or not all(
            np.allclose(drive, drives[0], atol=0.006, equal_nan=True) for drive in drives
        ):
            raise InputError(f"{' and '.join(map(table.name, levels[:3]))} could each be the level. {SETTLE}")
        return (max(filling, key=lambda column: filling[column].top),)
    return tuple(levels)


def _chromaticities(table: Table, names: Names, columns: list[int], capital: bool = False) -> list[int]:
    """The x among x and X, or the y among y and Y: by case where both are there, else by size."""
    if len({names[column].capital for column in columns}) == 2:
        return [column for column in columns if names[column].capital == capital]
    return [column for column in columns if np.percentile(_values(table, column), 80) < 1]


def _light_columns(table: Table, names: Names) -> list[tuple[str, tuple[int, ...]]]:
    xs, ys, zs = (_of(names, letter) for letter in "xyz")
    lights = _of(names, "light") or ([] if ys and not xs else _of(names, "mean"))
    if zs and len(xs) == len(ys) == len(zs):
        total = sum(table.numbers(column) for column in (xs[0], ys[0], zs[0]))
        if np.nanmedian(np.abs(total - 1)) > 0.003:
            return [("XYZ", columns) for columns in zip(xs, ys, zs, strict=True)]
    if xs:
        x = _chromaticities(table, names, xs)
        y = _chromaticities(table, names, ys, capital=bool(x) and names[x[0]].capital)
        if len(y) == 2 * len(x) and not lights:  # a luminance below 1
            y = y[::2]
        luminances = [column for column in ys if column not in y] or lights
        if not 0 < len(x) == len(y) == len(luminances):
            raise InputError(f"its columns make neither x,y,Y nor X,Y,Z. {SETTLE}")
        return [("xyY", columns) for columns in zip(x, y, luminances, strict=True)]
    luminances = sorted(ys + lights)
    if len({names[column].stem for column in luminances}) > 1:
        listed = " and ".join(map(table.name, luminances[:3]))
        raise InputError(f"{listed} may be repeats, or different things. {SETTLE}, and Y,Y are repeats")
    return [("Y", (column,)) for column in luminances]


def find_series(table: Table) -> list[Series]:
    """Empty if the header names no readings. A series has no levels if the header names none."""
    names = _names(table)
    if wavelengths := _of(names, "wavelength"):
        power = (
            _of(names, "power")
            or _of(names, "light")
            or [i for i in _of(names, "level") if i > wavelengths[0]]
        )
        patches = _of(names, "level") or any(meaning(name).kind == "label" for name in table.header)
        if not patches and len(set(table.cells(wavelengths[0]))) == len(table.rows) and len(names) <= 6:
            raise OtherKind(SPECTRA_ALONE)
        if len(power) != 1:
            raise InputError(
                "its spectra have a column for each patch. Give a row for each wavelength of each patch, "
                "under the header r,g,b,nm,power"
            )
        names = _with_channels_settled(
            table, {i: meaning(table.header[i]) for i in names} | {power[0]: Name("power")}
        )
        return [Series(_levels_for(table, names, ""), "", "spectrum", (wavelengths[0], power[0]))]
    series = []
    for block in _blocks(names):
        for channel in dict.fromkeys(block[column].channel for column in _of(block, *LIGHT)):
            levels = _levels_for(table, block, channel)
            own = channel or (block[levels[0]].channel if len(levels) == 1 else "")
            group = {column: name for column, name in block.items() if name.channel == channel}
            series += [Series(levels, own, space, light) for space, light in _light_columns(table, group)]
    return series


def channel_column(table: Table) -> int | None:
    """The column of words that names each row's channel."""
    for column, name in enumerate(table.header):
        cells = table.cells(column)
        if table.is_numeric(column) or not cells[0]:
            continue
        unknown = [cell for cell in dict.fromkeys(cells) if cell and not channel_in(cell)]
        unknown = [cell for cell in unknown if cell.lower() not in ("black", "k", "dark")]
        # The B of "run B" or "monitor B" is no blue.
        if not unknown and not is_telling(name):
            return column
        if meaning(name).kind == "label" and any(map(channel_in, set(cells))):
            raise table.error(
                cells.index(unknown[0]), f"'{unknown[0][:40]}' is no channel. Write red, green, blue or grey"
            )
    return None
