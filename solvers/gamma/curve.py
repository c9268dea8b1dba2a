"""A ramp's readings, the curve fitted to them, and the curve's inverse."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats, Ints, Mask
from photopic.solvers.repeatability import group_medians

FEWEST_STEPS = 4080  # of a curve's table
FINEST_READ = 1023  # the highest code, beyond which a meter cannot tell one code from the next


def curve_grid(top: int) -> Floats:
    """The drives at which a curve is kept, so that it needs no refit and no formula. Every code is one."""
    return np.linspace(0.0, 1.0, top * -(-FEWEST_STEPS // top) + 1)


@dataclass(frozen=True)
class Ramp:
    """Readings along one channel, or along grey."""

    drive: Floats  # 0..1, in any order, with repeats
    light: Floats  # cd/m² above black
    black: float = 0.0  # cd/m²

    def select(self, keep: Mask) -> "Ramp":
        return Ramp(self.drive[keep], self.light[keep], self.black)

    @property
    def levels(self) -> Floats:
        return np.unique(self.drive)

    def medians(self) -> Floats:
        """The median reading at each of `levels`."""
        return group_medians(np.unique(self.drive, return_inverse=True)[1], self.light)


def _best_rising(light: Floats) -> Ints:
    """The places, first and last among them, whose light never falls and leaves the least to rounding.

    A gap between two lights adds its cube to a table's squared error.
    """
    cost, before = np.zeros(len(light)), np.zeros(len(light), dtype=int)
    for place in range(1, len(light)):
        gap = light[place] - light[:place]
        costs = np.where(gap >= 0, cost[:place] + gap**3, np.inf)
        cost[place], before[place] = costs.min(), costs.argmin()
    places = [len(light) - 1]
    while places[-1]:
        places.append(before[places[-1]])
    return np.array(places[::-1])


@dataclass(frozen=True)
class Curve:
    """Light above black, in cd/m², at evenly spaced drives from 0 to 1. It falls where a display does."""

    light: Floats
    error: Floats | None = field(default=None, compare=False)  # standard, of black plus that light

    @classmethod
    def through(cls, light: Floats) -> "Curve":
        """The curve of a fit's values, moved to start at 0, and kept from falling."""
        return cls(np.maximum.accumulate(light) - light[0])

    @property
    def span(self) -> float:
        return float(self.light[-1])

    @property
    def drive(self) -> Floats:
        return np.linspace(0.0, 1.0, len(self.light))

    def __call__(self, drive: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(drive, dtype=float), self.drive, self.light))

    def share(self, drive: ArrayLike) -> Floats:
        """Of the span. A dark channel's is taken to be its drive."""
        return self(drive) / self.span if self.span else np.asarray(drive, dtype=float)

    def error_at(self, drive: ArrayLike) -> Floats:
        """0 where none is known."""
        error = np.zeros(len(self.light)) if self.error is None else self.error
        return np.asarray(np.interp(np.asarray(drive, dtype=float), self.drive, error))

    def less_sure(self, share: float) -> "Curve":
        """With a further standard error, of that share of its light."""
        return Curve(self.light, np.hypot(self.error_at(self.drive), share * self.light))

    @cached_property
    def _usable(self) -> tuple[Ints, int]:
        """The places that a table uses, and their usual stride. It passes over codes where light falls."""
        last = len(self.light) - 1
        if np.all(np.diff(self.light) >= 0):
            return np.arange(last + 1), 1
        top = next((top for top in (1023, 255, 511) if last % top == 0), min(last, FINEST_READ))
        codes = np.round(np.linspace(0, last, top + 1)).astype(int)
        return codes[_best_rising(self.light[codes])], -(-last // top)

    def rising(self) -> "Curve":
        """Less the codes that a table passes over."""
        places, _ = self._usable
        return Curve(np.interp(np.arange(len(self.light)), places, self.light[places]))

    def inverse(self, fraction: ArrayLike) -> Floats:
        """The lowest drive that gives a fraction (0..1) of the span. Fractions outside give the ends."""
        wanted = np.clip(np.asarray(fraction, dtype=float), 0, 1)
        if not self.span:
            return np.asarray(wanted)
        places, stride = self._usable
        light = self.light[places] / self.span
        above = np.clip(np.searchsorted(light, wanted), 1, len(light) - 1)
        low, high, gap = light[above - 1], light[above], places[above] - places[above - 1]
        within = np.clip((wanted - low) / np.where(high > low, high - low, 1.0), 0, 1)
        within = np.where(gap > stride, np.round(within), within)
        return np.asarray((places[above - 1] + gap * within) / (len(self.light) - 1))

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
