"""Readings as arrays, which is how the solvers take them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats, Ints, Mask
from photopic.solvers.gamma.curve import Ramp

CHANNELS = ("red", "green", "blue")
AXES = {"red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1), "grey": (1, 1, 1)}


def lit_axes(dark: Collection[str]) -> list[str]:
    return [name for name in AXES if name not in dark]


@dataclass(frozen=True)
class Samples:
    drive: Floats  # (n, 3), 0..1
    XYZ: Floats  # (n, 3), cd/m²; X and Z are NaN where the meter gave no chromaticity

    def __len__(self) -> int:
        return len(self.drive)

    def select(self, keep: Mask) -> "Samples":
        return Samples(self.drive[keep], self.XYZ[keep])

    def joined(self, other: "Samples") -> "Samples":
        return Samples(np.vstack([self.drive, other.drive]), np.vstack([self.XYZ, other.XYZ]))

    def on_axis(self, name: str) -> Mask:
        """The samples along one of `AXES`, black included."""
        return np.asarray(np.all(self.drive == self.drive.max(axis=1, keepdims=True) * AXES[name], axis=1))

    def ramp(self, name: str, black: float) -> Ramp:
        along = self.select(self.on_axis(name))
        return Ramp(along.drive.max(axis=1), along.XYZ[:, 1] - black, black)

    @property
    def patches(self) -> Ints:
        """For each sample, a number that it shares with its repeats."""
        return np.unique(self.drive, axis=0, return_inverse=True)[1]

    def colour_at(self, drive: Floats) -> Floats | None:
        """The median XYZ of the readings of one colour that have a chromaticity."""
        found = self.XYZ[np.all(self.drive == drive, axis=1) & np.isfinite(self.XYZ).all(axis=1)]
        return np.median(found, axis=0) if len(found) else None
