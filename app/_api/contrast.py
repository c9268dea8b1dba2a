"""Contrast finer than the display's codes."""

from photopic.solvers.characterisation import Characterisation


class ContrastMethods:
    def __init__(self, fit: Characterisation, bits: int) -> None:
        self._fit = fit
        self._bits = bits
