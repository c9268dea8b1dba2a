"""Spectral radiance."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats


@dataclass(frozen=True, slots=True)
class Spectrum:
    start: float  # nm
    step: float  # nm
    radiance: tuple[float, ...]  # W/(sr m² nm)

    @property
    def wavelengths(self) -> Floats:
        return self.start + self.step * np.arange(len(self.radiance), dtype=float)
