"""Names for the columns of a table that has none, where its numbers leave only one reading of it."""

import numpy as np

from photopic.formats.readers.imported import FINISHED
from photopic.formats.readers.typed.levels import usual_scale
from photopic.formats.tables.names import channel_in
from photopic.formats.tables.table import Table
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError


class NoRamp(InputError):
    """A table with no levels, or too few rows. It may be a list of targets."""


def no_levels(rows: int) -> NoRamp:
    step = 255 / max(rows - 1, 1)
    example = f"0:{step:g}:255, which fits its {rows} rows" if step.is_integer() else "0:15:255"
    return NoRamp(
        f"it gives no levels for its readings. Pass them with --levels, as a file with a row for each "
        f"reading or as FIRST:STEP:LAST, such as --levels {example}"
    )


def _filled(column: Floats) -> Floats:
    return column[np.isfinite(column)]


def _is_chromaticity(x: Floats, y: Floats) -> bool:
    """Unlike a luminance, it neither starts near 0 nor passes 1."""
    total = _filled(x + y)
    return bool(len(total) and np.mean((total > 0.17) & (total <= 1.001)) > 0.85)


def _are_channels(red: float, green: float, blue: float) -> bool:
    """On any RGB display, green is much the brightest and blue the dimmest."""
    return green > 1.5 * red and red > 0.9 * blue > 0


def _light_names(columns: list[Floats], levels: Floats, mixed: bool) -> list[str] | None:
    if len(columns) == 3 and _is_chromaticity(*columns[:2]) and np.nanmax(columns[2]) > 1:
        return ["x", "y", "Y"]
    if len(columns) == 3 and _is_chromaticity(*columns[1:]) and np.nanmax(columns[0]) > 1:
        return ["Y", "x", "y"]
    if mixed or len(columns) == 1:
        return {1: ["Y"], 3: ["X", "Y", "Z"]}.get(len(columns))
    top = [float(_filled(column[np.argsort(levels)])[-1]) for column in columns]
    if max(top) < 1.03 * min(top):
        return ["Y"] * len(columns)
    if len(top) == 3 and _are_channels(*top):
        return ["red", "green", "blue"]
    if len(top) == 4 and _are_channels(*top[1:]) and top[0] > top[2]:
        return ["grey", "red", "green", "blue"]
    if len(top) == 4 and _are_channels(*top[:3]) and top[3] > top[1]:
        return ["red", "green", "blue", "grey"]
    return None


def _is_lookup_table(columns: list[Floats]) -> bool:
    """Rows that rise to 1, perhaps after their numbers, as many as a video card's ramp has."""
    numbered = len(columns) > 1 and np.array_equal(columns[0], np.arange(1, len(columns[0]) + 1))
    rising = all(
        0.9 < c[-1] <= 1 and c[0] < 0.1 and np.diff(c).min(initial=0) > -0.01 for c in columns[numbered:]
    )
    return rising and len(columns[0]) >= 32 and (numbered or len(columns) == 3)


def infer_names(table: Table) -> list[str]:
    numeric = [i for i in range(len(table.header)) if table.is_numeric(i)]
    columns = [table.numbers(i) for i in numeric]
    if not columns:
        raise NoRamp("its columns mix numbers and other things. Put one number in each cell")
    if _is_lookup_table(columns):
        raise InputError(f"{FINISHED}, such as Mcalibrator2's mcalibrator2_results file")
    if len(table.rows) < 4:
        raise NoRamp(
            f"it has only {len(table.rows)} row(s) of numbers, so it is no ramp. Import a file with the "
            "readings of several levels, such as Mcalibrator2's mcalibrator2_results file"
        )
    scales = [usual_scale(_filled(column)) for column in columns]
    grey = (
        len(columns) > 3 and np.array_equal(columns[0], columns[1]) and np.array_equal(columns[0], columns[2])
    )
    rgb = len(columns) >= 3 and (grey or (scales[0] is not None and scales[0] == scales[1] == scales[2]))
    rgb = rgb and all(np.nanmin(column) == np.nanmin(columns[0]) for column in columns[:3])
    if len(columns) == (3 if rgb else 1):
        if rgb:
            raise InputError(
                "it holds R, G and B levels, but no readings. Import the file of the readings, and name "
                "this one with --levels"
            )
        raise no_levels(len(table.rows))
    first = ["red level", "green level", "blue level"] if rgb else ["level"]
    whole = np.array_equal(_filled(columns[0]), np.round(_filled(columns[0])))
    if (
        len(columns) == 2 == len(table.header)
        and scales[1]
        and not whole
        and np.nanmin(columns[1]) == 0 < np.nanmin(columns[0])
    ):
        return ["Y", "level"]
    if not (rgb or scales[0] or whole) and np.nanmin(columns[0]) > 0:
        raise no_levels(len(table.rows))
    rest = _light_names(columns[len(first) :], columns[0], rgb and not grey)
    if rest is None:
        raise InputError(
            f"it has no header that says what its {len(table.header)} columns are. Name them with --columns, "
            "such as level,X,Y,Z or level,red,green,blue or level,Y,Y for repeats; - skips a column"
        )
    found = dict(zip(numeric, first + rest, strict=True))
    labels = [i for i in range(len(table.header)) if i not in found and all(map(channel_in, table.cells(i)))]
    return [found.get(i, "channel" if i in labels else "") for i in range(len(table.header))]
