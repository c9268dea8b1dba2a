"""How white and mid-grey vary over the screen, with the meter aimed by hand at each position in turn."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from photopic.drivers.screens.screen import Spot
from photopic.measure.measurements.drift import reference_patches
from photopic.measure.record.model import Reading, Record, Step
from photopic.measure.record.results import ResultKey
from photopic.measure.record.store import timestamp
from photopic.measure.scheduler import Rewind, Scheduler
from photopic.solvers.colorimetry import XYZ_to_uv, xyY_to_XYZ
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

STEP = Step("uniformity")
LEVELS = ("white", "mid-grey")
MOST_CELLS = 9  # along each side
STEADY = 2.0  # %: the most by which the centre's two readings should differ

Aim = Callable[[int, bool], None]  # it is told which spot is next, and whether that failed just now
CENTRE: Spot = (0.5, 0.5)


@dataclass(frozen=True)
class LevelMap:
    """Each list has a value for each position."""

    code: list[int]
    centre: float  # cd/m²
    drift: float  # of the centre, in %
    reading: list[int]  # its place in the record
    luminance: list[float]  # against the centre, in %
    delta_uv: list[float | None]  # None from a meter without colour

    @property
    def worst(self) -> float:
        return max(self.luminance, key=abs)


@dataclass(frozen=True)
class Uniformity:
    grid: tuple[int, int]
    positions: list[Spot]
    levels: dict[str, LevelMap]
    date: str
    meter: str | None
    warnings: list[str]


RESULT = ResultKey("uniformity", Uniformity)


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


def _measure_route(scheduler: Scheduler, spots: list[Spot], aim: Aim) -> list[int]:
    """Returns the readings' places."""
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


def _level_map(record: Record, grid: tuple[int, int], places: list[int]) -> LevelMap:
    readings = [record.readings[place] for place in places]
    luminance, shift = _against_centre(readings)
    order = [route(*grid).index(spot) for spot in cells(*grid)]
    return LevelMap(
        list(readings[0].code(record.top)),
        readings[0].xyY[2],
        100 * (readings[-1].xyY[2] / readings[0].xyY[2] - 1),
        [places[i] for i in order],
        [luminance[i] for i in order],
        [shift[i] if np.isfinite(shift[i]) else None for i in order],
    )


def measure(scheduler: Scheduler, grid: tuple[int, int], meter: str | None, aim: Aim) -> Uniformity:
    places = _measure_route(scheduler, route(*grid), aim)
    levels = {name: _level_map(scheduler.record, grid, places[i::2]) for i, name in enumerate(LEVELS)}
    return Uniformity(grid, cells(*grid), levels, timestamp(), meter, list(map(str, unsteadiness(levels))))


def unsteadiness(levels: dict[str, LevelMap]) -> Iterator[Finding]:
    """It bears on these figures alone, and not on the calibration."""
    for name, level in levels.items():
        if abs(level.drift) > STEADY:
            message = (
                f"The centre's {name} changed by {level.drift:+z.1f} % between the first reading and the "
                "last, so the figures are rough."
            )
            yield Finding("drift", message, "Warm the display up, and keep the meter's distance and angle.")


def lines(record: Record) -> Iterator[str]:
    found = record.results.get(RESULT)
    for name, level in found.levels.items() if found else ():
        yield (
            f"{name.capitalize()} differs from the centre by {level.worst:+z.1f} % at worst, "
            f"over {len(level.luminance)} positions."
        )
