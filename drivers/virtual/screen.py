"""A screen that lights a virtual display."""

import numpy as np

from photopic.drivers.virtual.display import Display
from photopic.solvers.arrays import Code, Floats


class VirtualScreen:
    def __init__(self, display: Display, bits: int) -> None:
        self._display = display
        self._top = 2**bits - 1
        self._code: Code = (0, 0, 0)
        self._dither = 0.0

    def show(self, code: Code, dither: float = 0.0) -> None:
        self._code, self._dither = code, dither

    def escaped(self) -> bool:
        return False

    def light(self) -> Floats:
        """The XYZ that a meter sees now."""
        low, high = self._display.light(np.minimum(np.add(self._code, [[0], [1]]) / self._top, 1))
        return np.asarray(low + self._dither * (high - low))
