"""The scale of a table's levels, and levels for a table that has none."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from photopic.formats.tables.sheets import read_sheets
from photopic.formats.tables.table import Table, find_table
from photopic.measure.files import read_bytes
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

TOPS = (1, 100, 255, 1023, 4095, 16383, 65535)
NEARLY_FULL = 0.97  # a fit needs a level this high
_NUMBER = r"-?\d+(?:\.\d+)?"
RANGE = re.compile(rf"(?<![\d.])({_NUMBER})\s*(?:\.\.+|-|–|to)\s*\+?(\d+(?:\.\d+)?)")


@dataclass(frozen=True)
class Scale:
    low: float
    top: float

    def __str__(self) -> str:
        return f"{self.low:g}..{self.top:g}"

    @property
    def bits(self) -> int:
        return 10 if self.top >= 1000 else 8

    def drive(self, levels: Floats) -> Floats:
        """Scripts often count up to 256, which a display shows as 255."""
        drive = (levels - self.low) / (self.top - self.low)
        slack = 1 / self.top if self.top in TOPS[2:] else 0.0
        if drive.min() < -1e-6 or drive.max() > 1 + slack + 1e-6:
            raise InputError(
                f"its levels run from {levels.min():g} to {levels.max():g}, which leaves the scale {self}. "
                "Mend them, or give the right scale with --scale"
            )
        return np.clip(drive, 0, 1)


def stated_scale(text: str) -> Scale | None:
    """
    >>> print(stated_scale("level (0-255)"), stated_scale("-1..1"), stated_scale("level"))
    0..255 -1..1 None
    """
    found = RANGE.search(text)
    return Scale(float(found[1]), float(found[2])) if found and float(found[2]) > float(found[1]) else None


def parse_scale(text: str) -> Scale:
    scale = stated_scale(
        text if RANGE.fullmatch(text) else f"0..{text}" if re.fullmatch(_NUMBER, text) else ""
    )
    if not scale:
        raise InputError(f"--scale is '{text}'. Give the level of full drive, such as 255, or -1..1")
    return scale


def usual_scale(levels: Floats) -> Scale | None:
    """The one of the usual scales that the levels fill."""
    low, high = levels.min(initial=np.inf), levels.max(initial=-np.inf)
    if -1.000001 <= low < -0.5 and 2 * NEARLY_FULL - 1 <= high <= 1.000001:
        return Scale(-1, 1)
    for top in TOPS if low >= 0 else ():
        counted_from_one = top > 100 and high == top + 1 and low == 1
        if NEARLY_FULL * top <= high <= top + (1 if top > 100 else 1e-6) and not counted_from_one:
            return Scale(0, top)
    return None


def _is_whole(values: Floats) -> bool:
    return bool(np.all(values == np.round(values)))


def is_even(values: Floats) -> bool:
    """Whether they go in equal steps, as far as rounding allows. The last may be short."""
    steps = np.diff(np.unique(values))
    if len(steps) < 3:
        return False
    step = float(np.median(steps))
    slack = max(0.04 * step, 1.0 if _is_whole(values) and step > 3 else 0.0)
    return bool(np.abs(steps[:-1] - step).max() <= slack and steps[-1] <= step + slack)


def is_ladder(values: Floats) -> bool:
    """Equal steps that fill a usual scale: no meter reads so."""
    scale = usual_scale(values)
    return bool(scale and is_even(values) and (values.min() == scale.low or values.max() == scale.top))


def could_be_levels(values: Floats) -> bool:
    """Levels are round numbers or fill a scale exactly, and luminances seldom do either."""
    return _is_whole(values) or bool(usual_scale(values) and values.max() in (1, 100)) or is_ladder(values)


def is_counter(values: Floats) -> bool:
    """Row numbers or ids, in any order. They may start again in each block."""
    found, counts = np.unique(values, return_counts=True)
    return len(found) > 4 and _is_whole(found) and bool(np.all(np.diff(found) == 1) and np.ptp(counts) <= 1)


def _no_scale(levels: Floats) -> str:
    """--scale is offered only where the highest level could be full drive."""
    low, high = levels.min(), levels.max()
    if (is_counter(levels) and low in (0, 1)) or (low == 1 and high - 1 in TOPS):
        return (
            f"its levels run from {low:g} to {high:g}, so they may be row numbers. Give the real ones with "
            f"--levels; or, if they go evenly from black to full drive, pass --scale {low:g}..{high:g}"
        )
    cause = (
        f"its levels run from {low:g} to {high:g}, which fills none of the usual scales (0..1, 0..100, "
        "0..255, 0..1023, -1..1). A gamma table needs readings from black up to full drive, so measure the "
        "rest of the range"
    )
    few_bits = high in (10, 15, 16, 31, 32, 63, 64, 127, 128)
    short = high < 1 or (high < 255 and _is_whole(levels) and not few_bits)
    return (
        cause if short or low > 0.1 * high else f"{cause}. If {high:g} is full drive, pass --scale {high:g}"
    )


def find_scale(levels: Floats, given: str | None, heading: Scale | None) -> tuple[Scale, list[Finding]]:
    """The scale, and any doubt about it."""
    high = levels.max()
    scale = parse_scale(given) if given else heading or usual_scale(levels)
    if scale is None:
        raise InputError(_no_scale(levels))
    if scale.drive(levels).max() < NEARLY_FULL:
        raise InputError(
            f"its levels stop at {high:g} on the scale {scale}. A gamma table needs readings up to full "
            "drive, so measure the rest of the range"
        )
    doubts = []
    if high > scale.top + 1e-3:
        message = f"Level {high:g} was read as {scale.top:g}."
        doubts.append(Finding("import", message, f"If it is a level of its own, pass --scale {high:g}."))
    if scale.top == 100 and not (given or heading):
        message = (
            "The levels end at 100, and were read as percent. If they are codes of 255, the ramp stops "
            "short and this table is wrong."
        )
        doubts.append(Finding("import", message, "--scale 100 confirms percent."))
    return scale, doubts


def listed_levels(text: str) -> list[list[str]]:
    if re.fullmatch(rf"{_NUMBER}:{_NUMBER}:{_NUMBER}", text):
        first, step, last = map(float, text.split(":"))
        if not step or not 0 <= (last - first) / step <= 70_000:
            raise InputError(f"--levels {text} gives no levels, or too many. Write it as FIRST:STEP:LAST")
        return [[f"{first + i * step:.10f}"] for i in range(int((last - first) / step + 1e-9) + 1)]
    if re.fullmatch(rf"{_NUMBER}(, ?{_NUMBER})+", text):
        return [[f"{float(level):.10f}"] for level in text.split(",")]
    sheets = read_sheets(read_bytes(Path(text)))
    table = find_table(sheets[0], lambda _: False) if len(sheets) == 1 else None
    if not table or len(table.header) not in (1, 3):
        raise InputError(f"{text} is no list of levels. It should have one column, or three for R, G and B")
    columns = [table.numbers(column) for column in range(len(table.header))]
    return [[f"{level:.10f}" for level in row] for row in zip(*columns, strict=True)]


def with_levels(table: Table, levels: list[list[str]]) -> Table:
    """The table with the levels of --levels as its first columns."""
    if len(levels) != len(table.rows):
        raise InputError(
            f"it has {len(table.rows)} rows of readings, but --levels gives {len(levels)}. Give one a row"
        )
    names = ["level"] if len(levels[0]) == 1 else ["red level", "green level", "blue level"]
    # Written as whole numbers where they can be, so that they say nothing of the table's decimal mark.
    rows = [
        (line, [*(level.removesuffix(".0000000000") for level in first), *cells])
        for first, (line, cells) in zip(levels, table.rows, strict=True)
    ]
    header = [*(names if any(table.header) else [""] * len(names)), *table.header]
    above = [[""] * len(names) + cells for cells in table.above]
    return replace(table, header=header, rows=rows, above=above)
