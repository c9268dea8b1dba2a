"""Intended against measured contrast, as in section 6 of To et al. (2013)."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from photopic.measure.record.model import Record, Retired, Step
from photopic.measure.record.results import ResultKey
from photopic.measure.results.analysis import current_fit
from photopic.measure.scheduler import RunStopped, Scheduler
from photopic.solvers.arrays import Code, as_code
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.bit_stealing import bit_stealing_helps, bit_stealing_table
from photopic.solvers.contrast.levels import grey_table
from photopic.solvers.finding import Finding

STEP, HEADING = Step("contrast"), "Contrast, checked with the meter"
CONTRASTS = 10 ** -np.linspace(0, 2.5, 26)  # Weber
PILOT = 16  # readings of the background, which show the meter's noise
USUAL_NOISE = 0.001  # of a reading
LEAST_NOISE = 0.0003  # what rounding to four digits can hide
PRECISION = 0.03  # log units: the standard error to aim for
FEWEST_REPEATS, MOST_REPEATS = 2, 80
TOLERANCE, TOLERANCE_BY_EYE = 0.05, 0.1  # log units

COARSE = 0.06  # log units: with a larger standard error the check says little
Dithered = tuple[Code, float]  # with the share of its pixels that is one code higher


@dataclass(frozen=True)
class Level:
    method: str
    intended: float
    predicted: float  # differs where a table has no such entry, or black is not dark enough
    patch: Dithered


@dataclass(frozen=True)
class MeasuredLevel:
    method: str
    intended: float
    predicted: float
    measured: float
    uncertainty: float  # log units
    readings: int
    passed: bool

    @property
    def log_error(self) -> float:
        return math.log10(self.measured / self.predicted) if self.measured > 0 else -math.inf


@dataclass(frozen=True)
class ContrastCheck:
    meter: str | None
    background: float  # cd/m²
    noise: float  # of a reading
    tolerance: float  # log units
    passed: bool
    levels: list[MeasuredLevel]

    def by_method(self) -> dict[str, list[MeasuredLevel]]:
        methods = dict.fromkeys(level.method for level in self.levels)
        return {method: [level for level in self.levels if level.method == method] for method in methods}


RESULT = ResultKey("contrast", ContrastCheck)


def contrast_levels(fit: Characterisation, top: int) -> tuple[Dithered, list[Level]]:
    """The background, which is the brightest grey, and the foregrounds on it."""
    greys = grey_table(fit, top)
    white, levels = float(greys.luminance[-1]), []
    for contrast in CONTRASTS.tolist():
        Y = max(white * (1 - contrast), float(greys.luminance[0]))
        above = max(int(np.searchsorted(greys.luminance, Y)), 1)
        share = float(np.interp(Y, greys.luminance[above - 1 : above + 1], [0, 1]))
        levels.append(Level("noisy-bit", contrast, 1 - Y / white, (as_code(greys.codes[above] - 1), share)))
    if bit_stealing_helps(fit, top):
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


def planned_readings() -> int:
    """With a meter of the usual noise."""
    foregrounds = 2 * sum(repeats(contrast, USUAL_NOISE) for contrast in CONTRASTS)
    return PILOT + _background_repeats(USUAL_NOISE) + foregrounds


def _noise(readings: list[float]) -> float:
    if not np.mean(readings) > 0:
        raise RunStopped("The meter reads no light from white. Check that it is uncapped, and its aim.")
    return max(float(np.std(readings, ddof=1) / np.mean(readings)), LEAST_NOISE)


def _compare(level: Level, front: list[float], back: list[float], tolerance: float) -> MeasuredLevel:
    """Eq. S.9. A level fails when it is off by more than the tolerance and two standard errors."""
    measured = 1 - float(np.mean(front) / np.mean(back))
    spread = _noise(back) * math.sqrt(1 / len(front) + 1 / len(back))
    lowest, highest = level.predicted / 10**tolerance, level.predicted * 10**tolerance
    error = spread / (level.predicted * math.log(10))
    passed = lowest - 2 * spread <= measured <= highest + 2 * spread
    return MeasuredLevel(level.method, level.intended, level.predicted, measured, error, len(front), passed)


def measure(scheduler: Scheduler, meter: str | None, seed: int) -> None:
    """Patches come in random order, so drift widens the uncertainty and does not pass for contrast."""
    record = scheduler.record
    background, levels = contrast_levels(current_fit(record), record.top)

    def luminance(patch: Dithered) -> float:
        return scheduler.measure(scheduler.patch(*patch), STEP).xyY[2]

    # The pilot readings all come first, so drift would bias them. They only set the repeats.
    noise = _noise([luminance(background) for _ in range(PILOT)])
    counts = {level.patch: repeats(level.predicted, noise) for level in levels}
    counts[background] = _background_repeats(noise)
    patches = [patch for patch, count in counts.items() for _ in range(count)]
    seen: dict[Dithered, list[float]] = defaultdict(list)
    for place in np.random.default_rng([seed, 7]).permutation(len(patches)):
        seen[patches[place]].append(luminance(patches[place]))
    tolerance = TOLERANCE_BY_EYE if record.origin == "by-eye" else TOLERANCE
    compared = [_compare(level, seen[level.patch], seen[background], tolerance) for level in levels]
    scheduler.check_references()
    white, passed = seen[background], all(level.passed for level in compared)
    found = ContrastCheck(meter, float(np.mean(white)), _noise(white), tolerance, passed, compared)
    record.results.set(RESULT, found)


def retire(record: Record) -> None:
    """Before another check, or the last one's readings would be replayed. They and its result are kept."""
    if RESULT in record.results:
        record.retire(Retired.CHECK, STEP)
        record.results.retire(RESULT)


def lines(record: Record) -> Iterator[str]:
    if not (check := record.results.get(RESULT)):
        return
    yield (
        f"Weber contrast from 0 to 2.5 log units on white ({check.background:.4g} cd/m²), "
        f"with {100 * check.noise:.2g} % of noise in a reading."
    )
    for method, levels in check.by_method().items():
        worst, failed = max(levels, key=lambda one: abs(one.log_error)), sum(not one.passed for one in levels)
        yield (
            f"{method}: worst error {worst.log_error:+.3f} ± {worst.uncertainty:.3f} log unit, at "
            f"{100 * worst.intended:.2g} %; {failed} of {len(levels)} levels "
            f"clearly beyond {check.tolerance:g}."
        )


def findings(record: Record) -> Iterator[Finding]:
    if not (check := record.results.get(RESULT)):
        return
    if failed := dict.fromkeys(level.method for level in check.levels if not level.passed):
        methods, advice = (
            " and ".join(failed),
            "Calibrate again." if "noisy-bit" in failed else "Use noisy-bit.",
        )
        message = (
            f"Contrasts by {methods} measured more than {check.tolerance:g} log unit from this calibration's."
        )
        yield Finding("contrast", message, advice, "failed")
    if (widest := max(level.uncertainty for level in check.levels)) > COARSE:
        message = f"The readings were too noisy to prove the lowest contrasts (± {widest:.2f} log unit)."
        yield Finding("noisy", message, "Warm the display up, and use the meter's slowest setting.")
