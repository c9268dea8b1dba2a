"""A smoothing spline through a ramp whose levels may each depart from it.

Ban & Yamamoto (2013) make a ramp monotone, smooth it with Garcia's (2010) robust penalised least squares
and interpolate with a cubic spline. Garcia's cosine transform needs even spacing and equal weights, so the
smoothing here is a penalised B-spline, which takes any levels and any repeats.

A level's mean reading is the spline, plus the display's own departure from it, plus the meter's noise.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import cho_solve_banded, cholesky_banded, eigh
from scipy.ndimage import uniform_filter1d

from photopic.solvers.arrays import Floats
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.gamma.path import SignalPath
from photopic.solvers.repeatability import USUAL_NOISE, Repeatability

MOST_INTERVALS = 64  # with more, the least stiffness is lost in rounding
MOST_LEVELS = 1100
FREE = 4  # a quadratic and a power law cost nothing
AMOUNTS = np.logspace(-7, 9, 65)[:, None]  # of smoothing
CODE = 1 / 255  # of full drive
USUAL_ROUGHNESS = 0.5 * CODE
HEAVY_TAILS = 1.4  # real displays' codes depart more rarely, and further, than a Gaussian's would
FEWEST_REPEATS = 4  # degrees of freedom, with which the usual noise is no longer a guide


@dataclass(frozen=True)
class Account:
    """One way to explain a ramp."""

    noise: Repeatability
    gentle: bool = False
    corners: tuple[float, ...] = ()
    # Each level may give the light of another nearby. These are the offsets' RMS, and the distance over
    # which they are alike, in drive: an Ornstein-Uhlenbeck process.
    roughness: float = 0.0
    reach: float = CODE
    exceptions: tuple[tuple[int, float], ...] = ()  # levels with a departure of their own, and its variance


def _basis(intervals: int, level: Floats) -> Floats:
    knots = np.arange(-3, intervals + 4) / intervals
    return np.asarray(BSpline.design_matrix(level, knots, 3, extrapolate=True).toarray())


@lru_cache(256)
def _penalty(
    intervals: int, exponent: float, corners: tuple[float, ...], gentle: bool
) -> tuple[Floats, float]:
    """On third differences, with its log determinant. A bend at a corner costs next to nothing.

    If `gentle`, it is mostly their changes that cost, so a shoulder may go on tightening up to white.
    """
    differences = np.diff(np.eye(intervals + 3), 3, axis=0)
    middles = (np.arange(intervals) + 0.5) / intervals
    if gentle:
        differences = np.vstack([differences / intervals, np.diff(differences, axis=0)])
        middles = np.append(middles, np.arange(1, intervals) / intervals)
    for corner in corners:
        differences[np.abs(middles - corner) < 2 / intervals] *= 0.01
    level = np.linspace(0, 1, 4 * intervals + 1)
    basis = _basis(intervals, level)
    power = differences @ np.linalg.solve(basis.T @ basis, basis.T @ level**exponent)
    differences = differences - np.outer(power, power @ differences) / (power @ power)
    stiffness = np.linalg.svd(differences, compute_uv=False)[: intervals + 3 - FREE]
    return np.asarray(differences.T @ differences), float(2 * np.log(stiffness).sum())


def power_law(level: Floats, light: Floats) -> float:
    """The exponent that suits the middle of a ramp."""
    inner = (level > 0.1 * level[-1]) & (level < 0.7 * level[-1]) & (light > 0)
    if not inner.any() or light[-1] <= 0:
        return 2.2
    slopes = np.log(light[inner] / light[-1]) / np.log(level[inner] / level[-1])
    return float(np.clip(np.median(slopes), 0.3, 4.0))


class Levels:
    """A ramp's mean readings, at the levels that reach the panel."""

    def __init__(self, ramp: Ramp, path: SignalPath, top: int, intervals: int = 0) -> None:
        self.ramp, self.path, self.top = ramp, path, top
        drive, self._count, self._read = self._means(ramp)
        self.level, self._merged = np.unique(path.level(drive, top), return_inverse=True)
        self.count = np.bincount(self._merged, self._count)
        self.light = np.bincount(self._merged, self._count * self._read) / self.count
        self.span = float(self.light.max())
        self.intervals = intervals or min(2 * len(drive), MOST_INTERVALS)
        self.basis = _basis(self.intervals, self.level)
        exponent = round(power_law(self.level, self.light), 2)
        self.exponent = exponent + 0.03 * (
            min(abs(exponent - 1), abs(exponent - 2)) < 0.015
        )  # those are free
        self.slopes = self.span * self.exponent * np.linspace(0.02, 1, 50) ** (self.exponent - 1)
        # Noise that was judged by a level's own reading would give the low readings too much weight.
        self._expected = uniform_filter1d(self.light, len(self.light) // 48 * 2 + 1, mode="nearest").clip(0)

    @staticmethod
    def _means(ramp: Ramp) -> tuple[Floats, Floats, Floats]:
        crowded = len(ramp.levels) > MOST_LEVELS
        _, group = np.unique(np.round(ramp.drive * 1023) if crowded else ramp.drive, return_inverse=True)
        count = np.bincount(group).astype(float)
        drive = np.bincount(group, ramp.drive) / count if crowded else ramp.levels
        return drive, count, np.bincount(group, ramp.light) / count

    def slope(self, level: Floats) -> Floats:
        """Roughly. It turns an offset of the level into one of light."""
        return np.maximum(
            np.interp(level, np.linspace(0, 1, len(self.slopes)), self.slopes), 0.02 * self.span
        )

    def noise(self, noise: Repeatability) -> tuple[Floats, float, float]:
        """Each level's variance; and for drives that share a level, their misfit and its log determinant."""
        each = noise.variance(self.ramp.black + self._expected[self._merged], self._count)
        each += (1e-7 * self.span) ** 2
        variance = 1 / np.bincount(self._merged, 1 / each)
        misfit = np.sum((self._read - self.light[self._merged]) ** 2 / each)
        return variance, float(misfit), float(np.log(each).sum() - np.log(variance).sum())

    @property
    def drives(self) -> int:
        return len(self._read)


class Departures:
    """The covariance of the levels about the spline. Its rough part has a tridiagonal inverse."""

    def __init__(self, levels: Levels, account: Account, noise: Floats) -> None:
        self._own = noise.copy()
        for place, variance in account.exceptions:
            self._own[place] += variance
        self.log_determinant = float(np.log(self._own).sum())
        self._size = account.roughness * levels.slope(levels.level)
        self._root = None
        if account.roughness:
            alike = np.exp(-np.diff(levels.level) / account.reach)
            fresh = 1 - alike**2
            diagonal = np.append(1, 1 / fresh) + np.append(alike**2 / fresh, 0) + self._size**2 / self._own
            self._root = cholesky_banded([np.append(0, -alike / fresh), diagonal], check_finite=False)
            self.log_determinant += float(np.log(fresh).sum() + 2 * np.log(self._root[1]).sum())

    def solve(self, columns: Floats) -> Floats:
        """The inverse of the covariance times some columns, by Woodbury's identity."""
        weighted = columns / self._own[:, None]
        if self._root is None:
            return weighted
        offsets = cho_solve_banded((self._root, False), self._size[:, None] * weighted, check_finite=False)
        return np.asarray(weighted - (self._size / self._own)[:, None] * offsets)


class Spline:
    """The amount of smoothing, and the scale of all variances, are by restricted likelihood (Wood 2011)."""

    def __init__(self, levels: Levels, account: Account) -> None:
        self.levels, self.account = levels, account
        self.variance, shared_misfit, shared = levels.noise(account.noise)
        self._departures = Departures(levels, account, self.variance)
        columns = self._departures.solve(np.column_stack([levels.basis, levels.light]))
        self._weighted, weighted_light = columns[:, :-1], columns[:, -1]
        gram = levels.basis.T @ self._weighted
        penalty, stiffness = _penalty(levels.intervals, levels.exponent, account.corners, account.gentle)
        size, costly = np.trace(gram) / np.trace(penalty), len(gram) - FREE
        # In this basis both matrices are diagonal, so trying an amount costs only a division.
        both = gram + size * penalty + 1e-13 * np.trace(gram) / len(gram) * np.eye(len(gram))
        share, vectors = eigh(size * penalty, both, check_finite=False)
        share = np.clip(share, 0, 1)
        share[:FREE] = 0
        diagonal = 1 - share + AMOUNTS * share
        shrunk = (weighted_light @ levels.basis @ vectors) / diagonal
        misses = levels.light - shrunk @ (levels.basis @ vectors).T
        pulls = weighted_light - shrunk @ (self._weighted @ vectors).T
        misfit = np.sum(misses * pulls, axis=1)
        # The repeats count as so many more residuals, and the usual noise as one.
        repeats = account.noise.freedom + 1
        self.freedom = levels.drives - FREE + repeats
        scale = np.maximum(misfit, 0) + (AMOUNTS * share * shrunk**2).sum(axis=1) + shared_misfit + repeats
        scale /= self.freedom
        deviance = self.freedom * np.log(scale) + np.log(diagonal).sum(axis=1) + self._unusual(np.sqrt(scale))
        deviance -= costly * np.log(AMOUNTS[:, 0] * size) + stiffness
        best = int(np.argmin(deviance))
        fixed = (
            self._departures.log_determinant + shared + np.linalg.slogdet(both)[1] + account.noise.deviance
        )
        self.deviance = float(deviance[best] + fixed)  # -2 log likelihood
        self.scale = float(scale[best])
        self.coefficients: Floats = vectors @ shrunk[best]
        self.pulls: Floats = pulls[best]  # the residuals, weighted by the inverse of their covariance
        self._root = vectors / np.sqrt(diagonal[best])  # of the coefficients' covariance

    def _unusual(self, factor: Floats) -> Floats:
        """What counts against much roughness, and against much noise that no repeats bear out."""
        noise, span = self.account.noise, self.levels.span
        bright = np.hypot(noise.share * span, noise.floor) / span * (noise.freedom < FEWEST_REPEATS)
        times = np.outer([bright / USUAL_NOISE, self.account.roughness / USUAL_ROUGHNESS], factor)
        return np.asarray(1.5 * np.sum(np.log(np.maximum(times, 1)) ** 2, axis=0))

    def __call__(self, level: Floats) -> Floats:
        knots = np.arange(-3, self.levels.intervals + 4) / self.levels.intervals
        return np.asarray(BSpline(knots, self.coefficients, 3)(level))

    @cached_property
    def left_out(self) -> tuple[Floats, Floats]:
        """How far each level lies from what the others predict: in cd/m², and in standard deviations."""
        inverse = np.diag(self._departures.solve(np.eye(len(self.pulls))))
        precision = np.maximum(inverse - np.sum((self._weighted @ self._root) ** 2, axis=1), 1e-9 * inverse)
        return self.pulls / precision, self.pulls / np.sqrt(precision * self.scale)

    def rough_links(self, level: Floats) -> Floats:
        """The covariance of the rough part at some levels with that at those which were read."""
        read, account = self.levels, self.account
        alike = np.exp(-np.abs(level[:, None] - read.level) / account.reach)
        return np.asarray(account.roughness**2 * read.slope(level)[:, None] * alike * read.slope(read.level))

    def exception_shapes(self, level: Floats) -> Floats:
        """(levels, exceptions): the share of each exception's departure, which fades to its neighbours."""
        alone = np.eye(len(self.pulls))[[place for place, _ in self.account.exceptions]]
        return np.array([np.interp(level, self.levels.level, one) for one in alone]).reshape(-1, len(level)).T

    def fit_variance(self, level: Floats) -> Floats:
        """Of the spline and the departures together: Rasmussen & Williams (2006), Eq. 2.42."""
        places = [place for place, _ in self.account.exceptions]
        sizes, shapes = np.array([size for _, size in self.account.exceptions]), self.exception_shapes(level)
        links = self.rough_links(level)
        links[:, places] += shapes * sizes
        before = (self.account.roughness * self.levels.slope(level)) ** 2 + shapes**2 @ sizes
        explained = np.sum(links * self._departures.solve(links.T).T, axis=1)
        spline = (_basis(self.levels.intervals, level) - links @ self._weighted) @ self._root
        # Nothing says where between two levels an exception sets in.
        onset = (1.5 * shapes * (1 - shapes)) ** 2 @ sizes
        return np.asarray(
            self.scale * (HEAVY_TAILS * np.maximum(before - explained, 0) + np.sum(spline**2, axis=1) + onset)
        )
