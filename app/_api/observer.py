"""Colours as cone excitations, cone contrasts and DKL."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from photopic._api.checks import checked_colours, checked_drive
from photopic.measure.cones.greys import Greys
from photopic.measure.cones.sources import BORROW, Receptors
from photopic.solvers.arrays import Floats
from photopic.solvers.cones.sensitivities import ALPHA_OPIC, ConeObserver
from photopic.solvers.cones.space import Coordinates, DKL_axes, check_background
from photopic.solvers.errors import InputError


class Observer:
    """A person who looks at a display, as `Calibration.observer` returns it.

    Colours lie on the last axis of any shape. Drive levels are to be shown through no gamma table.
    Nothing is clipped, since that would change a colour's direction. A record with spectra of grey alone
    gives the values of greys, and refuses the `from_` methods and `max_contrast`.

    The first large image on a background builds a table, which takes up to a second, so keep the observer
    between trials. The table spans just the image's range if its contrast is low. One for the whole gamut
    may miss by 0.2 % of contrast or more.
    """

    def __init__(self, receptors: Receptors | Greys, background: ArrayLike, observer: ConeObserver) -> None:
        if (drive := checked_drive(background)).ndim != 1:
            raise InputError(f"The background is one colour, R, G and B, but its shape is {drive.shape}.")
        self._receptors, self._observer = receptors, observer
        self._background = self.cones(drive)
        check_background(self._background, self.cones(np.ones(3)))

    # These three find drives, which a record of grey alone refuses.
    @cached_property
    def _cones(self) -> Coordinates:
        return self._receptors.display(self._observer).cones()

    @cached_property
    def _contrast(self) -> Coordinates:
        return self._receptors.display(self._observer).contrast(self._background)

    @cached_property
    def _dkl(self) -> Coordinates:
        return self._receptors.display(self._observer).DKL(self._background)

    def cones(self, rgb: ArrayLike) -> Floats:
        """Give the cone excitations of drive levels.

        Args:
            rgb: Drive levels on 0..1, with shape (..., 3).

        Returns:
            L, M and S: the radiance in W/(sr m²), weighted by fundamentals with peaks of 1.

        Raises:
            ValueError: If a drive level is outside 0..1.
        """
        return self._receptors.cones(self._observer, checked_drive(rgb))

    def from_cones(self, lms: ArrayLike) -> Floats:
        """Find the drive levels that give these cone excitations.

        Args:
            lms: L, M and S in the units of `cones`, with shape (..., 3).

        Raises:
            ValueError: If the display cannot show one of them.
        """
        return self._cones.shown(checked_colours(lms, "L, M and S"))

    def contrast(self, rgb: ArrayLike) -> Floats:
        """Give the cone contrasts of drive levels.

        Args:
            rgb: Drive levels on 0..1, with shape (..., 3).

        Returns:
            (cones - background) / background for L, M and S, with black's light in both.

        Raises:
            ValueError: If a drive level is outside 0..1.
        """
        return self.cones(rgb) / self._background - 1

    def from_contrast(self, lms: ArrayLike) -> Floats:
        """Find the drive levels that give these cone contrasts.

        Args:
            lms: The contrasts of L, M and S, where 0.05 is 5 %, with shape (..., 3).

        Raises:
            ValueError: If the display cannot show one of them.
        """
        return self._contrast.shown(checked_colours(lms, "The contrasts of L, M and S"))

    def dkl(self, rgb: ArrayLike) -> Floats:
        """Give the DKL coordinates of drive levels.

        Args:
            rgb: Drive levels on 0..1, with shape (..., 3).

        Returns:
            Luminance, L-M and S, as in Psychtoolbox: 1 along an axis is a pooled cone contrast of 1.

        Raises:
            ValueError: If a drive level is outside 0..1.
        """
        return self.contrast(rgb) @ np.linalg.inv(DKL_axes(self._background))

    def from_dkl(self, dkl: ArrayLike) -> Floats:
        """Find the drive levels that give these DKL coordinates.

        Args:
            dkl: Luminance, L-M and S in the units of `dkl`, with shape (..., 3).

        Raises:
            ValueError: If the display cannot show one of them.
        """
        return self._dkl.shown(checked_colours(dkl, "Luminance, L-M and S"))

    def max_contrast(self, direction: ArrayLike) -> float:
        """Find the largest k for which +k and -k times a direction can both be shown.

        Args:
            direction: Three cone contrasts, such as (1, -1, 0). For a direction in DKL, pass the `contrast`
                of its `from_dkl`.

        Raises:
            ValueError: If the direction is not three numbers, or all are 0.
        """
        way = checked_colours(direction, "The direction's L, M and S")
        if way.ndim != 1 or not np.linalg.norm(way) > 0:
            raise InputError("A direction is three cone contrasts that are not all 0, such as (1, -1, 0).")
        return self._contrast.symmetric_limit(way)

    def alpha_opic(self, rgb: ArrayLike) -> dict[str, Floats]:
        """Give the α-opic values of CIE S 026, whose one observer is of 10° and 32 years.

        Args:
            rgb: Drive levels on 0..1, with shape (..., 3).

        Returns:
            Equivalent daylight luminances in cd/m², under "sc", "mc", "lc", "rh" and "mel".

        Raises:
            ValueError: If the record has no spectra, of its own or borrowed.
        """
        if not self._receptors.has_spectra:
            raise InputError(f"Rods and melanopsin need spectra, and this record has none. {BORROW}")
        found = self._receptors.daylight(checked_drive(rgb))
        return dict(zip(ALPHA_OPIC, np.moveaxis(found, -1, 0), strict=True))
