"""How a display changes with time, from patches that are read again and again."""

from itertools import product

import numpy as np
from scipy.ndimage import median_filter

from photopic.solvers.arrays import Floats
from photopic.solvers.gamut.process import matern

MOST_POINTS = 80
WILD = 0.02  # a reference this far from both its neighbours is a mistake
DAY = 86400.0
SIZES = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1)
NOISES = (0.0001, 0.0003, 0.001, 0.003, 0.01)
USUAL_NOISE = 0.001


def _binned(*columns: Floats) -> list[Floats]:
    count = len(columns[0])
    bin_of = np.arange(count) * min(count, MOST_POINTS) // count
    return [np.bincount(bin_of, column) / np.bincount(bin_of) for column in columns]


def trend(place: Floats, time: Floats, Y: Floats, wanted: Floats) -> Floats:
    """The luminance of a recurring patch, freed of noise, at the `wanted` places in the record.

    Its logarithm is a Gaussian process, with a part that is smooth over the readings and a part that wanders
    with the clock, which allows a jump where a run was broken off. A steady display gets neither.
    """
    level = np.log(np.maximum(Y, 1e-6))
    usual = median_filter(level, 3, mode="nearest")
    place, time, level = _binned(place, time, np.where(np.abs(level - usual) > WILD, usual, level))
    known = (place[:, None] - place[0]) / max(np.ptp(place), 1)
    wander, change = np.exp(-np.abs(time[:, None] - time) / DAY), level - level.mean()
    best, smoothed = np.inf, change
    for length in (0.3, 1.5):
        smooth = matern(known, known, length)
        for size, jumps, noise in product(SIZES, SIZES[::2], NOISES):
            signal = size**2 * smooth + jumps**2 * wander + 0.01  # the last is the unknown mean
            covariance = signal + noise**2 * np.eye(len(change))
            weights = np.linalg.solve(covariance, change)
            doubt = np.log(noise / USUAL_NOISE) ** 2 + 2 * bool(size) + 2 * bool(jumps)
            if (deviance := change @ weights + np.linalg.slogdet(covariance)[1] + doubt) < best:
                best, smoothed = deviance, signal @ weights
    return np.asarray(np.exp(level.mean() + np.interp(wanted, place, smoothed)))
