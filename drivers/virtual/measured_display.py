"""Virtual displays made from real ones' readings.

They have nothing in common with the models that a run fits, and so can test them.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RBFInterpolator

from photopic.drivers.virtual.display import Display
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.samples import Samples

FEWEST_COLOURS, MOST_COLOURS = 50, 3000
FEWEST_MIXED, FEWEST_GREYS = 5, 200
SRGB = np.array([[0.4124, 0.2126, 0.0193], [0.3576, 0.7152, 0.1192], [0.1805, 0.0722, 0.9505]])
GAMMA = 2.2
SMOOTHING = 1e-3  # keeps the meter's noise from becoming bumps
WILD = 0.12  # of white, after compression: a reading this far from the trend is taken for a mistake


def _mixed(drive: Floats) -> int:
    return int(np.sum(drive.all(axis=1) & (np.ptp(drive, axis=1) > 0)))


class RampDisplay:
    """Each channel takes the steps of a real grey ramp, unsmoothed, and the colour of an sRGB primary."""

    def __init__(self, ramp: Ramp, description: str) -> None:
        self.description = description
        if len(ramp.levels) > 300:  # several were shown as one code
            ramp = Ramp(np.round(255 * ramp.drive) / 255, ramp.light)
        self._levels, self._Y = ramp.levels, np.maximum(ramp.medians(), 1e-4)

    def light(self, drive: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(drive, dtype=float), self._levels, self._Y) @ SRGB)


class MeasuredDisplay:
    """A power law and a matrix, and a thin-plate spline for what is left, compressed as a code is."""

    def __init__(self, samples: Samples, description: str) -> None:
        self.description = description
        whole = samples.select(np.isfinite(samples.XYZ.sum(axis=1)))
        drive, colour_of, counts = np.unique(whole.drive, axis=0, return_inverse=True, return_counts=True)
        if not FEWEST_COLOURS <= len(drive) <= MOST_COLOURS or _mixed(drive) < FEWEST_MIXED:
            raise InputError(
                f"A virtual display needs the XYZ of {FEWEST_COLOURS} to {MOST_COLOURS} colours, mixed ones "
                f"among them, as in an ArgyllCMS .ti3, or a grey ramp of {FEWEST_GREYS} levels or more."
            )
        XYZ = np.column_stack([np.bincount(colour_of, part) / counts for part in whole.XYZ.T])
        self._white = XYZ.max(axis=0)
        weight = 1 / np.sqrt(XYZ / self._white + 0.002)
        terms = self._terms(drive)
        self._matrix = np.column_stack(
            [np.linalg.lstsq(terms * weight[:, [i]] ** 2, XYZ[:, i] * weight[:, i] ** 2)[0] for i in range(3)]
        )
        left = self._compressed(XYZ) - self._compressed(terms @ self._matrix)
        sound = np.abs(left).max(axis=1) < max(WILD, 3 * np.quantile(np.abs(left), 0.99))
        self._spline = RBFInterpolator(drive[sound], left[sound], smoothing=SMOOTHING)

    @staticmethod
    def _terms(drive: Floats) -> Floats:
        return np.column_stack([drive**GAMMA, np.ones(len(drive))])

    def _compressed(self, XYZ: Floats) -> Floats:
        return np.asarray((np.maximum(XYZ / self._white, 0) + 0.002) ** (1 / GAMMA))

    def light(self, drive: ArrayLike) -> Floats:
        levels = np.asarray(drive, dtype=float)
        flat = levels.reshape(-1, 3)
        compressed = self._compressed(self._terms(flat) @ self._matrix) + self._spline(flat)
        XYZ = np.maximum(np.maximum(compressed, 0) ** GAMMA - 0.002, 1e-6) * self._white
        return np.asarray(XYZ.reshape(levels.shape))


def measured_display(samples: Samples, description: str) -> Display:
    grey = samples.ramp("grey", 0.0)
    if len(grey.levels) >= FEWEST_GREYS and _mixed(samples.drive) < FEWEST_MIXED:
        return RampDisplay(grey, description)
    return MeasuredDisplay(samples, description)
