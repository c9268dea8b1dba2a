"""A figure from rounds of readings, with its standard error, and what it says of a display."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.repeatability import Repeatability

Outcome = Literal["fine", "marginal", "poor", "cannot-tell"]
Statistic = Callable[[Floats], Floats]  # in %, of luminances whose last axis runs over the stimuli
WILD = 6.0  # standard deviations
FEWEST_ROUNDS = 6  # whose scatter alone tells the noise


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float  # standard

    def __str__(self) -> str:
        digits = 2 if self.error >= 0.01 else 3
        return f"{abs(self.value):.{digits}f} ± {max(self.error, 0.001):.{digits}f} %"


@dataclass(frozen=True)
class Limits:
    """In %."""

    fine: float
    poor: float

    def judge(self, found: Estimate) -> Outcome:
        """An effect counts only beyond three standard errors, and its absence only if it would show."""
        size = abs(found.value)
        if size < self.fine:
            return "fine" if 2 * found.error <= self.fine else "cannot-tell"
        return "cannot-tell" if size <= 3 * found.error else "poor" if size > self.poor else "marginal"


def _propagated(statistic: Statistic, Y: Floats, variance: Floats) -> float:
    nudges = np.diag(np.sqrt(variance))
    return float(np.linalg.norm(statistic(Y + nudges) - statistic(Y - nudges)) / 2)


def expected_error(statistic: Statistic, Y: Floats, noise: Repeatability, count: int = 1) -> float:
    """For the means of so many readings of each stimulus."""
    return _propagated(statistic, Y, noise.variance(Y, count))


def estimate(statistic: Statistic, rounds: Floats, noise: Repeatability) -> Estimate:
    """Each row is a round of readings, near in time. A wild round is left out.

    The error is from the rounds' scatter, widened so that two of it cover as Student's t does, and from the
    part of the meter's rounding that repeats do not undo. With few rounds it is at least what `noise` gives.
    """
    values, Y = statistic(rounds), np.median(rounds, axis=0)
    usual = expected_error(statistic, Y, noise)
    if len(values) < FEWEST_ROUNDS:
        scatter = float(values.std(ddof=1)) / len(values) ** 0.5
        return Estimate(float(values.mean()), max(scatter, expected_error(statistic, Y, noise, len(values))))
    away = np.abs(values - np.median(values))
    sound = away <= WILD * max(1.48 * float(np.median(away)), usual)
    count, step = int(sound.sum()), noise.resolution.step(Y)
    widening = 1 + 1.25 / (count - 1) + 1.8 / (count - 1) ** 2  # Abramowitz & Stegun (1964), Eq. 26.7.5
    scatter = widening * float(values[sound].std(ddof=1)) / count**0.5
    dither = np.maximum(rounds[sound].var(axis=0, ddof=1) - step**2 / 4, 0)  # beyond a flickering last digit
    lasting = step**2 / 12 * np.exp(-4 * np.pi**2 * dither / np.maximum(step**2, 1e-200))
    return Estimate(float(values[sound].mean()), float(np.hypot(scatter, _propagated(statistic, Y, lasting))))


def change(before: Floats, after: Floats) -> Floats:
    """In % of `before`. From no light to no light is none."""
    return np.asarray(100 * (after - before) / np.maximum(before, 1e-6))


def loss(Y: Floats) -> Floats:
    """By how much the second luminance falls short of the first, in % of that.

    >>> round(float(loss(np.array([407.6, 203.8]))), 1)
    50.0
    """
    return 0.0 - change(Y[..., 0], Y[..., 1])
