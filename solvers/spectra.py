"""Spectral radiance, and the CIE 1931 2° observer."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import colour_science

LUMENS_PER_WATT = 683.0


@dataclass(frozen=True, slots=True)
class Spectrum:
    """Spectral radiance at evenly spaced wavelengths.

    Attributes:
        start: The first wavelength, in nm.
        step: From one wavelength to the next, in nm.
        radiance: In W/(sr m² nm).
    """

    start: float
    step: float
    radiance: tuple[float, ...]

    @property
    def wavelengths(self) -> Floats:
        """In nm, one for each radiance."""
        return self.start + self.step * np.arange(len(self.radiance), dtype=float)

    @property
    def whole_wavelengths(self) -> Floats:
        """Its own if they are whole numbers, as other programs need them, and else each nm."""
        nm = self.wavelengths
        return nm if self.start.is_integer() and self.step.is_integer() else np.arange(np.ceil(nm[0]), nm[-1])

    def at(self, wavelengths: Floats) -> Floats:
        return np.asarray(np.interp(wavelengths, self.wavelengths, self.radiance))

    @property
    def XYZ(self) -> Floats:
        return np.asarray(self.radiance @ matching_functions(self.wavelengths) * self.step)


def matching_functions(wavelengths: Floats) -> Floats:
    """683 x̄, ȳ, z̄ (n, 3) at wavelengths in nm. Radiance in W/(sr m²) a band, times this, is XYZ in cd/m².

    >>> round(float(matching_functions(np.array([555.0]))[0, 1]), 1)
    683.0
    """
    table = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    columns = [np.interp(wavelengths, table.wavelengths, column, 0, 0) for column in table.values.T]
    return np.asarray(LUMENS_PER_WATT * np.column_stack(columns))
