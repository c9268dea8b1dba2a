"""What a fit knows about a display."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.gamma.curve import Curve, RampFit
from photopic.solvers.samples import CHANNELS
from photopic.solvers.two_step import TwoStep

TABLE_AXES = ("channels", "grey")
LARGEST_TABLE = 65536


@dataclass(frozen=True)
class Characterisation:
    black: Floats  # XYZ; X and Z are NaN if colour was not measured
    ramps: dict[str, RampFit]  # red, green and blue; or grey; or all four
    primaries: Floats | None  # as in TwoStep

    @property
    def has_channels(self) -> bool:
        return all(name in self.ramps for name in CHANNELS)

    @property
    def curves(self) -> list[Curve]:
        """The curve behind each column of the table. Without channel ramps, grey serves for all three."""
        return [self.ramps[name if self.has_channels else "grey"].curve for name in CHANNELS]

    @property
    def white(self) -> float:
        """The luminance of white in cd/m²: the sum of the channels, unless grey was measured."""
        spans = (
            [self.ramps["grey"].curve.span] if "grey" in self.ramps else [curve.span for curve in self.curves]
        )
        return float(self.black[1] + sum(spans))

    @property
    def warnings(self) -> list[str]:
        return [fault for fit in self.ramps.values() for fault in fit.faults]

    def two_step(self) -> TwoStep:
        if self.primaries is None:
            raise InputError("This calibration holds luminance alone. Colour needs a run with a colorimeter.")
        return TwoStep(self.curves, self.primaries, self.black)

    def luminance(self, drive: Floats) -> Floats:
        if not self.has_channels:
            if np.ptp(drive, axis=-1).any():
                raise InputError("Only grey was measured, so only the luminance of R = G = B is known.")
            return np.asarray(self.black[1] + self.ramps["grey"].curve(drive[..., 0]))
        return np.asarray(self.black[1] + sum(curve(drive[..., i]) for i, curve in enumerate(self.curves)))

    def predict(self, drive: Floats) -> Floats:
        return self.two_step().predict(drive)

    def solve(self, XYZ: Floats) -> tuple[Floats, Mask]:
        """The drive for each colour, or for the nearest that can be shown, and which are in gamut."""
        linear = self.two_step().linear_for(XYZ)
        return self.two_step().drive(linear), np.all(np.abs(linear - 0.5) < 0.5001, axis=-1)

    def gamma_table(self, size: int, axis: str = "channels") -> Floats:
        if axis not in TABLE_AXES:
            raise unknown_name("axis", axis, TABLE_AXES)
        if not isinstance(size, int | np.integer) or not 2 <= size <= LARGEST_TABLE:
            raise InputError(f"A table has a whole number of rows from 2 to {LARGEST_TABLE}, not {size}.")
        if axis == "grey" and "grey" not in self.ramps:
            raise InputError("Grey was not measured, so only the per-channel tables can be made.")
        curves = [self.ramps["grey"].curve] * 3 if axis == "grey" else self.curves
        return np.column_stack([curve.table(size) for curve in curves])
