"""A first, rough model from any colours at all: curves and a matrix, and a limiter if the display has one.

The limiter is here because it sets in at a corner, which no smooth function of the later fit can follow.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from photopic.solvers.arrays import Floats
from photopic.solvers.samples import Samples

SRGB = np.array([[0.4124, 0.2126, 0.0193], [0.3576, 0.7152, 0.1192], [0.1805, 0.0722, 0.9505]])
TOE = 0.002  # keeps each curve rising
# The lowest, first and highest value of each parameter, and how many there are of it.
PLAIN = [(0.3, 2.2, 5, 3), (-1, 0, 1, 3), (0, 0.001, 1, 3), *((0, value, 5, 1) for value in SRGB.ravel())]
LIMITED = [
    *PLAIN,
    (-1, 0, 3, 3),
    (0.01, 1, 10, 2),
    (-0.95, -0.1, 3, 1),
    (0.02, 0.4, 1, 1),
    (0, 0.2, 1.5, 1),
    (-3, 0, 3, 1),
]
START = -3  # the place of the limiter's start
LIMITER_EVIDENCE = 0.3  # the share of the plain misfit that may be left


@dataclass(frozen=True)
class Base:
    """Gammas, shoulders, black and the matrix; then perhaps a white, the load's weights and the limiter."""

    values: Floats
    scale: float  # cd/m²

    @property
    def limited(self) -> bool:
        return len(self.values) > 18

    @property
    def primaries(self) -> Floats:
        return self.scale * self.values[9:18].reshape(3, 3)

    @property
    def black(self) -> Floats:
        return self.scale * self.values[6:9]

    def linear(self, drive: Floats) -> Floats:
        power = drive ** self.values[:3]
        return np.asarray((1 - TOE) * (power + self.values[3:6] * power * (1 - power)) + TOE * drive)

    def load(self, linear: Floats) -> Floats:
        """The power drawn, as a share of white's. A white subpixel draws less than the three it replaces."""
        if not self.limited:
            return np.asarray(linear.mean(axis=-1))
        red, blue, shared = self.values[21:24]
        weights = np.array([red, 1, blue]) / (red + 1 + blue)
        return np.asarray((linear @ weights + shared * linear.min(axis=-1)) / (1 + shared))

    def gain(self, linear: Floats) -> Floats:
        if not self.limited:
            return np.ones(linear.shape[:-1])
        start, power, bend = self.values[START:]
        over = np.log(np.maximum(self.load(linear) / start, 1))
        return np.asarray(np.exp(-power * over * (1 + bend * over / (1 + over))))

    def predict(self, drive: Floats) -> Floats:
        linear = self.linear(drive)
        XYZ = linear @ self.primaries
        if self.limited:
            white = linear.min(axis=-1, keepdims=True) * self.scale * self.values[18:21]
            XYZ = (XYZ + white) * self.gain(linear)[..., None]
        return np.asarray(XYZ + self.black)


def _compressed(XYZ: Floats) -> Floats:
    return np.asarray(np.cbrt(np.maximum(XYZ, -0.005) + 0.01))


def _fit(
    samples: Samples, scale: float, limits: Sequence[tuple[float, float, float, int]], first: dict[int, float]
) -> tuple[float, Base]:
    """Least squares on compressed XYZ, with a loss that a wild reading cannot sway."""
    lowest, usual, highest = np.repeat(np.array(limits)[:, :3].T, [row[3] for row in limits], axis=1)
    start = usual.copy()
    start[list(first)] = list(first.values())
    seen, measured = np.isfinite(samples.XYZ), _compressed(samples.XYZ / scale)

    def misfit(values: Floats) -> Floats:
        errors = _compressed(Base(values, 1.0).predict(samples.drive)) - measured
        # The weak pull settles what the readings leave open, such as X and Z from a photometer.
        return np.concatenate([errors[seen], 1e-3 * (values - usual)])

    found = least_squares(
        misfit, start, bounds=(lowest, highest), loss="soft_l1", f_scale=0.005, max_nfev=30, ftol=1e-3
    )
    return found.cost, Base(found.x, scale)


def fit_base(samples: Samples, *, additive: bool) -> Base:
    scale = float(np.quantile(samples.XYZ[:, 1], 0.99))
    cost, plain = _fit(samples, scale, PLAIN, {})
    if additive:
        return plain
    # Noise and a poor choice of curve leave about this much, with no limiter to find.
    if cost < 0.5 * np.isfinite(samples.XYZ).sum() * 0.001**2:
        return plain
    tries = [_fit(samples, scale, LIMITED, {START: start}) for start in (0.15, 0.4, 0.7)]
    least, limited = min(tries, key=lambda pair: pair[0])
    dims = limited.gain(np.ones(3)) < 0.95
    return limited if least < LIMITER_EVIDENCE * cost and dims else plain
