"""Bursts of readings that lie to one side of their ramps' curves.

Levels are shuffled, so whatever a display's shape and a meter's noise, the residuals have no order in time. A
lamp that comes and goes gives them one, even where it spoils too many readings for any to stand out.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.special import ndtri

from photopic.solvers.arrays import Floats, Ints, Mask
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.gamma.fitting import smooth
from photopic.solvers.gamma.outliers import FEWEST_LEVELS
from photopic.solvers.repeatability import group_medians

HARMLESS = 0.0012  # RMS, as a share of the span
STRETCH = 15  # readings
SHIFTED = 0.015  # of their light


def residuals(ramp: Ramp) -> Floats:
    """For each reading (n, 2): in the ramp's usual deviations, and as a share of its span. NaN if unknown."""
    span = ramp.light.max(initial=0)
    if len(ramp.levels) < FEWEST_LEVELS or span <= 0:
        return np.full((len(ramp.drive), 2), np.nan)
    expected = smooth(ramp)(ramp.drive)
    scaled = (ramp.light - expected) / np.hypot(expected, 0.1 * span)
    return np.column_stack([scaled / max(np.median(np.abs(scaled)), 1e-9), (ramp.light - expected) / span])


def disturbed_blocks(misses: Floats, block: Ints) -> set[int]:
    """`misses` are residuals in the order of time. This is a scan statistic on their normal scores."""
    count = len(misses)
    if not count:
        return set()
    scores = ndtri((np.argsort(np.argsort(misses[:, 0])) + 0.5) / count)
    chance = np.sqrt(2 * np.log(count)) + 1.1  # a calm run passes this about one time in fifty
    # Where ordinary residuals are not harmless, that would throw sound blocks away.
    chance += 0.7 * (np.median(np.abs(misses[:, 1])) > HARMLESS / 3)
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


def disturbed_stretches(ramp: Ramp) -> Mask:
    """For readings in the order of time, with no references. Neighbouring levels stand in for those."""
    levels, level_of = np.unique(ramp.drive, return_inverse=True)
    turns = np.cumsum(np.diff(level_of, prepend=-1) != 0) - 1  # repeats in a row are one look at the display
    order = group_medians(turns, level_of.astype(float)) if len(levels) > 8 * STRETCH else None
    if order is None or any(np.median(np.abs(order[lag:] - order[:-lag])) < STRETCH for lag in range(1, 5)):
        return np.zeros(len(turns), dtype=bool)
    usual = ramp.medians()
    share = np.log(np.maximum(ramp.light, 1e-3 * usual.max()))
    left = share - np.log(np.maximum(smooth(Ramp(levels, usual))(levels), 1e-3 * usual.max()))[level_of]
    left -= median_filter(group_medians(level_of, left), 2 * STRETCH + 1, mode="mirror")[level_of]
    lasting = np.abs(median_filter(group_medians(turns, left), STRETCH, mode="mirror"))
    return np.asarray(maximum_filter1d(lasting, STRETCH)[turns] > max(SHIFTED, 3 * np.median(np.abs(left))))
