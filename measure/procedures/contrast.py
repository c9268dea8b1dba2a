"""Intended against measured contrast, as in section 6 of To et al. (2013)."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from photopic.measure.plan import Plan
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import current_fit
from photopic.measure.scheduler import RunStopped, Scheduler
from photopic.solvers.arrays import Code, as_code
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.bit_stealing import bit_stealing_table
from photopic.solvers.contrast.levels import grey_table

STEP = "contrast"
CONTRASTS = 10 ** -np.linspace(0, 2.5, 26)  # Weber
PILOT = 16  # readings of the background, which show the meter's noise
USUAL_NOISE = 0.001  # of a reading
LEAST_NOISE = 0.0003  # what rounding to four digits can hide
PRECISION = 0.03  # log units: the standard error to aim for
FEWEST_REPEATS, MOST_REPEATS = 2, 80
TOLERANCE, TOLERANCE_BY_EYE = 0.05, 0.1  # log units

Patch = tuple[Code, float]  # with the share of its pixels that is one code higher


@dataclass(frozen=True)
class Level:
    method: str
    intended: float
    predicted: float  # differs where a table has no such entry, or black is not dark enough
    patch: Patch


def contrast_levels(fit: Characterisation, top: int) -> tuple[Patch, list[Level]]:
    """The background, which is the brightest grey, and the foregrounds on it."""
    greys = grey_table(fit, top)
    white, levels = float(greys.luminance[-1]), []
    for contrast in CONTRASTS.tolist():
        Y = max(white * (1 - contrast), float(greys.luminance[0]))
        above = max(int(np.searchsorted(greys.luminance, Y)), 1)
        share = float(np.interp(Y, greys.luminance[above - 1 : above + 1], [0, 1]))
        levels.append(Level("noisy-bit", contrast, 1 - Y / white, (as_code(greys.codes[above] - 1), share)))
    if fit.has_channels:
        table = bit_stealing_table(fit, top)
        for contrast in CONTRASTS.tolist():
            pair = table.lookup(contrast, white)
            levels.append(Level("bit-stealing", contrast, pair.contrast, (pair.foreground, 0.0)))
    return (as_code(greys.codes[-1]), 0.0), [level for level in levels if level.predicted > 0]


def repeats(contrast: float, noise: float) -> int:
    """Readings of a foreground that give `PRECISION`, if the background has three times as many."""
    needed = 4 / 3 * (noise / (contrast * PRECISION * math.log(10))) ** 2
    return min(max(math.ceil(needed), FEWEST_REPEATS), MOST_REPEATS)


def _background_repeats(noise: float) -> int:
    return max(3 * repeats(CONTRASTS[-1], noise), PILOT)


def planned_contrast_readings() -> int:
    """With a meter of the usual noise."""
    foregrounds = 2 * sum(repeats(contrast, USUAL_NOISE) for contrast in CONTRASTS)
    return PILOT + _background_repeats(USUAL_NOISE) + foregrounds


def _noise(readings: list[float]) -> float:
    if not np.mean(readings) > 0:
        raise RunStopped("The meter reads no light from white. Check that it is uncapped, and its aim.")
    return max(float(np.std(readings, ddof=1) / np.mean(readings)), LEAST_NOISE)


def _compare(level: Level, front: list[float], back: list[float], tolerance: float) -> dict[str, Any]:
    """Eq. S.9. A level fails when it is off by more than the tolerance and two standard errors."""
    measured = 1 - float(np.mean(front) / np.mean(back))
    spread = _noise(back) * math.sqrt(1 / len(front) + 1 / len(back))
    lowest, highest = level.predicted / 10**tolerance, level.predicted * 10**tolerance
    return {
        "method": level.method,
        "intended": level.intended,
        "predicted": level.predicted,
        "measured": measured,
        "uncertainty": spread / (level.predicted * math.log(10)),
        "readings": len(front),
        "passed": lowest - 2 * spread <= measured <= highest + 2 * spread,
    }


def verify_contrast(scheduler: Scheduler, record: Record, plan: Plan) -> None:
    """Patches come in random order, so drift widens the uncertainty and does not pass for contrast."""
    background, levels = contrast_levels(current_fit(record), record.top)

    def luminance(patch: Patch) -> float:
        return scheduler.measure(patch[0], STEP, dither=patch[1]).xyY[2]

    # The pilot readings all come first, so drift would bias them. They only set the repeats.
    noise = _noise([luminance(background) for _ in range(PILOT)])
    counts = {level.patch: repeats(level.predicted, noise) for level in levels}
    counts[background] = _background_repeats(noise)
    patches = [patch for patch, count in counts.items() for _ in range(count)]
    seen: dict[Patch, list[float]] = defaultdict(list)
    for place in np.random.default_rng([plan.seed, 7]).permutation(len(patches)):
        seen[patches[place]].append(luminance(patches[place]))
    tolerance = TOLERANCE_BY_EYE if record.origin == "by-eye" else TOLERANCE
    compared = [_compare(level, seen[level.patch], seen[background], tolerance) for level in levels]
    record.results["contrast"] = {
        "meter": plan.meter.name,
        "background": float(np.mean(seen[background])),  # cd/m²
        "noise": _noise(seen[background]),
        "tolerance": tolerance,
        "passed": all(level["passed"] for level in compared),
        "levels": compared,
    }
