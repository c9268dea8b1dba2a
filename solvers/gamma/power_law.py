"""The one exponent by which a display is commonly described, whatever the shape of its curve."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats

EXPONENTS = np.geomspace(0.05, 20, 121)


@dataclass(frozen=True)
class PowerLaw:
    gamma: float
    worst: float  # its greatest distance from the curve, as a share of the range

    @classmethod
    def against(cls, gamma: float, light: Floats) -> "PowerLaw":
        """`light` is above black, as a share of the range, at evenly spaced drives from 0 to 1."""
        return cls(gamma, float(np.abs(np.linspace(0, 1, len(light)) ** gamma - light).max()))


def nearest_power_law(light: Floats) -> PowerLaw:
    """By least squares in luminance. It searches a grid twice, so that a summary need not load scipy.

    >>> round(nearest_power_law(np.linspace(0, 1, 256) ** 2.2).gamma, 2)
    2.2
    """
    drive = np.linspace(0, 1, len(light))

    def best(gammas: Floats) -> float:
        return float(gammas[((drive ** gammas[:, None] - light) ** 2).sum(axis=1).argmin()])

    return PowerLaw.against(best(best(EXPONENTS) * np.linspace(0.95, 1.05, 201)), light)
