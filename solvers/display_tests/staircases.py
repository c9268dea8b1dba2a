"""How many bits lie behind a fine sweep of levels, by fitting a staircase for each depth."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats

FEWEST_BITS = 3
COARSEST = 4  # bits below the sweep's own, at which it still spans a step
# In χ²: three standard deviations; and four for the finest depth, since each coarser one has many phases.
AS_GOOD, NONE_LOST = 9.0, 16.0
DIGITS = 1.5  # of the meter: a smaller step may be its own rounding


@dataclass(frozen=True)
class Sweep:
    level: Floats  # evenly spaced, on 0..1
    Y: Floats  # mean readings
    error: Floats  # their standard errors
    digit: float = 0.0  # the meter's last

    def shows(self, bits: int) -> bool:
        """Whether a step of that depth is more than the meter's rounding."""
        return bool(abs(np.polyfit(self.level, self.Y, 1)[0]) / 2**bits > DIGITS * self.digit)


@dataclass(frozen=True)
class Depth:
    """The depths that fit about as well as the best. The sweep's own stands for any that is finer."""

    least: int
    most: int


def _squares(level: Floats, Y: Floats, curved: bool) -> float:
    terms = np.vander((level - level.mean()) / max(float(np.ptp(level)), 1e-12), 2 + curved)
    return float(np.sum((Y - terms @ np.linalg.lstsq(terms, Y)[0]) ** 2))


def residual(sweep: Sweep, bits: int) -> float:
    """The sum of squares about the best staircase of that depth, wherever its steps begin."""
    steps, curved = sweep.level * (2**bits - 1), bool(np.ptp(sweep.level) > 0.02)
    phases = np.unique(np.round(steps % 1, 9))  # at each, one more level lies just above an edge
    return min(_squares(np.floor(steps - phase + 1e-7), sweep.Y, curved) for phase in phases)


def effective_depth(sweeps: list[Sweep]) -> Depth:
    """The sweeps have one spacing. What no staircase explains counts as noise, as uneven steps do."""
    finest = round(-np.log2(np.diff(sweeps[0].level).mean()))
    depths = np.arange(max(finest - COARSEST, FEWEST_BITS), finest + 1)
    each = np.array([[residual(sweep, int(bits)) for bits in depths] for sweep in sweeps])
    noise = [
        max(float(np.mean(sweep.error**2)), squares.min() / (len(sweep.Y) - 3), 1e-18)
        for sweep, squares in zip(sweeps, each, strict=True)
    ]
    misfit = (each / np.array(noise)[:, None]).sum(axis=0)
    fitting = depths[misfit <= misfit.min() + AS_GOOD]
    least, most = int(fitting[0]), int(fitting[-1])
    lost = misfit[-1] > misfit.min() + NONE_LOST and any(sweep.shows(most) for sweep in sweeps)
    return Depth(least, most if lost else finest)
