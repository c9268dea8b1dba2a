"""What a search method is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.characterisation import TwoStep
from photopic.solvers.colorimetry import XYZ_to_xyY, percent_error, xyY_to_XYZ
from photopic.solvers.gamut.quality import Gamut


class BudgetSpent(Exception):
    """Ends a search that asks for one reading too many."""


class Observation(NamedTuple):
    code: Code
    xyY: Floats
    time: float  # seconds


@dataclass
class SearchTask:
    """One target. A method calls `measure` as it likes, and returns the code that it found."""

    target: Floats  # xyY
    top: int  # the highest code
    tolerance: float  # in the paper's measure
    budget: int  # readings
    two_step: TwoStep
    gamut: Gamut
    rng: np.random.Generator
    read: Callable[[Code], Observation]
    earlier: list[Observation] = field(default_factory=list)  # for other targets
    path: list[Observation] = field(default_factory=list)

    @property
    def XYZ(self) -> Floats:
        return xyY_to_XYZ(self.target)

    @property
    def first_guess(self) -> Code:
        """The model's code for the target."""
        return self.nearest_code(self.gamut.inverse.solve(self.XYZ)[0] * self.top)

    @property
    def tried(self) -> list[Code]:
        return list(dict.fromkeys(one.code for one in self.path))

    def predict(self, code: ArrayLike) -> Floats:
        """The model's xyY for codes (..., 3)."""
        drive = np.clip(np.asarray(code, dtype=float) / self.top, 0, 1)
        return XYZ_to_xyY(np.maximum(self.gamut.model.predict(drive), 1e-9))

    def nearest_code(self, code: ArrayLike) -> Code:
        return as_code(np.clip(np.asarray(code, dtype=float), 0, self.top))

    def code_for(self, linear: Floats) -> Code:
        """The code that the gamma tables give for linear channel shares."""
        return self.nearest_code(self.two_step.drive(linear) * self.top)

    def linear_of(self, code: ArrayLike) -> Floats:
        return self.two_step.linear(np.asarray(code) / self.top)

    def measure(self, code: ArrayLike) -> Floats:
        """Show the nearest whole code and return its xyY."""
        if len(self.path) >= self.budget:
            raise BudgetSpent
        self.path.append(self.read(self.nearest_code(code)))
        return self.path[-1].xyY

    def colour_of(self, code: Code) -> Floats:
        """The mean xyY of a code's readings. It is measured if it has none."""
        readings = [one.xyY for one in self.path if one.code == code] or [self.measure(code)]
        return np.asarray(np.mean(readings, axis=0))

    def error_of(self, code: Code) -> float:
        return float(percent_error(self.colour_of(code), self.target))

    def best_tried(self) -> Code:
        return min(self.tried, key=self.error_of)
