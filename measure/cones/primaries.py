"""The spectra of red, green and blue: among readings, and among those that a record may borrow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from photopic.measure.record.model import Reading
from photopic.measure.record.results import ResultKey
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_uv, xyY_to_XYZ
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.samples import CHANNELS
from photopic.solvers.spectra import Spectrum

APPROXIMATE = "approximate-cones"  # the kind of a finding
ALIKE, UNLIKE = 0.01, 0.04  # in u'v'. A colorimeter's own error can reach the first.
# A photometer's record has no chromaticities, so spectra are told apart by those of Display P3.
USUAL_PRIMARIES = xyY_to_XYZ([(0.68, 0.32, 1), (0.265, 0.69, 1), (0.15, 0.06, 1)])
OTHER_HUE = 0.12  # in u'v'. White lies 0.15 from the nearest of them.
UNCHECKED = Finding(
    APPROXIMATE,
    "A photometer cannot check that the borrowed spectra are this display's. Its primaries are taken to keep "
    "their colour at every level, and its black to have the colour of white. On a virtual LCD that put "
    "cone contrasts 0.4 % off (RMS), and large ones up to 2 %.",
    "Calibrate with a colorimeter or a spectroradiometer.",
)


@dataclass(frozen=True)
class Borrowed:
    source: str  # the file's name
    primaries: list[Spectrum]  # red, green and blue above black, each in any unit
    distances: list[float]  # of each from the record's own primary, in u'v'; empty for a photometer's
    virtual: bool = False

    def findings(self) -> Iterator[Finding]:
        advice = "Borrow spectra of this very display."
        if not self.distances:
            yield UNCHECKED
        elif (most := max(self.distances)) > ALIKE:
            message = (
                f"The {CHANNELS[self.distances.index(most)]} borrowed from {self.source} lies {most:.3f} in "
                "u'v' from this record's, so one meter is off, or the display is not the same."
            )
            yield Finding(APPROXIMATE, message, advice)
        if self.virtual:
            message = (
                f"The spectra borrowed from {self.source} are of a VIRTUAL display: they are no measurement."
            )
            yield Finding(APPROXIMATE, message, advice)


BORROWED = ResultKey("borrowed_spectra", Borrowed)


def primaries_among(readings: Sequence[Reading]) -> tuple[Floats, Floats, Floats] | None:
    """Whole, even wavelengths; the primaries above black (n, 3); and black. None unless they were read."""
    found = [
        [reading.spectrum for reading in readings if reading.drive == drive and reading.spectrum]
        for drive in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1))
    ]
    if not all(found[1:]):
        return None
    nm = found[1][0].whole_wavelengths
    black, *full = (np.median([one.at(nm) for one in spectra] or [0 * nm], axis=0) for spectra in found)
    return nm, np.column_stack(full) - black[:, None], black


def matched(source: str, spectra: Sequence[Spectrum], primaries: Floats | None, *, virtual: bool) -> Borrowed:
    """For each of a record's primaries (rows of XYZ), the spectrum that is nearest in chromaticity."""
    lit = [one for one in spectra if one.XYZ[1] > 0 and one.XYZ.sum() > 0]
    if len(lit) < 3:
        raise InputError("fewer than three of its spectra hold any light. Give red, green and blue")
    aim, limit = (USUAL_PRIMARIES, OTHER_HUE) if primaries is None else (primaries, UNLIKE)
    distances = np.linalg.norm(XYZ_to_uv(aim)[:, None] - XYZ_to_uv([one.XYZ for one in lit]), axis=-1)
    least = distances.min(axis=1)
    if least.max() > limit:
        raise InputError(
            f"none of its spectra is like this display's {CHANNELS[least.argmax()]}: the nearest lies "
            f"{least.max():.3f} away in u'v'. Give spectra of this very display, at the same settings"
        )
    known = [] if primaries is None else least.tolist()
    return Borrowed(source, [lit[i] for i in distances.argmin(axis=1)], known, virtual)
