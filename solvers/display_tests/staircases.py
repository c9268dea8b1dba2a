"""How many bits lie behind a fine sweep of levels, by fitting a staircase for each depth."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats

FEWEST_BITS = 3
COARSEST = 4  # bits below the sweep's own, at which it still spans a step
# In χ²: three standard deviations; and four for the finest depth, since each coarser one has many phases.
AS_GOOD, NONE_LOST = 9.0, 16.0
FLATTER = 4.0  # in variance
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


def _staircases(sweep: Sweep, bits: int) -> list[Floats]:
    """The step on which each level lies, for each place at which the steps may begin."""
    steps = sweep.level * (2**bits - 1)
    return [np.floor(steps - phase + 1e-7) for phase in np.unique(np.round(steps % 1, 9))]


def residual(sweep: Sweep, bits: int) -> float:
    """The sum of squares about the best staircase of that depth."""
    return min(_squares(one, sweep.Y, bool(np.ptp(sweep.level) > 0.02)) for one in _staircases(sweep, bits))


def _scatter_on_the_steps(sweep: Sweep, bits: int) -> float:
    """The variance within them, whatever their heights."""

    def within(staircase: Floats) -> float:
        _, step, count = np.unique(staircase, return_inverse=True, return_counts=True)
        means = np.bincount(step, sweep.Y) / count
        return float(np.sum((sweep.Y - means[step]) ** 2)) / max(len(step) - len(count), 1)

    return min(map(within, _staircases(sweep, bits)))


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
    # Uneven steps fit no staircase well, but are still far flatter than a slope would be.
    flat = all(
        FLATTER * max(_scatter_on_the_steps(sweep, most), float(np.mean(sweep.error**2)))
        < squares[-1] / len(sweep.Y)
        for sweep, squares in zip(sweeps, each, strict=True)
    )
    lost = (flat or misfit[-1] > misfit.min() + NONE_LOST) and any(sweep.shows(most) for sweep in sweeps)
    return Depth(least, most if lost else finest)
