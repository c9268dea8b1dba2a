"""A spectroradiometer computes XYZ from its spectrum, so each is a check on the other."""

from dataclasses import replace

import numpy as np

from photopic.drivers.meter import GarbledReply, Measurement
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.spectra import Spectrum

# Wide enough for a 10 nm grid, and for a meter that clips its dark noise in one of the two.
SHARE, FLOOR = 0.05, 0.5  # of the largest of X, Y and Z; cd/m²


def with_spectrum(found: Measurement, spectrum: Spectrum) -> Measurement:
    """Refuses a pair that disagrees, as another unit, grid or patch, or a lost digit, would make it."""
    with np.errstate(all="ignore"):  # a garbled exponent overflows
        told, computed = xyY_to_XYZ(found.xyY), spectrum.XYZ
    known = np.isfinite(told)
    if not np.all(abs(computed - told)[known] <= SHARE * told[known].max() + FLOOR):
        raise GarbledReply(
            f"The meter's spectrum gives XYZ {', '.join(f'{one:.4g}' for one in computed)}, but it reports "
            f"{', '.join(f'{one:.4g}' for one in told)}. Set it to cd/m², the 2° observer and no correction."
        )
    return replace(found, spectrum=spectrum)
