"""A calibration as an experiment uses it."""

import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from photopic._api.checks import checked_colours, checked_drive
from photopic._api.contrast import ContrastMethods
from photopic._api.observer import Observer
from photopic.measure.cones.greys import Greys, receptors_of
from photopic.measure.cones.sources import Receptors
from photopic.measure.record.model import Record
from photopic.measure.record.store import open_record
from photopic.measure.results.analysis import current_fit, fit_with_errors
from photopic.measure.results.failure import FAILURE
from photopic.measure.results.viewing import viewing
from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.cones.sensitivities import ConeObserver
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.finding import Finding
from photopic.solvers.search.result import SearchResult

if TYPE_CHECKING:
    from photopic.measure.findings import Assessment

OUT_OF_GAMUT = ("warn", "nearest", "nan", "raise")


class OutOfGamutWarning(UserWarning):
    """`solve` gave the nearest colours in place of some that the display cannot show."""


# Python shows a warning once for each line, which in a trial loop would hide all but the first.
warnings.simplefilter("always", OutOfGamutWarning, append=True)


class Calibration(ContrastMethods):
    """A display, as `photopic.load` returns it. Drive levels are 0..1, and Y and XYZ are in cd/m²."""

    @cached_property
    def _assessment(self) -> "Assessment":
        from photopic.measure.findings import assess  # it loads every measurement

        return assess(self._record)

    @property
    def verdict(self) -> str | None:
        """ "fit", "care" or "failed"; None while the run is not finished."""
        return self._assessment.verdict

    @property
    def findings(self) -> list[Finding]:
        """What the verdict follows from. Each has a `kind`, a `severity`, a `message` and `advice`."""
        return list(self._assessment.findings)

    @property
    def searches(self) -> list[SearchResult]:
        """For each target: `name`, `target`, `method`, `code`, `measured`, `error`, `readings`, `outcome`."""
        return list(self._record.searches)

    def gamma_table(
        self,
        size: int = 256,
        axis: str = "channels",
        *,
        white: tuple[float, float] | None = None,
        target: str = "linear",
        room_light: float | None = None,
    ) -> Floats:
        """A (size, 3) table for Screen('LoadNormalizedGammaTable').

        With axis="channels" each channel is linear in luminance, and with axis="grey" R=G=B is.
        A `white` (x, y) holds the grey axis at that chromaticity.
        Other targets are "power:2.2", "srgb", "gsdf", "ambient" and "ambient-inverse". The last three allow
        for `room_light`, the luminance that the screen reflects.
        """
        if white is None:
            return self._target_table(size, axis, target, room_light)
        if target != "linear":
            raise InputError("A constant chromaticity goes with the linear target alone. Leave one out.")
        return self._fit.gamma_table(size, axis, white)

    def luminance(self, rgb: ArrayLike) -> Floats:
        """Y for drive levels (..., 3)."""
        return self._fit.luminance(checked_drive(rgb))

    @cached_property
    def _fit_with_errors(self) -> Characterisation:
        return fit_with_errors(self._record, self._fit)

    def uncertainty(self, rgb: ArrayLike) -> Floats:
        """The standard error of `luminance(rgb)`, in its units. The meter's own scale error is left out."""
        drive, fit = checked_drive(rgb), self._fit_with_errors
        if fit is self._fit:
            return fit.uncertainty(drive)
        return np.hypot(fit.uncertainty(drive), fit.luminance(drive) - self._fit.luminance(drive))

    def predict(self, rgb: ArrayLike) -> Floats:
        """XYZ for drive levels (..., 3)."""
        return self._fit.predict(checked_drive(rgb))

    def solve(self, XYZ: ArrayLike, out_of_gamut: str = "warn") -> Floats:
        """Drive levels for colours (..., 3). Show them through no gamma table.

        For a colour that the display cannot show, `out_of_gamut` chooses: "warn" gives the nearest colour
        with an OutOfGamutWarning, "nearest" the same in silence, "nan" NaN, and "raise" a ValueError.
        """
        if out_of_gamut not in OUT_OF_GAMUT:
            raise unknown_name("choice for out_of_gamut", str(out_of_gamut), OUT_OF_GAMUT)
        drive, inside = self._fit.solve(checked_colours(XYZ))
        if out_of_gamut == "nearest" or inside.all():
            return drive
        message = (
            f"{np.count_nonzero(~inside)} of {inside.size} colours are out of this display's gamut. "
            "`in_gamut` says which; lower their luminance or saturation."
        )
        if out_of_gamut == "raise":
            raise InputError(message)
        if out_of_gamut == "nan":
            drive[~inside] = np.nan
        else:
            warnings.warn(f"{message} They get the nearest colours.", OutOfGamutWarning, stacklevel=2)
        return drive

    def in_gamut(self, XYZ: ArrayLike) -> Mask:
        """Whether the display can show each colour (..., 3), to within 0.3 % of X, Y and Z."""
        return self._fit.solve(checked_colours(XYZ))[1]

    @cached_property
    def _receptors(self) -> Receptors | Greys:
        return receptors_of(self._record, self._fit)

    def observer(
        self, background: ArrayLike = (0.5, 0.5, 0.5), field_degrees: float = 2, age: float = 32
    ) -> Observer:
        """Cones, cone contrast and DKL about a background, which is a drive, for a CIE 2006 observer.

        It warns if the record's spectra are missing or doubtful, so that cones are only approximate.
        """
        eye = Observer(self._receptors, background, ConeObserver(field_degrees, age))
        for finding in self._receptors.findings():
            warnings.warn(str(finding), stacklevel=2)
        return eye


def calibration_of(record: Record) -> Calibration:
    calibration = Calibration(current_fit(record), record.bits, viewing(record))
    calibration._record = record
    return calibration


def load(path: str | os.PathLike[str]) -> Calibration:
    """The calibration in a record. Raises ValueError, with the cause, if the file holds none."""
    record = open_record(Path(path))
    if record.fit is None and not record.scripted:
        warnings.warn(
            f"The run in {path} is not finished, so this fit rests on the readings so far.", stacklevel=2
        )
    if FAILURE in record.results:
        warnings.warn(f"{path}: {record.results.get(FAILURE)}", stacklevel=2)
    return calibration_of(record)
