"""How a display changes with time, from patches that are read again and again."""

from itertools import product

import numpy as np
from scipy.ndimage import median_filter

from photopic.solvers.arrays import Floats
from photopic.solvers.gamut.process import matern
from photopic.solvers.repeatability import USUAL_NOISE

MOST_POINTS = 80
WILD = 0.02  # a reference this far from both its neighbours is a mistake
DAY = 86400.0
SIZES = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1)
NOISES = np.array([0.1, 0.3, 1, 3, 10])  # times the one that is expected


def _binned(*columns: Floats) -> list[Floats]:
    count = len(columns[0])
    bin_of = np.arange(count) * min(count, MOST_POINTS) // count
    return [np.bincount(bin_of, column) / np.bincount(bin_of) for column in columns]


def trend(place: Floats, time: Floats, Y: Floats, wanted: Floats, noise: float = 0.0) -> Floats:
    """The luminance of a recurring patch, freed of noise, at the `wanted` places in the record.

    Its logarithm is a Gaussian process, with a part that is smooth over the readings and a part that wanders
    with the clock, which allows a jump where a run was broken off. A steady display gets neither.
    `noise` is that of a reading, as a share of it, where it is known to be more than usual.
    """
    usual_noise, wild = max(noise, USUAL_NOISE), max(WILD, 6 * noise)
    level = np.log(np.maximum(Y, 1e-6))
    usual = median_filter(level, 3, mode="nearest")
    place, time, level = _binned(place, time, np.where(np.abs(level - usual) > wild, usual, level))
    known = (place[:, None] - place[0]) / max(np.ptp(place), 1)
    wander, change = np.exp(-np.abs(time[:, None] - time) / DAY), level - level.mean()
    best, smoothed = np.inf, change
    for length in (0.3, 1.5):
        smooth = matern(known, known, length)
        for size, jumps, times in product(SIZES, SIZES[::2], NOISES[2:] if noise else NOISES):
            signal = size**2 * smooth + jumps**2 * wander + 0.01  # the last is the unknown mean
            covariance = signal + (times * usual_noise) ** 2 * np.eye(len(change))
            weights = np.linalg.solve(covariance, change)
            doubt = np.log(times) ** 2 + (8 if noise else 2) * (bool(size) + bool(jumps))
            if (deviance := change @ weights + np.linalg.slogdet(covariance)[1] + doubt) < best:
                best, smoothed = deviance, signal @ weights
    return np.asarray(np.exp(level.mean() + np.interp(wanted, place, smoothed)))
