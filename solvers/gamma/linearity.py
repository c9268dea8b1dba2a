"""How linear the light behind a gamma table proves to be."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.gamma.curve import Curve


@dataclass(frozen=True)
class Linearity:
    """Departures from a straight line through black, in percent of the range, meter noise included."""

    rms: float
    worst: float
    levels: int


def linearity(position: Floats, light: Floats) -> Linearity:
    """`position` is the table's input (0..1), and `light` what it gave above black, at two or more levels."""
    span = float(position @ light / (position @ position))
    departure = 100 * (light - span * position) / max(span, 1e-12)
    spread = np.sqrt(np.sum(departure**2) / (len(position) - 1))  # the slope took one degree of freedom
    return Linearity(float(spread), float(np.abs(departure).max()), len(position))


def table_position(curves: list[Curve], drive: Floats) -> Floats:
    """The input of the per-channel tables that sends out `drive` (n, 3), before rounding to codes.

    For a grey the three columns round differently, so their inputs are averaged by luminance.
    """
    lit = drive.max(axis=0) > 0
    light = sum(curve(drive[:, i]) for i, curve in enumerate(curves) if lit[i])
    return np.asarray(light / sum(curve.span for i, curve in enumerate(curves) if lit[i]))
