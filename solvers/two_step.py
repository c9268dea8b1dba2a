"""The classic display model: a curve for each channel, then a matrix."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.gamma.curve import Curve


@dataclass(frozen=True)
class TwoStep:
    """Ban & Yamamoto (2013), Eq. 3-5, without flare. "Linear" is a channel's share (0..1) of its span."""

    curves: list[Curve]
    primaries: Floats  # rows: XYZ of red, green and blue at full drive, above black
    black: Floats  # XYZ

    def linear(self, drive: ArrayLike) -> Floats:
        levels = np.asarray(drive, dtype=float)
        return np.stack([curve(levels[..., i]) / curve.span for i, curve in enumerate(self.curves)], axis=-1)

    def drive(self, linear: Floats) -> Floats:
        """The inverse of `linear`. Shares outside 0..1 give the ends."""
        return np.stack([curve.inverse(linear[..., i]) for i, curve in enumerate(self.curves)], axis=-1)

    def predict(self, drive: ArrayLike) -> Floats:
        return self.linear(drive) @ self.primaries + self.black

    def linear_for(self, XYZ: Floats) -> Floats:
        """The shares that give a colour. They leave 0..1 if it is out of gamut."""
        return (XYZ - self.black) @ np.linalg.pinv(self.primaries)
