"""The CIE 1931 2° observer, for files that hold spectra."""

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import colour_science

LUMENS_PER_WATT = 683.0


def matching_functions(wavelengths: Floats) -> Floats:
    """683 x̄, ȳ, z̄ (n, 3) at wavelengths in nm. Radiance in W/(sr m²) a band, times this, is XYZ in cd/m².

    >>> round(float(matching_functions(np.array([555.0]))[0, 1]), 1)
    683.0
    """
    table = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    columns = [np.interp(wavelengths, table.wavelengths, column, 0, 0) for column in table.values.T]
    return np.asarray(LUMENS_PER_WATT * np.column_stack(columns))
