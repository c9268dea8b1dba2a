"""What a record knows of its display, and how far the display may move from that before it counts."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from photopic.drivers.meter import Quality
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Record
from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.gamut.quality import FEWEST_MIXED

LINEARITY_BY_EYE = 5.0  # channels that are taken to follow grey can be 4 % off from the start


@dataclass(frozen=True)
class Tolerances:
    white: float = 2.0  # %; also of each channel's share of white
    black: float = 0.05  # % of white
    linearity: float = 1.0  # % of range, at the worst level
    chromaticity: float = 0.003  # Δu'v'

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not 0 < value < math.inf:
                raise InputError(f"The {name} tolerance must be a number above 0, not {value:g}.")


@dataclass(frozen=True)
class Baseline:
    record: Record
    fit: Characterisation

    @property
    def by_eye(self) -> bool:
        return self.record.origin == "by-eye"

    @property
    def tolerances(self) -> Tolerances:
        return Tolerances(linearity=LINEARITY_BY_EYE) if self.by_eye else Tolerances()

    @property
    def knows_black(self) -> bool:
        dark = (one.quality is Quality.UNDER_RANGE for one in self.record.in_steps(*FITTED_STEPS))
        subtracted = self.record.origin == "imported" and self.fit.black[1] <= 0
        return not (self.by_eye or subtracted or any(dark))

    @property
    def knows_white(self) -> bool:
        """Otherwise it has only the sum of the channels, which a white segment or a limiter is far from."""
        return "grey" in self.fit.ramps or any(
            min(one.drive) == 1 for one in self.record.in_steps(*FITTED_STEPS)
        )

    @property
    def knows_mixtures(self) -> bool:
        return self.fit.gamut is not None and self.fit.gamut.quality.mixed >= FEWEST_MIXED

    @property
    def has_colour(self) -> bool:
        return self.fit.primaries is not None and self.fit.gamut is not None

    def white(self, summed: bool) -> float:
        if summed:
            return float(self.fit.black[1] + sum(curve.span for curve in self.fit.curves))
        return self.fit.white if "grey" in self.fit.ramps else float(self.fit.luminance(np.ones(3)))

    def white_XYZ(self, summed: bool) -> Floats:
        assert self.fit.primaries is not None
        return self.fit.black + self.fit.primaries.sum(axis=0) if summed else self.fit.predict(np.ones(3))
