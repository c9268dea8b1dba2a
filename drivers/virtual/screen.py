"""A screen that lights a virtual display."""

import numpy as np

from photopic.drivers.virtual.display import Display
from photopic.solvers.arrays import Code, Floats


class VirtualScreen:
    def __init__(self, display: Display, bits: int) -> None:
        self._display = display
        self._top = 2**bits - 1
        self._code: Code = (0, 0, 0)

    def show(self, code: Code) -> None:
        self._code = code

    def escaped(self) -> bool:
        return False

    def light(self) -> Floats:
        """The XYZ that a meter sees now."""
        return self._display.light(np.array(self._code) / self._top)
