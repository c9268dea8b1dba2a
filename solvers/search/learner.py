"""What the readings of searches teach about the model's error.

The percent errors in x, y and Y are three Gaussian processes. Each has a part that is smooth in the drive, a
part that is a code's own, a drift in time and the meter's noise. The sizes of the first three start from the
model's cross-validated error, and grow if the readings show that the display has changed.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_solve

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.gamut.process import matern
from photopic.solvers.gamut.quality import Gamut
from photopic.solvers.search.task import Observation

RECENT, NEAREST = 30, 34  # the readings used, which keeps the cost of a step flat
SMOOTH = ((0.5, 0.45), (0.12, 0.45), (0.02, 0.1))  # lengths in drive, with their shares of the variance
LEAST_ERROR = 0.03  # %
DRIFT = np.array([0.1, 0.1, 0.5])  # %, in x, y and Y
DRIFT_SECONDS = 7200.0
# Multiples of the expected model error and drift, and the share of that error which is a code's own.
GUESSES = np.array(list(product((0.6, 1.5, 5.0, 25.0), (1.0, 10.0), (0.02, 0.3))))
GUESSES = np.vstack([GUESSES, [(150.0, 1.0, 0.0001), (900.0, 1.0, 0.0001)]])  # the model is another display's


@dataclass(frozen=True)
class _Component:
    smooth: float  # variances
    own: float
    drift: float
    factor: tuple[Floats, bool]
    weights: Floats


def _likeness(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    smooth = sum(share * matern(first, second, length) for length, share in SMOOTH)
    return np.asarray(smooth), matern(first, second, 1e-5)


class Learner:
    def __init__(self, gamut: Gamut, top: int, seen: list[Observation], near: Floats) -> None:
        """`seen` is in order of time, and `near` is the code about which predictions are wanted."""
        self._gamut, self._top = gamut, top
        usable = [one for one in seen if np.all(np.asarray(one.xyY) > 0)]
        older = sorted(usable[:-RECENT], key=lambda one: float(np.sum((one.code - near) ** 2)))
        used = older[:NEAREST] + usable[-RECENT:]
        self._drive = np.array([one.code for one in used]).reshape(-1, 3) / top
        measured = np.array([one.xyY for one in used]).reshape(-1, 3)
        times = np.array([one.time for one in used])
        in_time = np.exp(-np.abs(times[:, None] - times) / DRIFT_SECONDS)
        self._to_now = in_time[-1] if used else np.zeros(0)
        errors = 100 * np.log(measured / self._modelled(self._drive))
        noise = gamut.noise.percent(measured) ** 2 + 1e-6
        parts = np.array([*_likeness(self._drive, self._drive), in_time])
        self._components = [self._likeliest(i, parts, noise[:, i], errors[:, i]) for i in range(3)]

    def _modelled(self, drive: Floats) -> Floats:
        return XYZ_to_xyY(np.maximum(self._gamut.model.predict(drive), 1e-9))

    def _likeliest(self, i: int, parts: Floats, noise: Floats, errors: Floats) -> _Component:
        multiple, drift, own = GUESSES.T
        smooth = (multiple * max(self._gamut.quality.percent[i], LEAST_ERROR)) ** 2
        variances = np.column_stack([smooth, own * smooth, (drift * DRIFT[i]) ** 2])
        # With the errors as a last row, one factorisation gives the likelihood whole.
        bordered = np.full((len(GUESSES), len(errors) + 1, len(errors) + 1), 1e12)
        bordered[:, :-1, :-1] = np.tensordot(variances, parts, 1) + np.diag(noise)
        bordered[:, -1, :-1] = errors
        roots = np.linalg.cholesky(bordered)
        deviance = np.sum(roots[:, -1, :-1] ** 2 + 2 * np.log(np.diagonal(roots, 0, 1, 2)[:, :-1]), axis=1)
        doubt = np.log(multiple) ** 2 + np.log(drift) + 3 * own  # until the readings say otherwise
        best = np.argmin(deviance + doubt)
        factor = (roots[best, :-1, :-1], True)
        return _Component(
            smooth[best], variances[best, 1], variances[best, 2], factor, cho_solve(factor, errors)
        )

    def _links(self, drive: Floats) -> list[Floats]:
        smooth, own = _likeness(drive, self._drive)
        return [one.smooth * smooth + one.own * own + one.drift * self._to_now for one in self._components]

    def error(self, codes: Floats) -> Floats:
        """The model's expected error now, as percent of x, y and Y (n, 3)."""
        pairs = zip(self._links(codes / self._top), self._components, strict=True)
        return np.column_stack([link @ one.weights for link, one in pairs])

    def colour(self, codes: Floats, error: Floats | None = None) -> Floats:
        """The expected xyY. A known `error` saves working it out."""
        percent = self.error(codes) if error is None else error
        return self._modelled(codes / self._top) * np.exp(percent / 100)

    def draws(self, codes: Floats, rng: np.random.Generator, count: int) -> Floats:
        """xyY (count, n, 3) that the codes may truly show."""
        drive = codes / self._top
        smooth, own = _likeness(drive, drive)
        errors = []
        for link, one in zip(self._links(drive), self._components, strict=True):
            prior = one.smooth * smooth + one.own * own + one.drift
            posterior = prior - link @ cho_solve(one.factor, link.T)
            root = np.linalg.cholesky(posterior + 1e-8 * np.eye(len(codes)))
            errors.append(rng.standard_normal((count, len(codes))) @ root.T + link @ one.weights)
        return self.colour(codes, np.stack(errors, axis=-1))
