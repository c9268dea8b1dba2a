"""Bursts of readings that lie to one side of their ramps' curves.

Levels are shuffled, so whatever a display's shape and a meter's noise, the residuals have no order in time. A
lamp that comes and goes gives them one, even where it spoils too many readings for any to stand out.
"""

import numpy as np
from scipy.special import ndtri

from photopic.solvers.arrays import Floats, Ints
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.gamma.outliers import FEWEST_LEVELS
from photopic.solvers.gamma.spline import smooth

HARMLESS = 0.0012  # RMS, as a share of the span


def residuals(ramp: Ramp) -> Floats:
    """For each reading (n, 2): in the ramp's usual deviations, and as a share of its span. NaN if unknown."""
    span = ramp.light.max(initial=0)
    if len(ramp.levels) < FEWEST_LEVELS or span <= 0:
        return np.full((len(ramp.drive), 2), np.nan)
    expected = smooth(ramp.condensed(), most_corners=0)(ramp.drive)
    scaled = (ramp.light - expected) / np.hypot(expected, 0.1 * span)
    return np.column_stack([scaled / max(np.median(np.abs(scaled)), 1e-9), (ramp.light - expected) / span])


def disturbed_blocks(misses: Floats, block: Ints) -> set[int]:
    """`misses` are residuals in the order of time. This is a scan statistic on their normal scores."""
    count = len(misses)
    if not count:
        return set()
    scores = ndtri((np.argsort(np.argsort(misses[:, 0])) + 0.5) / count)
    chance = np.sqrt(2 * np.log(count)) + 0.8  # a calm run passes this about one time in twenty
    numbers, starts = np.unique(block, return_index=True)
    found = set()
    for number, rows in zip(numbers, np.split(np.arange(count), starts[1:]), strict=True):
        sums = np.append(0, np.cumsum(scores[rows]))
        first, end = np.triu_indices(len(sums), 1)
        evidence = np.abs(sums[end] - sums[first]) / np.sqrt((end - first) * (1 - (end - first - 1) / count))
        burst = rows[first[evidence.argmax()] : end[evidence.argmax()]]
        if evidence.max() > chance and np.sqrt(np.mean(misses[burst, 1] ** 2)) > HARMLESS:
            found.add(int(number))
    return found
