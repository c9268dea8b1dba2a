"""A ramp's readings, the curve fitted to them, and the curve's inverse."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.finding import Finding

# Curves are kept as tables on this grid, so a stored one needs no refit and no knowledge of its formula.
GRID: Floats = np.linspace(0.0, 1.0, 4097)


@dataclass(frozen=True)
class Ramp:
    """Readings along one channel, or along grey."""

    drive: Floats  # 0..1, in any order, with repeats
    light: Floats  # cd/m² above black

    def select(self, keep: Mask) -> "Ramp":
        return Ramp(self.drive[keep], self.light[keep])

    @property
    def levels(self) -> Floats:
        return np.unique(self.drive)

    def condensed(self, most: int = 8) -> "Ramp":
        """With at most `most` readings of each level, which are means if it had more."""
        order = np.argsort(self.drive, kind="stable")
        _, first, level_of = np.unique(self.drive[order], return_index=True, return_inverse=True)
        slot = most * level_of + (np.arange(len(order)) - first[level_of]) % most
        _, member, group = np.unique(slot, return_index=True, return_inverse=True)
        return Ramp(self.drive[order][member], np.bincount(group, self.light[order]) / np.bincount(group))

    def medians(self) -> Floats:
        """The median reading at each of `levels`."""
        order = np.lexsort((self.light, self.drive))
        _, first, count = np.unique(self.drive[order], return_index=True, return_counts=True)
        light = self.light[order]
        return np.asarray((light[first + (count - 1) // 2] + light[first + count // 2]) / 2)


@dataclass(frozen=True)
class Curve:
    """Light above black, in cd/m², at evenly spaced drive levels from 0 to 1. It never falls."""

    light: Floats

    @classmethod
    def through(cls, light: Floats) -> "Curve":
        """The curve of a fit's values, moved to start at 0."""
        return cls(np.maximum.accumulate(light) - light[0])

    @property
    def span(self) -> float:
        return float(self.light[-1])

    @property
    def drive(self) -> Floats:
        return np.linspace(0.0, 1.0, len(self.light))

    def __call__(self, drive: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(drive, dtype=float), self.drive, self.light))

    def inverse(self, fraction: ArrayLike) -> Floats:
        """The lowest drive that gives a fraction (0..1) of the span. Fractions outside give the ends."""
        wanted = np.clip(np.asarray(fraction, dtype=float), 0, 1) * self.span
        above = np.clip(np.searchsorted(self.light, wanted), 1, len(self.light) - 1)
        low, high = self.light[above - 1], self.light[above]
        within = (wanted - low) / np.where(high > low, high - low, 1.0)
        return np.asarray((above - 1 + within) / (len(self.light) - 1))

    def table(self, size: int) -> Floats:
        """The gamma table: row i is the drive that gives i / (size - 1) of the span."""
        return self.inverse(np.linspace(0.0, 1.0, size))


@dataclass(frozen=True)
class RampFit:
    curve: Curve
    method: str  # gog, gogo or spline
    reason: str  # why that one
    parameters: dict[str, float]
    residual: float  # RMS, cd/m²
    faults: list[Finding] = field(default_factory=list)
