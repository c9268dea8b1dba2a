"""The noise of luminance readings, which only their repeats can show."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats, Ints
from photopic.solvers.colorimetry import CD_PER_FOOTLAMBERT

USUAL_NOISE = 0.001  # of a bright reading
# Noise is a share of the reading plus a floor. The two may be equal at any of these shares of white.
KNEES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
USUAL_KNEE = 0.03
RIVALS_WITHIN = 8.0  # of the likeliest knee's deviance
MOST_FREEDOM = 200  # the noise's form is only roughly right, so more repeats make it no surer
WILD = 6.0  # standard deviations
MOST_DIGITS = 6


@dataclass(frozen=True)
class Resolution:
    """How a meter rounds what it reports. The default does not round."""

    digits: int = 99  # significant
    least: float = 0.0  # its finest step
    unit: float = 1.0  # cd/m²

    def step(self, Y: ArrayLike) -> Floats:
        decade = np.floor(np.log10(np.maximum(np.asarray(Y) / self.unit, 1e-30)))
        return np.asarray(self.unit * np.maximum(10.0 ** (decade + 1 - self.digits), self.least))


def resolution_of(Y: Floats) -> Resolution:
    """From luminances as the meter gave them. Its rounding repeats, and would pass for the display's.

    >>> resolution_of(np.array([0.35, 7.12, 44.1, 123.0, 198.0])).step([0.5, 50.0, 150.0]).round(9).tolist()
    [0.01, 0.1, 1.0]
    """
    lit = np.unique(Y[Y > 0])
    for unit in (1.0, CD_PER_FOOTLAMBERT) if len(lit) > 3 else ():
        decade = np.floor(np.log10(lit / unit) + 1e-9)
        shifted = (lit / unit / 10**decade)[:, None] * 10.0 ** np.arange(MOST_DIGITS)
        whole = np.abs(shifted - np.round(shifted)) < 1e-6
        if whole.any(axis=1).all():
            digits = whole.argmax(axis=1) + 1
            return Resolution(int(digits.max()), float(10 ** (decade + 1 - digits).min()), unit)
    return Resolution()


@dataclass(frozen=True)
class Repeatability:
    """Standard deviations of one reading, which add in quadrature. The default has no noise."""

    share: float = 0.0  # of the reading
    floor: float = 0.0  # cd/m²
    resolution: Resolution = Resolution()
    freedom: int = 0  # the degrees of it in the repeats. With none, the rest is a guess.
    deviance: float = 0.0  # of the repeats, above that of their likeliest account

    def variance(self, Y: ArrayLike, count: ArrayLike = 1) -> Floats:
        """Of the mean of `count` readings of a luminance. Rounding averages out only if noise dithers it."""
        random, step = (self.share * np.asarray(Y)) ** 2 + self.floor**2, self.resolution.step(Y)
        lasting = np.exp(-np.minimum(4 * np.pi**2 * random / np.maximum(step**2, 1e-200), 50))
        return np.asarray((random + step**2 / 12 * (1 + lasting * (np.asarray(count) - 1))) / count)

    def deviation(self, Y: ArrayLike) -> Floats:
        return np.sqrt(self.variance(Y))

    def scaled(self, factor: float) -> "Repeatability":
        return replace(self, share=factor * self.share, floor=factor * self.floor)


def group_medians(group: Ints, values: Floats) -> Floats:
    """The median of each group. They are numbered from 0, with none empty."""
    ordered, count = values[np.lexsort((values, group))], np.bincount(group)
    first = np.cumsum(count) - count
    return np.asarray((ordered[first + (count - 1) // 2] + ordered[first + count // 2]) / 2)


def _with_knee(knee: float, white: float, resolution: Resolution) -> Repeatability:
    share = USUAL_NOISE / np.hypot(1, knee)
    return Repeatability(float(share), float(share * knee * white), resolution)


def _likeliest(patch: Ints, Y: Floats, white: float, resolution: Resolution) -> list[Repeatability]:
    _, group, count = np.unique(patch, return_inverse=True, return_counts=True)
    mean = np.bincount(group, Y) / count
    squares = np.bincount(group, (Y - mean[group]) ** 2)
    # Readings that are all the same may be copies of one, as black often is in a table.
    told = squares > (1e-12 * white) ** 2
    if not told.any():
        return [_with_knee(knee, white, resolution) for knee in KNEES[2:-1:2]]
    mean, squares, freedom = mean[told], squares[told], count[told] - 1
    factors, rounding = np.geomspace(0.003, 1000, 160), resolution.step(mean) ** 2 / 12
    counted, found = min(int(freedom.sum()), MOST_FREEDOM), []
    for knee in KNEES:
        usual = _with_knee(knee, white, resolution)
        variance = factors[:, None] ** 2 * ((usual.share * mean) ** 2 + usual.floor**2) + rounding
        deviance = (np.log(variance) @ freedom + (1 / variance) @ squares) * counted / freedom.sum()
        least = float(deviance.min() + np.log(knee / USUAL_KNEE) ** 2 / 4)
        found.append(
            replace(usual.scaled(factors[deviance.argmin()].item()), freedom=counted, deviance=least)
        )
    best, *_ = found = sorted(found, key=lambda one: one.deviance)
    rivals = (replace(one, deviance=one.deviance - best.deviance) for one in found)
    return [one for one in rivals if one.deviance < RIVALS_WITHIN]


def learn_repeatability(patch: Ints, Y: Floats, resolution: Resolution) -> list[Repeatability]:
    """The accounts of the noise that the repeats allow, the likeliest first. `patch` numbers what was shown.

    A reading that is wildly far from its repeats is a mistake, and no noise.
    """
    _, group = np.unique(patch, return_inverse=True)
    usual = group_medians(group, Y)[group]
    white = max(float(usual.max()), 1e-9)
    order = np.argsort(group, kind="stable")
    gap, level = np.abs(np.diff(Y[order])), usual[order][1:]
    paired = (np.diff(group[order]) == 0) & (gap > 0)
    noise = _with_knee(0.1, white, resolution)
    for _ in range(3):
        typical = np.median(gap[paired] / noise.deviation(level[paired])) / 0.954 if paired.any() else 1
        within = np.maximum(WILD * typical * noise.deviation(usual), 0.002 * np.hypot(usual, 0.1 * white))
        sound = np.abs(Y - usual) <= within
        noise, *_ = found = _likeliest(group[sound], Y[sound], white, resolution)
    return found
