"""Readings that the rest of their ramp cannot explain."""

import numpy as np

from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.gamma.spline import Smooth, smooth

DEVIATIONS = 6.0
SMALLEST = 0.002  # of the span: anything smaller cannot harm the table
FEWEST_LEVELS = 10


def _plausible(ramp: Ramp, fit: Smooth, drive: Floats) -> Floats:
    """Three guesses at the light: the fit, and lines from either side, which a true corner is near."""
    levels, light = ramp.levels, ramp.medians()
    expected = fit(drive)
    guesses = [expected]
    above = np.searchsorted(levels, drive)
    for first in (above - 2, above):
        usable = (first >= 0) & (first + 1 < len(levels)) & ~np.isin(drive, levels)
        start = np.clip(first, 0, len(levels) - 2)
        slope = (light[start + 1] - light[start]) / (levels[start + 1] - levels[start])
        guesses.append(np.where(usable, light[start] + slope * (drive - levels[start]), expected))
    return np.array(guesses)


def find_outliers(ramp: Ramp) -> Mask:
    """Drop the worst reading and judge it by a fit without it, then the next.

    Bad readings mask each other, so the search goes on a few steps past the last one found, as in
    Rosner's (1983) test.
    """
    outliers = np.zeros(len(ramp.drive), dtype=bool)
    if len(ramp.levels) < FEWEST_LEVELS:
        return outliers
    dropped = outliers.copy()
    rest, fit = ramp, smooth(ramp, most_corners=0)
    while dropped.sum() < min(outliers.sum() + 3, len(dropped) // 8):
        dropped[np.flatnonzero(~dropped)[np.argmax(fit.surprise(rest))]] = True
        rest, suspects = ramp.select(~dropped), ramp.select(dropped)
        fit = smooth(rest, most_corners=0)
        guesses = _plausible(rest, fit, suspects.drive)
        distance = np.abs(suspects.light - np.clip(suspects.light, guesses.min(axis=0), guesses.max(axis=0)))
        deviation = np.sqrt(fit.variance * (1 / fit.weight(guesses[0]) + fit.fit_variance(suspects.drive)))
        outliers[dropped] = distance > np.maximum(DEVIATIONS * deviation, SMALLEST * rest.light.max())
    return outliers
