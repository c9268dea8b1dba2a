"""The spectrum that an emulated spectroradiometer gives with a colour."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.spectra import matching_functions


@cache
def _unit_spectra(wavelengths: range) -> Floats:
    """Mixtures of three narrow bands that have X, Y or Z of 1 cd/m² for the CIE 1931 observer."""
    nm = np.array(wavelengths, dtype=float)
    bands = np.exp(-0.5 * ((nm - np.array([[635], [528], [455]])) / 8) ** 2)
    return np.asarray(np.linalg.solve(wavelengths.step * bands @ matching_functions(nm), bands))


def radiance_of(XYZ: ArrayLike, wavelengths: range) -> list[float]:
    """In W/(sr m² nm). Noise can take it below zero."""
    return list((np.asarray(XYZ) @ _unit_spectra(wavelengths)).tolist())
