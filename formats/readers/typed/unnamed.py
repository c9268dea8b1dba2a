"""Names for the columns of a table that has none, where its numbers leave only one reading of it."""

from itertools import pairwise

import numpy as np

from photopic.formats.readers.imported import FINISHED, SPECTRA_ALONE, NoRamp, OtherKind
from photopic.formats.readers.typed.levels import could_be_levels, is_counter, is_even, is_ladder, usual_scale
from photopic.formats.readers.typed.light import are_channels
from photopic.formats.tables.names import channel_in
from photopic.formats.tables.table import Table
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.words import counted

ERRORS_BELOW = 0.03  # of white: no channel is so dim


def no_levels(rows: int) -> str:
    step = 255 / max(rows - 1, 1)
    example = f", such as --levels 0:{step:g}:255, which fits its {rows} rows" * step.is_integer()
    return (
        f"it gives no levels for its readings. Pass them with --levels, as a file with a row for each "
        f"reading or as FIRST:STEP:LAST{example}"
    )


def _filled(column: Floats) -> Floats:
    return column[np.isfinite(column)]


def _is_wavelengths(column: Floats) -> bool:
    """Equal steps over the visible spectrum, each once. Levels would start near black."""
    nm = _filled(column)
    return len(set(nm)) == len(nm) > 20 and 300 <= nm.min() <= 420 and 680 <= nm.max() <= 1100 and is_even(nm)


def _is_chromaticity(x: Floats, y: Floats) -> bool:
    """Unlike a luminance, it neither starts near 0 nor passes 1."""
    total = _filled(x + y)
    return bool(len(total) and np.mean((total > 0.17) & (total <= 1.001)) > 0.85)


def _light_names(columns: list[Floats], levels: Floats, mixed: bool) -> list[str] | None:
    if len(columns) == 3 and _is_chromaticity(*columns[:2]) and np.nanmax(columns[2]) > 1:
        return ["x", "y", "Y"]
    if len(columns) == 3 and _is_chromaticity(*columns[1:]) and np.nanmax(columns[0]) > 1:
        return ["Y", "x", "y"]
    if mixed or len(columns) == 1:
        return {1: ["Y"], 3: ["X", "Y", "Z"]}.get(len(columns))
    top = [float(_filled(column[np.argsort(levels)])[-1]) for column in columns]
    if len(top) == 2 and np.nanmax(np.abs(columns[1])) < ERRORS_BELOW * top[0]:
        return ["Y", "SD"]
    if max(top) < 1.03 * min(top):
        return ["Y"] * len(columns)
    if len(top) == 3 and are_channels(*top):
        return ["red", "green", "blue"]
    if len(top) == 4 and are_channels(*top[1:]) and top[0] > top[2]:
        return ["grey", "red", "green", "blue"]
    if len(top) == 4 and are_channels(*top[:3]) and top[3] > top[1]:
        return ["red", "green", "blue", "grey"]
    return None


def _is_lookup_table(columns: list[Floats]) -> bool:
    """Rows that rise to 1, perhaps after their numbers, as many as a video card's ramp has."""
    numbered = len(columns) > 1 and np.array_equal(columns[0], np.arange(1, len(columns[0]) + 1))
    rising = all(
        0.9 < c[-1] <= 1 and c[0] < 0.1 and np.diff(c).min(initial=0) > -0.01 for c in columns[numbered:]
    )
    arched = len(columns) == 1 and np.median(columns[0]) > 0.55
    curves = len(columns) == 3 or (len(columns) > 3 and not is_even(columns[0]))
    return bool(rising and len(columns[0]) >= 32 and (numbered or arched or curves))


def _are_readings(columns: list[Floats], scaled: bool) -> bool:
    """Whether even the first column, where the levels would be, holds light."""
    first = _filled(columns[0])
    if is_even(first):
        return False
    if (
        len(_filled(columns[0] - columns[1])) > 3
        and np.nanmax(np.abs(columns[0] - columns[1])) < 0.05 * first.max()
    ):
        return True  # repeats
    fractions = first.max() <= 1 and usual_scale(first)
    return not (could_be_levels(first) or fractions or (scaled and first.min() <= 0))


def _block_names(columns: list[Floats], scaled: bool) -> list[str] | None:
    scales = [usual_scale(_filled(column)) for column in columns]
    grey = len(columns) > 3 and all(np.array_equal(columns[0], column) for column in columns[1:3])
    rgb = len(columns) >= 3 and (grey or (scales[0] is not None and scales[0] == scales[1] == scales[2]))
    rgb = rgb and all(np.nanmin(column) == np.nanmin(columns[0]) for column in columns[:3])
    rgb = rgb and all(could_be_levels(_filled(c)) or np.nanmax(c) <= 1 for c in columns[:3])
    if rgb and len(columns) == 3:
        raise OtherKind(
            "it holds R, G and B levels, but no readings. Import the file of the readings, and name "
            "this one with --levels"
        )
    from_black = is_even(_filled(columns[-1])) or np.nanmin(columns[-1]) == 0 < np.nanmin(columns[0])
    if len(columns) == 2 and scales[1] and from_black and not could_be_levels(_filled(columns[0])):
        return ["Y", "level"]
    if len(columns) == 1 or (not rgb and _are_readings(columns, scaled)):
        raise NoRamp(no_levels(len(columns[0])))
    first = ["red level", "green level", "blue level"] if rgb else ["level"]
    rest = _light_names(columns[len(first) :], columns[0], rgb and not grey)
    return rest and first + rest


def _row_numbers(columns: dict[int, Floats]) -> list[int]:
    """Counting columns. One that could be the levels is spared, unless plainer levels follow it."""
    counting = [i for i, column in columns.items() if is_counter(_filled(column))]
    others = [_filled(column) for i, column in columns.items() if i not in counting]
    if len(others) > 1 and any(is_ladder(column) for column in others):
        return counting
    plain = [i for i in counting if not is_ladder(_filled(columns[i]))]
    levelled = len(plain) < len(counting) or (
        others and usual_scale(others[0]) and could_be_levels(others[0])
    )
    return plain if levelled and len(columns) - len(plain) > 1 else []


def infer_names(table: Table, scaled: bool) -> list[str]:
    """`scaled` says that the user gave a scale, so that levels need not fill a usual one."""
    columns = {i: table.numbers(i) for i in range(len(table.header)) if table.is_numeric(i)}
    if not columns:
        raise NoRamp("its columns mix numbers and other things. Put one number in each cell")
    if _is_lookup_table(list(columns.values())):
        raise OtherKind(f"{FINISHED}, such as Mcalibrator2's mcalibrator2_results file")
    if len(table.rows) < 4:
        raise NoRamp(
            f"it has only {counted(len(table.rows), 'row')} of numbers, so it is no ramp. Import a file "
            "with the readings of several levels, such as Mcalibrator2's mcalibrator2_results file"
        )
    if any(map(_is_wavelengths, columns.values())):
        raise OtherKind(SPECTRA_ALONE)
    found = dict.fromkeys(_row_numbers(columns), "index")
    places = [i for i in columns if i not in found]
    # Levels that come again after readings start another block.
    ladders = [
        is_ladder(_filled(columns[i])) or np.array_equal(columns[i], columns[places[0]]) for i in places
    ]
    starts = [0, *(k for k in range(2, len(places) - 1) if ladders[k] and not ladders[k - 1])]
    for start, end in pairwise([*starts, len(places)]):
        names = _block_names([columns[i] for i in places[start:end]], scaled)
        if names is None:
            raise InputError(
                f"it has no header that says what its {len(table.header)} columns are. Name them with "
                "--columns, such as level,X,Y,Z or level,red,green,blue; - skips a column"
            )
        found |= zip(places[start:end], names, strict=True)
    labels = [i for i in range(len(table.header)) if i not in found and all(map(channel_in, table.cells(i)))]
    return [found.get(i, "channel" if i in labels else "") for i in range(len(table.header))]
