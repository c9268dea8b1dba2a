"""A smooth, rising curve through brightness matches, for a display that follows no power law.

Each match is one equation: its luminance is the mean of its two lines'. That holds whatever the errors of
earlier matches, so the matches of all rounds count, and a slip spoils only its own equation.
The logarithm of the curve's slope is that of a power law, plus a bend that is held smooth. How smooth the
display and how steady the observer is not known, so fits for several of each are averaged by their evidence.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.by_eye.matches import CodeRange, Match

KNOTS = 17
ROUGHNESSES = (0.004, 0.015, 0.05, 0.15)  # of the bend's second differences
NOISES = (0.004, 0.008, 0.016, 0.032)  # of a match, as a share of its luminance
TAILS = 5  # degrees of freedom of the Student's t that lets a slip count for little
ITERATIONS = 40


@dataclass(frozen=True)
class MatchedCurve:
    light: Floats  # relative luminance at each code of the range
    log_contrast_error: Floats  # the standard error, in log units, of each step's Weber contrast
    residuals: Floats  # of each match, as a share of its luminance
    noise: float  # of a match


def _design(steps: int) -> Floats:
    """What each parameter adds to the logarithm of each step. The knots are about even in luminance."""
    middle = (np.arange(steps) + 0.5) / steps
    bends = np.maximum(1 - np.abs(middle[:, None] ** 2 * (KNOTS - 1) - np.arange(KNOTS)), 0)
    return np.column_stack([np.log(middle), bends])


def _prior(roughness: float) -> Floats:
    """Its rows, times the parameters, are unit normals. The first knot holds the curve's free scale."""
    knots = np.eye(KNOTS + 1)[1:]
    tilt = (knots[-1] - knots[0]) / (20 * roughness)
    return np.vstack([np.eye(KNOTS + 1)[0], 1e3 * knots[0], tilt, np.diff(knots, 2, axis=0) / roughness])


class _Equations:
    def __init__(self, matches: Sequence[Match], codes: CodeRange) -> None:
        self.design = _design(codes.top - codes.low)
        steps = codes.low + np.arange(len(self.design))
        self._solid = np.array([steps < max(match.code, codes.low + 1) for match in matches], dtype=float)
        self._lines = np.array([np.mean([steps < m.darker, steps < m.brighter], axis=0) for m in matches])
        self._last = self._solid.sum(axis=1).astype(int) - 1

    def steps(self, parameters: Floats) -> Floats:
        """With all parameters 0 the gamma is 2."""
        return np.asarray(np.exp(self.design @ parameters + self.design[:, 0]))

    def __call__(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """Each match's log error, its derivatives, and the error that whole codes alone would cause."""
        steps = self.steps(parameters)
        solid, lines = self._solid @ steps, self._lines @ steps
        derivatives = (self._solid / solid[:, None] - self._lines / lines[:, None]) * steps @ self.design
        return np.log(solid / lines), derivatives, steps[self._last] / solid / 12**0.5


def _solve(
    equations: _Equations, roughness: float, noise: float, start: Floats
) -> tuple[Floats, Floats, float]:
    """Reweighted Gauss-Newton. Gives the parameters, their covariance and the log evidence (Laplace)."""
    parameters, prior = start, _prior(roughness)
    for _ in range(ITERATIONS):
        error, derivatives, rounding = equations(parameters)
        variance = noise**2 + rounding**2
        weighted = derivatives.T * (TAILS + 1) / (TAILS * variance + error**2)
        precision = weighted @ derivatives + prior.T @ prior
        move = np.linalg.solve(precision, weighted @ error + prior.T @ prior @ parameters)
        parameters = parameters - move / max(1.0, 2 * np.abs(move).max())
        if np.abs(move).max() < 1e-3:
            break
    misfit = (TAILS + 1) * np.log1p(error**2 / variance / TAILS).sum() + np.sum((prior @ parameters) ** 2)
    volume = np.log(variance).sum() + np.linalg.slogdet(precision)[1] - 2 * np.linalg.slogdet(prior)[1]
    return parameters, np.linalg.inv(precision).astype(float), -float(misfit + volume) / 2


def curve_from_matches(matches: Sequence[Match], codes: CodeRange) -> MatchedCurve:
    equations = _Equations(matches, codes)
    settings = list(product(NOISES[::-1], ROUGHNESSES))
    fits: list[tuple[Floats, Floats, float]] = []
    # Each starts from a more forgiving one, which a slip cannot have trapped.
    for noise, roughness in settings:
        start = fits[-len(ROUGHNESSES)][0] if len(fits) >= len(ROUGHNESSES) else np.zeros(KNOTS + 1)
        fits.append(_solve(equations, roughness, noise, start))
    found, covariances, evidence = (np.array(column) for column in zip(*fits, strict=True))
    odds = np.exp(evidence - evidence.max())
    parameters = np.average(found, axis=0, weights=odds)
    covariance = np.average(covariances, axis=0, weights=odds) + np.cov(found.T, aweights=odds, ddof=0)
    steps = equations.steps(parameters)
    light = np.cumsum(steps)
    contrast = equations.design - np.cumsum(steps[:, None] * equations.design, axis=0) / light[:, None]
    return MatchedCurve(
        np.append(0, light / light[-1]),
        np.sqrt(np.maximum((contrast @ covariance * contrast).sum(axis=1), 0)) / np.log(10),
        equations(parameters)[0],
        float(np.average([noise for noise, _ in settings], weights=odds)),
    )


def contrast_error(used: Floats, curve: MatchedCurve, background: float) -> float:
    """The standard error, in log units, of a low contrast on a relative luminance, by the curve `used`.

    A power law's own error is tiny, and says nothing of whether the display follows one. So its distance from
    the free curve counts too.
    """
    step = min(int(np.searchsorted(used, background)), len(used) - 1)
    ours, free = (1 - light[step - 1] / light[step] for light in (used, curve.light))
    return float(np.hypot(np.log10(ours / free), curve.log_contrast_error[step - 1]))
