"""The spectra of a record's primaries, for the programs that work out cone responses from them."""

import numpy as np

from photopic.formats.writers.export import Export
from photopic.measure.cones.primaries import BORROWED, primaries_among
from photopic.measure.results.analysis import fitted_readings
from photopic.solvers.arrays import Floats
from photopic.solvers.spectra import matching_functions

AGREEMENT = 0.02  # of a primary's largest tristimulus value


def _scaled(nm: Floats, spectra: Floats, primaries: Floats) -> tuple[Floats, Floats]:
    """With the fit's luminances, which rest on whole ramps. And their XYZ then."""
    XYZ = spectra.T @ matching_functions(nm) * (nm[1] - nm[0])
    scale = primaries[:, 1] / XYZ[:, 1]
    return spectra * scale, XYZ * scale[:, None]


def primary_spectra(export: Export) -> tuple[Floats, Floats, Floats] | None:
    """Whole, even wavelengths; the primaries above black (n, 3); and black. In W/(sr m² nm).

    None unless they were borrowed, or were measured and give the XYZ of the fit.
    """
    record, primaries = export.record, export.fit.primaries
    if primaries is None:
        return None
    if borrowed := record.results.get(BORROWED):
        nm = borrowed.primaries[0].whole_wavelengths
        above, _ = _scaled(nm, np.column_stack([one.at(nm) for one in borrowed.primaries]), primaries)
        return nm, above, above @ np.linalg.solve(primaries.T, export.fit.black)  # a mixture stands for black
    if not (found := primaries_among([record.readings[place] for place in fitted_readings(record)[0]])):
        return None
    nm, above, black = found
    above, XYZ = _scaled(nm, above, primaries)
    agree = np.all(np.abs(XYZ - primaries).max(axis=1) <= AGREEMENT * primaries.max(axis=1))
    return (nm, above, black) if agree else None
