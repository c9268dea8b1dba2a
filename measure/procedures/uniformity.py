"""How white and mid-grey vary over the screen, with the meter aimed by hand at each position in turn."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from photopic.measure.record.model import Reading, Record
from photopic.measure.results.drift import reference_patches
from photopic.measure.scheduler import Rewind, Scheduler
from photopic.solvers.colorimetry import XYZ_to_uv, xyY_to_XYZ
from photopic.solvers.errors import InputError

STEP = "uniformity"
LEVELS = ("white", "mid-grey")
MOST_CELLS = 9  # along each side
STEADY = 2.0  # %: the most by which the centre's two readings should differ

Spot = tuple[float, float]  # shares of the width from the left, and of the height from the top
CENTRE: Spot = (0.5, 0.5)


def parse_grid(text: str) -> tuple[int, int]:
    """Columns and rows.

    >>> parse_grid("5x3")
    (5, 3)
    """
    found = re.fullmatch(r"([1-9])\s*[x×]\s*([1-9])", text.strip().lower())
    if not found or found.groups() == ("1", "1"):
        raise InputError(f"A grid is columns x rows, from 2x1 to {MOST_CELLS}x{MOST_CELLS}, not '{text}'.")
    return int(found[1]), int(found[2])


def cells(columns: int, rows: int) -> list[Spot]:
    """Their middles, row by row."""
    return [
        ((column + 0.5) / columns, (row + 0.5) / rows) for row in range(rows) for column in range(columns)
    ]


def route(columns: int, rows: int) -> list[Spot]:
    """The centre comes first and last, which shows how the display drifted meanwhile."""
    return [CENTRE, *(spot for spot in cells(columns, rows) if spot != CENTRE), CENTRE]


def measure_route(scheduler: Scheduler, spots: list[Spot], aim: Callable[[int, bool], None]) -> list[int]:
    """Returns the readings' places. `aim` is told which spot is next, and whether it failed just now."""
    record, first = scheduler.record, len(scheduler.record.readings)
    codes = [reference_patches(record.top)[name] for name in LEVELS]
    aimed, blind = -1, False
    # The record says how far it has got, since a typed reading can be taken back.
    while len(taken := [place for place in record.places(STEP) if place >= first]) < 2 * len(spots):
        stop, level = divmod(len(taken), 2)
        if stop != aimed or blind:
            aim(stop, blind)
            aimed, blind = stop, False
        with suppress(Rewind):
            Y = scheduler.take(codes[level], STEP).xyY[2]
            if level and not 0 < Y < 0.9 * record.readings[taken[-1]].luminance:
                for place in (taken[-1], -1):
                    scheduler.set_aside(place, "the meter did not see the screen")
                blind = True
    return taken


def _against_centre(readings: list[Reading]) -> tuple[list[float], list[float]]:
    """Luminance in %, and Δu'v'. The centre is taken to drift evenly from the first reading to the last."""
    xyY, time = np.array([one.xyY for one in readings]), np.array([one.time for one in readings])
    centre = np.interp(time, time[[0, -1]], xyY[[0, -1], 2])
    uv = XYZ_to_uv(xyY_to_XYZ(xyY))
    shift = np.linalg.norm(uv - uv[[0, -1]].mean(axis=0), axis=1)
    shift[[0, -1]] *= 0  # NaN stays, for a meter without colour
    return (100 * (xyY[:, 2] / centre - 1)).tolist(), shift.tolist()


def uniformity(record: Record, grid: tuple[int, int], places: list[int]) -> dict[str, Any]:
    """The record's result, from what `measure_route` returned. What the meter did not give is None."""

    def known(value: float) -> float | None:
        return value if np.isfinite(value) else None

    spots, levels = route(*grid), {}
    for level, name in enumerate(LEVELS):
        own = places[level::2]
        readings = [record.readings[place] for place in own]
        luminance, shift = _against_centre(readings)
        order = [spots.index(spot) for spot in cells(*grid)]
        levels[name] = {
            "code": list(readings[0].code(record.top)),
            "centre": readings[0].xyY[2],
            "drift": 100 * (readings[-1].xyY[2] / readings[0].xyY[2] - 1),
            "reading": [own[i] for i in order],
            "luminance": [luminance[i] for i in order],
            "delta_uv": [known(shift[i]) for i in order],
        }
    return {"grid": list(grid), "positions": [list(spot) for spot in cells(*grid)], "levels": levels}


def uniformity_warnings(result: dict[str, Any]) -> list[str]:
    return [
        f"The centre's {name} changed by {level['drift']:+.1f} % between the first reading and the last, so "
        "the figures are rough. Warm the display up, and keep the meter's distance and angle."
        for name, level in result["levels"].items()
        if abs(level["drift"]) > STEADY
    ]


def uniformity_lines(record: Record) -> list[str]:
    result = record.results.get("uniformity", {"levels": {}})
    return [
        f"{name.capitalize()} differs from the centre by {max(level['luminance'], key=abs):+.1f} % at worst, "
        f"over {len(level['luminance'])} positions."
        for name, level in result["levels"].items()
    ]
