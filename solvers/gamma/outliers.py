"""Readings that the rest of their ramp cannot explain."""

import numpy as np

from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.gamma.spline import USUAL_NOISE, Smooth, smooth

DEVIATIONS = 6.0
SMALLEST = 0.002  # of the span: anything smaller cannot harm the table
FEWEST_LEVELS = 10
MOST_READINGS = 5000  # among so many, one that stands alone at its level does no harm
MOST = 40  # each costs a fit


def _plausible(ramp: Ramp, fit: Smooth, drive: Floats) -> Floats:
    """Guesses at the light: the fit, and lines from either side, which a true corner is near."""
    levels, light = ramp.levels, ramp.medians()
    expected = fit(drive)
    guesses = [expected]
    above = np.searchsorted(levels, drive)
    for first in (above - 2, above):
        usable = (first >= 0) & (first + 1 < len(levels)) & ~np.isin(drive, levels)
        start = np.clip(first, 0, len(levels) - 2)
        slope = (light[start + 1] - light[start]) / (levels[start + 1] - levels[start])
        guesses.append(np.where(usable, light[start] + slope * (drive - levels[start]), expected))
    guesses.append(np.where(drive > levels[-1], light[-1], expected))  # many ramps clip at the very top
    return np.array(guesses)


def find_outliers(ramp: Ramp) -> Mask:
    """A level read three times or more is judged by its own median, and any other by the curve."""
    _, level_of, counts = np.unique(ramp.drive, return_inverse=True, return_counts=True)
    repeated, usual = counts[level_of] >= 3, ramp.medians()[level_of]
    distance, span = np.abs(ramp.light - usual), float(usual.max())
    outliers = np.zeros(len(distance), dtype=bool)
    if repeated.any():
        scale = np.hypot(usual, 0.1 * span)
        noise = max(1.5 * float(np.median(distance[repeated] / scale[repeated])), USUAL_NOISE)
        outliers = repeated & (distance > np.maximum(DEVIATIONS * noise * scale, SMALLEST * span))
    if not repeated.all() and len(distance) <= MOST_READINGS:
        outliers[~outliers] = _off_the_curve(ramp.select(~outliers), ~repeated[~outliers])
    return outliers


def _off_the_curve(ramp: Ramp, doubted: Mask) -> Mask:
    """Drop the worst reading and judge it by a fit without it, then the next.

    Bad readings mask each other, so the search goes on a few steps past the last one found, as in
    Rosner's (1983) test.
    """
    outliers = np.zeros(len(ramp.drive), dtype=bool)
    if len(ramp.levels) < FEWEST_LEVELS:
        return outliers
    dropped = outliers.copy()
    rest, fit = ramp, smooth(ramp, most_corners=0)
    while dropped.sum() < min(outliers.sum() + 3, len(dropped) // 8, doubted.sum(), MOST):
        dropped[np.flatnonzero(~dropped)[np.argmax(fit.surprise(rest) * doubted[~dropped])]] = True
        rest, suspects = ramp.select(~dropped), ramp.select(dropped)
        fit = smooth(rest, most_corners=0)
        guesses = _plausible(rest, fit, suspects.drive)
        distance = np.abs(suspects.light - np.clip(suspects.light, guesses.min(axis=0), guesses.max(axis=0)))
        deviation = np.sqrt(fit.variance * (1 / fit.weight(guesses[0]) + fit.fit_variance(suspects.drive)))
        deviation = np.maximum(deviation, USUAL_NOISE * guesses[0])  # a few readings may agree by chance
        outliers[dropped] = distance > np.maximum(DEVIATIONS * deviation, SMALLEST * rest.light.max())
    return outliers
