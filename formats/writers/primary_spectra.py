"""The spectra of a record's primaries, for the programs that work out cone responses from them."""

import numpy as np

from photopic.formats.observer import matching_functions
from photopic.formats.writers.export import Export
from photopic.measure.results.analysis import fitted_readings
from photopic.solvers.arrays import Floats

AGREEMENT = 0.02  # of a primary's largest tristimulus value


def primary_spectra(export: Export) -> tuple[Floats, Floats, Floats] | None:
    """Whole, even wavelengths; the primaries above black (n, 3); and black. In W/(sr m² nm).

    None unless they were measured, and give the XYZ of the fit.
    """
    places, _ = fitted_readings(export.record)
    readings, primaries = [export.record.readings[place] for place in places], export.fit.primaries
    found = [
        [reading.spectrum for reading in readings if reading.drive == drive and reading.spectrum]
        for drive in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1))
    ]
    if primaries is None or not all(found[1:]):
        return None
    first = found[1][0]
    nm = first.wavelengths
    if not (first.start.is_integer() and first.step.is_integer()):
        nm = np.arange(np.ceil(nm[0]), nm[-1])
    black, *full = (
        np.median([np.interp(nm, one.wavelengths, one.radiance) for one in spectra] or [0 * nm], axis=0)
        for spectra in found
    )
    above = np.column_stack(full) - black[:, None]
    XYZ = above.T @ matching_functions(nm) * (nm[1] - nm[0])
    scale = primaries[:, 1] / XYZ[:, 1]  # the fit has the luminance from the whole ramp
    if np.any(np.abs(XYZ * scale[:, None] - primaries).max(axis=1) > AGREEMENT * primaries.max(axis=1)):
        return None
    return nm, above * scale, black
