"""The gain-offset-gamma models of a CRT."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from photopic.solvers.arrays import Floats


def gog(drive: ArrayLike, gain: float, gamma: float) -> Floats:
    """Relative luminance (0..1) at a drive level (0..1): Ban & Yamamoto (2013), Eq. 1, after Berns (1996).

    The paper's gain, offset and x0 cannot all be identified. Here the offset is 1 - gain, so full drive
    gives 1, and x0 = 1 - 1 / gain is where the curve leaves 0.

    >>> gog([0.1, 0.6, 1.0], gain=1.25, gamma=2.0).tolist()
    [0.0, 0.25, 1.0]
    """
    return np.asarray(np.maximum(gain * np.asarray(drive) + 1 - gain, 0) ** gamma)


def fit_gog(
    level: Floats, light: Floats, weight: Floats, wanted: Floats, *, offset: bool = False
) -> tuple[Floats, dict[str, float]]:
    """The light at the `wanted` levels, and the parameters. `offset` adds the floor of GOGO (Eq. 2)."""
    scale = float(light.max())

    def model(parameters: Floats, drive: Floats) -> Floats:
        amplitude, gain, gamma, *floor = parameters
        return np.asarray(amplitude * gog(drive, gain, gamma) + sum(floor))

    count = 4 if offset else 3
    lowest, start, highest = np.array([[0.1, 0.3, 0.1, -1], [1, 1, 2.2, 0], [10, 4, 8, 1]])[:, :count]
    root = np.sqrt(weight / weight.mean())

    def misfit(parameters: Floats) -> Floats:
        return np.asarray(root * (model(parameters, level) - light / scale))

    # On a straight ramp the parameters trade off without end, so the evaluations are limited.
    found = least_squares(misfit, start, bounds=(lowest, highest), max_nfev=60).x
    return scale * model(found, wanted), {"gain": float(found[1]), "gamma": float(found[2])}
