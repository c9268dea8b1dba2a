"""The eye of an emulated meter."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats, Triple, as_triple
from photopic.solvers.colorimetry import XYZ_to_xyY

# The CS-100A's maker gives repeatabilities of ±0.2 % ±1 digit in Y and ±0.001 in x and y. Below 12 cd/m² it
# gives none; the rise in the dark follows published ramps, which scatter by about 0.01 at 0.3 cd/m².
# No source gives the other meters' noise, so these figures stand in for it.
LUMINANCE_NOISE = 0.001
LUMINANCE_FLOOR = 0.002  # cd/m²
CHROMA_NOISE = 0.0003
CHROMA_FLOOR = 0.003  # divided by Y in cd/m²


@dataclass(frozen=True)
class Sensor:
    light: Callable[[], Floats]  # XYZ in cd/m²
    rng: np.random.Generator
    noise: float = 1.0  # as a multiple of a real CS-100A's

    def xyY(self) -> Triple:
        x, y, Y = XYZ_to_xyY(self.light())
        error = self.noise * self.rng.normal(size=3)
        spread = math.hypot(CHROMA_NOISE, CHROMA_FLOOR / max(Y, 0.01))
        x, y = np.clip(np.nan_to_num([x + spread * error[0], y + spread * error[1]]), 0, 0.9999)
        return as_triple([x, y, max(Y + math.hypot(LUMINANCE_NOISE * Y, LUMINANCE_FLOOR) * error[2], 0.0)])

    def XYZ(self) -> Triple:
        x, y, Y = self.xyY()
        total = Y / max(y, 0.01)
        return x * total, Y, max(1 - x - y, 0.0) * total

    def luminance(self) -> float:
        return self.xyY()[2]
