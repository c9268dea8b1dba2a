"""A table that gives spectra beside its luminances or colours, as a spectroradiometer's program writes it."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from photopic.formats.readers.imported import Imported
from photopic.formats.readers.typed.reshaping import spectra_alone
from photopic.formats.tables.sheets import Sheet
from photopic.measure.record.model import Reading
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

SHARE, FLOOR = 0.05, 0.002  # of a reading's luminance, and of the brightest
NOT_KEPT = (
    "Its spectra were not kept: as W/(sr m² nm) they could not be matched to its luminances. For cones, "
    "import it without the columns of luminance and colour."
)
IRRADIANCE = Finding(
    "unit",
    "It has a column in lux, so its spectra may be irradiance. Then read lux wherever cd/m² is given.",
    "For luminance, measure the screen with a lens.",
)


def _agree(told: list[Reading], spectral: list[Reading]) -> bool:
    if [one.drive for one in told] != [one.drive for one in spectral if one.spectrum]:
        return False
    Y, computed = (np.array([one.xyY[2] for one in readings]) for readings in (told, spectral))
    return np.allclose(computed, Y, SHARE, FLOOR * Y.max())


def _with_spectrum(told: Reading, spectral: Reading) -> Reading:
    x, y, _ = told.xyY if np.isfinite(told.xyY[0]) else spectral.xyY
    return replace(told, xyY=(x, y, told.xyY[2]), spectrum=spectral.spectrum)


def read_both(sheets: list[Sheet], read: Callable[[list[Sheet]], Imported]) -> Imported:
    """The file's own colours count, and keep their spectra. If they cannot be read, the spectra serve."""
    apart = [spectra_alone(sheet) for sheet in sheets]
    if not (beside := [name for _, names in apart for name in names]):
        return read(sheets)
    spectral = None
    with suppress(InputError):
        spectral = read([sheet for sheet, _ in apart])
    try:
        told = read(sheets)
    except InputError:
        if not (spectral and spectral.readings[0].spectrum):
            raise
        note = f"Its spectra were read in place of {', '.join(map(repr, beside))}."
        doubts = [IRRADIANCE] * any(re.search(r"(?i)\b(lux|lx)\b", name) for name in beside)
        return replace(spectral, notes=[*spectral.notes, note], warnings=spectral.warnings + doubts)
    if spectral and not told.relative and _agree(told.readings, spectral.readings):
        readings = list(map(_with_spectrum, told.readings, spectral.readings))
        return replace(told, readings=readings, notes=[*told.notes, "Its spectra were kept too."])
    return replace(told, notes=[*told.notes, NOT_KEPT])
