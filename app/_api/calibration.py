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
    """A calibrated display, as `load`, `run` and `resume` return it.

    Drive levels are on 0..1, and colour components lie on the last axis. Y and XYZ are in cd/m², or in
    shares of white if the calibration is relative, as one by eye is.
    """

    @cached_property
    def _assessment(self) -> "Assessment":
        from photopic.measure.findings import assess  # it loads every measurement

        return assess(self._record)

    @property
    def verdict(self) -> str | None:
        """One of "fit", "care" and "failed", or None while there is no finished calibration to judge."""
        return self._assessment.verdict

    @property
    def findings(self) -> list[Finding]:
        """The findings from which the verdict follows, the gravest first."""
        return list(self._assessment.findings)

    @property
    def searches(self) -> list[SearchResult]:
        """What the search with the meter found for each colour target, in order."""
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
        """Make a gamma table, as Psychtoolbox's `Screen('LoadNormalizedGammaTable')` takes it.

        Args:
            size: The number of rows, from 2 to 65536.
            axis: "channels" makes each channel linear in luminance, and "grey" makes R = G = B linear.
            white: A chromaticity (x, y) for grey to keep. It needs the grey axis and the linear target.
            target: The response behind the table: "linear", "power:GAMMA", "srgb", "gsdf", "ambient" or
                "ambient-inverse". "ambient:0.35" also sets the pedestal.
            room_light: The luminance that the screen reflects, which the last three targets allow for.
                By default it is what `photopic room-light` stored.

        Returns:
            Drive levels with shape (size, 3).

        Raises:
            ValueError: If the options do not go together, or need something that was not measured.
        """
        if white is None:
            return self._target_table(size, axis, target, room_light)
        if target != "linear":
            raise InputError("A constant chromaticity goes with the linear target alone. Leave one out.")
        return self._fit.gamma_table(size, axis, white)

    def luminance(self, rgb: ArrayLike) -> Floats:
        """Predict the luminance of drive levels that are shown through no gamma table.

        Args:
            rgb: Drive levels on 0..1, with shape (..., 3).

        Returns:
            Y in cd/m², black included, with shape (...).

        Raises:
            ValueError: If a drive level is outside 0..1, or is not grey where only grey was measured.
        """
        return self._fit.luminance(checked_drive(rgb))

    @cached_property
    def _fit_with_errors(self) -> Characterisation:
        return fit_with_errors(self._record, self._fit)

    def uncertainty(self, rgb: ArrayLike) -> Floats:
        """Give the standard error of `luminance(rgb)`. The meter's own scale error is left out.

        A record of format 1 is fitted again at the first call, which takes a few seconds.

        Args:
            rgb: Drive levels on 0..1, with shape (..., 3).

        Returns:
            Standard errors in cd/m², with shape (...).

        Raises:
            ValueError: As `luminance` does, and for a calibration by eye, which has no error bars.
        """
        drive, fit = checked_drive(rgb), self._fit_with_errors
        if fit is self._fit:
            return fit.uncertainty(drive)
        return np.hypot(fit.uncertainty(drive), fit.luminance(drive) - self._fit.luminance(drive))

    def predict(self, rgb: ArrayLike) -> Floats:
        """Predict the colour of drive levels that are shown through no gamma table.

        Args:
            rgb: Drive levels on 0..1, with shape (..., 3).

        Returns:
            CIE 1931 XYZ in cd/m², with shape (..., 3).

        Raises:
            ValueError: If a drive level is outside 0..1, or the calibration has no colour.
        """
        return self._fit.predict(checked_drive(rgb))

    def solve(self, XYZ: ArrayLike, out_of_gamut: str = "warn") -> Floats:
        """Find the drive levels of one colour or a whole image. Show them through no gamma table.

        Args:
            XYZ: CIE 1931 XYZ in cd/m², with shape (..., 3).
            out_of_gamut: What a colour that the display cannot show gives. "warn" gives the nearest colour
                and an `OutOfGamutWarning`, "nearest" the same in silence, "nan" NaN, and "raise" an error.
                The nearest colour is that in CIELAB, whose luminance may be far from the one asked for.

        Returns:
            Drive levels with shape (..., 3), not rounded to codes.

        Raises:
            ValueError: If XYZ is not finite, the calibration has no colour, or "raise" was chosen and a
                colour is out of gamut.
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
        """Say whether the display can show each colour, to within 0.3 % of X, Y and Z.

        Args:
            XYZ: CIE 1931 XYZ in cd/m², with shape (..., 3).

        Returns:
            True or false, with shape (...).

        Raises:
            ValueError: If XYZ is not finite, or the calibration has no colour.
        """
        return self._fit.solve(checked_colours(XYZ))[1]

    @cached_property
    def _receptors(self) -> Receptors | Greys:
        return receptors_of(self._record, self._fit)

    def observer(
        self, background: ArrayLike = (0.5, 0.5, 0.5), field_degrees: float = 2, age: float = 32
    ) -> Observer:
        """Make a CIE 2006 observer, who converts between drive levels and cones, cone contrast or DKL.

        It warns if cones are only approximate: where the record's spectra are missing or doubtful, or where
        it has no mixed colours and its channels do not add up.

        Args:
            background: The drive levels (3,) that contrasts are relative to.
            field_degrees: The field size, from 1 to 10 degrees.
            age: From 20 to 80 years. At 32 years, 2° and 10° give Stockman & Sharpe's fundamentals.

        Raises:
            ValueError: If an argument is out of range, the background gives no light, or the record has
                neither colour nor spectra.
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
    """Load the calibration in a record. It warns if the run is unfinished or its verdict is "failed".

    Args:
        path: The record, such as "run.h5".

    Raises:
        ValueError: If the file cannot be read or holds no calibration. The message gives the cause.
    """
    record = open_record(Path(path))
    if record.fit is None and not record.scripted:
        warnings.warn(
            f"The run in {path} is not finished, so this fit rests on the readings so far.", stacklevel=2
        )
    if FAILURE in record.results:
        warnings.warn(f"{path}: {record.results.get(FAILURE)}", stacklevel=2)
    return calibration_of(record)
