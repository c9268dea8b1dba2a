"""A monotone smoothing spline.

Ban & Yamamoto (2013) make a ramp monotone, smooth it with Garcia's (2010) robust penalised least squares
and interpolate with a cubic spline. Garcia's cosine transform needs even spacing and equal weights, so the
smoothing here is a penalised B-spline, which takes any levels and any repeats. `outliers` makes it robust.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline, PchipInterpolator
from scipy.linalg import cholesky, eigh, solve_triangular
from scipy.optimize import isotonic_regression

from photopic.solvers.arrays import Floats
from photopic.solvers.gamma.curve import GRID, Ramp

# Noise is a share of the reading plus a floor. These are the floors tried, as the fraction of the
# ramp's span at which the two are equal.
NOISE_KNEES = (0.01, 0.1, 1.0)
MOST_INTERVALS = 255
MOST_GENTLE_INTERVALS = 64  # with more, the least stiffness is lost in rounding
FEWEST_LEVELS_FOR_CORNERS = 16
CORNER_EVIDENCE = 12.0  # fall in deviance: a likelihood ratio of 400
TOP_CORNER_EVIDENCE = 5.0  # many LCDs bend in their last codes
USUAL_NOISE = 0.001  # of a bright reading. More counts against a fit, which may be taking shape for noise.


@dataclass(frozen=True)
class Smooth:
    """A penalised B-spline as a Gaussian posterior over its coefficients."""

    knots: Floats
    coefficients: Floats
    precision: Floats
    knee: float  # cd/m²
    variance: float  # of a reading of weight 1
    deviance: float  # -2 log restricted likelihood

    def __call__(self, drive: Floats) -> Floats:
        return np.asarray(BSpline(self.knots, self.coefficients, 3)(drive))

    def weight(self, light: Floats) -> Floats:
        return _weight(light, self.knee)

    def fit_variance(self, drive: Floats) -> Floats:
        """The variance of the fitted value, in units of `variance`."""
        root = solve_triangular(cholesky(self.precision, lower=True), _basis(self.knots, drive).T, lower=True)
        return np.asarray(np.sum(root**2, axis=0))

    def surprise(self, ramp: Ramp) -> Floats:
        """How far each fitted reading lies from what the others predict, in proportion to its noise."""
        weight = self.weight(self(ramp.drive))
        own_pull = np.minimum(weight * self.fit_variance(ramp.drive), 0.999)
        return np.asarray(np.abs(ramp.light - self(ramp.drive)) * np.sqrt(weight / (1 - own_pull)))

    def monotone(self) -> Floats:
        """The nearest curve that never falls, on `GRID`."""
        return np.asarray(isotonic_regression(self(GRID)).x)


def _weight(light: Floats, knee: float) -> Floats:
    return 1 / (light**2 + knee**2)


def _basis(knots: Floats, drive: Floats) -> Floats:
    return np.asarray(BSpline.design_matrix(drive, knots, 3, extrapolate=True).toarray())


def _roughness(knots: Floats, exponent: float, corners: list[float], gentle: bool = False) -> Floats:
    """The penalty on third differences. A power law costs nothing, and a bend at a corner next to nothing.

    If `gentle`, it is mostly their changes that cost, so a shoulder may go on tightening up to white.
    """
    count = len(knots) - 4
    differences = np.diff(np.eye(count), 3, axis=0)
    middles = (knots[3:-4] + knots[4:-3]) / 2
    if gentle:
        differences = np.vstack([knots[4] * differences, np.diff(differences, axis=0)])
        middles = np.append(middles, knots[4:-4])
    for corner in corners:
        differences[np.abs(middles - corner) < max(2.0 * knots[4], 0.02)] *= 0.01
    drive = np.linspace(0, 1, 4 * count)
    power = differences @ np.linalg.lstsq(_basis(knots, drive), drive**exponent)[0]
    length = float(power @ power)
    if length > 1e-18:  # exponents 1 and 2 are free already
        differences = differences - np.outer(power, power @ differences) / length
    return np.asarray(differences.T @ differences)


def _exponent(ramp: Ramp) -> float:
    levels, light = ramp.levels, ramp.medians()
    inner = (levels > 0.1 * levels[-1]) & (levels < 0.7 * levels[-1]) & (light > 0)
    if not inner.any() or light[-1] <= 0:
        return 2.2
    slopes = np.log(light[inner] / light[-1]) / np.log(levels[inner] / levels[-1])
    return float(np.clip(np.median(slopes), 0.3, 4.0))


def interpolate(ramp: Ramp) -> Floats:
    """Light on `GRID` through each level, bending between them as a power law does."""
    exponent = _exponent(ramp)
    light = np.maximum(isotonic_regression(ramp.medians()).x, 0)
    root = PchipInterpolator(ramp.levels, light ** (1 / exponent))(GRID)
    return np.asarray(np.maximum(root, 0) ** exponent)


def _smooth(ramp: Ramp, knots: Floats, penalty: Floats, knee: float) -> Smooth:
    """Choose the amount of smoothing by restricted maximum likelihood (Wood 2011)."""
    levels, level_of = np.unique(ramp.drive, return_inverse=True)
    weight = _weight(ramp.medians(), knee)[level_of]
    basis = _basis(knots, levels)
    gram = basis.T @ (np.bincount(level_of, weight)[:, None] * basis)
    moment = basis.T @ np.bincount(level_of, weight * ramp.light)
    penalty = penalty * np.trace(gram) / np.trace(penalty)
    # In this basis both matrices are diagonal, so trying an amount costs only a division.
    share, vectors = eigh(penalty, gram + penalty + 1e-12 * np.trace(gram) / len(gram) * np.eye(len(gram)))
    share = np.clip(share, 0, 1)
    stiffness = np.linalg.eigvalsh(penalty)
    free = int(np.sum(stiffness < 1e-15 * stiffness[-1]))
    share[:free] = 0
    amounts = np.logspace(-7, 9, 65)[:, None]
    diagonal = 1 - share + amounts * share
    shrunk = (vectors.T @ moment) / diagonal
    misfit = (shrunk @ (basis @ vectors).T)[:, level_of] - ramp.light
    freedom = max(len(weight) - free, 1)
    variance = (misfit**2 @ weight + (amounts * share * shrunk**2).sum(axis=1)) / freedom + 1e-14
    deviance = (
        freedom * np.log(variance)
        + np.log(diagonal).sum(axis=1)
        - 2 * np.linalg.slogdet(vectors)[1]
        - np.log(amounts * stiffness[free:]).sum(axis=1)
        - np.log(weight).sum()
    )
    top_noise = np.sqrt(variance / weight.min()) / ramp.light.max()
    deviance += 1.5 * np.log(np.maximum(top_noise / USUAL_NOISE, 1)) ** 2
    best = int(np.argmin(deviance))
    inverse = np.linalg.inv(vectors)
    precision = inverse.T @ (diagonal[best][:, None] * inverse)
    return Smooth(
        knots, vectors @ shrunk[best], precision, knee, float(variance[best]), float(deviance[best])
    )


def smooth(ramp: Ramp, most_corners: int = 2) -> Smooth:
    """The smoothing spline of a ramp with at least four levels, under the likeliest noise floor.

    It may bend sharply where the readings demand it, as they do where a brightness limiter sets in.
    """
    count = len(ramp.levels)
    intervals = min(max(count - 1, min(2 * count, 64)), MOST_INTERVALS)
    knots = np.arange(-3, intervals + 4) / intervals
    exponent = _exponent(ramp) if count > 4 else 2.0
    span = float(ramp.medians().max())

    def likeliest(corners: list[float], gentle: bool = False) -> Smooth:
        penalty = _roughness(knots, exponent, corners, gentle)
        fits = (_smooth(ramp, knots, penalty, knee * span) for knee in NOISE_KNEES)
        return min(fits, key=lambda fit: fit.deviance)

    corners: list[float] = []
    best = likeliest(corners)
    if count < FEWEST_LEVELS_FOR_CORNERS or not most_corners:
        return best
    if intervals <= MOST_GENTLE_INTERVALS:
        best = min(best, likeliest(corners, gentle=True), key=lambda fit: fit.deviance)
    if (bent := likeliest([1.0])).deviance < best.deviance - TOP_CORNER_EVIDENCE:
        best, corners = bent, [1.0]
    for _ in range(most_corners):
        corners.append(float(ramp.drive[np.argmax(best.surprise(ramp))]))
        bent = likeliest(corners)
        if bent.deviance > best.deviance - CORNER_EVIDENCE:
            break
        best = bent
    return best
