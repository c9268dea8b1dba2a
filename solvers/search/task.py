"""What a search method is given."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.colorimetry import percent_error, xyY_to_XYZ
from photopic.solvers.two_step import TwoStep


class BudgetSpent(Exception):
    """Ends a search that asks for one reading too many."""


@dataclass
class SearchTask:
    """One target. A method calls `measure` as it likes, and returns the code that it found."""

    target: Floats  # xyY
    top: int  # the highest code
    tolerance: float  # in the paper's measure
    budget: int  # readings
    two_step: TwoStep
    rng: np.random.Generator
    read: Callable[[Code], Floats]
    path: list[tuple[Code, Floats]] = field(default_factory=list)

    @property
    def XYZ(self) -> Floats:
        return xyY_to_XYZ(self.target)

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
        shown = self.nearest_code(code)
        self.path.append((shown, self.read(shown)))
        return self.path[-1][1]

    def colour_of(self, code: Code) -> Floats:
        """The mean xyY of a code's readings. It is measured if it has none."""
        readings = [xyY for shown, xyY in self.path if shown == code] or [self.measure(code)]
        return np.asarray(np.mean(readings, axis=0))

    def error_of(self, code: Code) -> float:
        return float(percent_error(self.colour_of(code), self.target))

    def best_tried(self) -> Code:
        return min((code for code, _ in self.path), key=self.error_of)
