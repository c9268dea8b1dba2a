"""A virtual display made from a real one's readings.

It is a thin-plate spline, which has nothing in common with the model that a run fits, and so can test it.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RBFInterpolator

from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.samples import Samples

FEWEST_COLOURS, MOST_COLOURS = 50, 3000
GAMMA = 2.2
SMOOTHING = 1e-3  # keeps the meter's noise from becoming bumps
WILD = 0.12  # of white, after compression: a reading this far from the trend is taken for a mistake


class MeasuredDisplay:
    """The trend is a power law and a matrix. The spline holds what is left, compressed as a code is."""

    def __init__(self, samples: Samples, description: str) -> None:
        self.description = description
        whole = samples.select(np.isfinite(samples.XYZ.sum(axis=1)))
        drive, colour_of, counts = np.unique(whole.drive, axis=0, return_inverse=True, return_counts=True)
        mixed = drive.all(axis=1) & (np.ptp(drive, axis=1) > 0)
        if not FEWEST_COLOURS <= len(drive) <= MOST_COLOURS or mixed.sum() < 5:
            raise InputError(
                f"A virtual display needs the XYZ of {FEWEST_COLOURS} to {MOST_COLOURS} colours, mixed ones "
                "among them. Use a file made for a profile, such as an ArgyllCMS .ti3."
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
