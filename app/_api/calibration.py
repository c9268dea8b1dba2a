"""A calibration as an experiment uses it."""

import os
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from photopic._api.contrast import ContrastMethods
from photopic.measure.analysis import current_fit
from photopic.measure.record.store import open_record
from photopic.measure.viewing import viewing
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError


def _drive(rgb: ArrayLike) -> Floats:
    drive = np.asarray(rgb, dtype=float)
    if drive.shape[-1:] != (3,):
        raise InputError(f"R, G and B must lie on the last axis, but the shape is {drive.shape}.")
    if drive.size and not (drive.min() >= 0 and drive.max() <= 1):
        raise InputError("Drive levels must lie in 0..1. Divide codes by the highest code, such as 255.")
    return drive


class Calibration(ContrastMethods):
    """A display, as `photopic.load` returns it. Drive levels are 0..1, and Y and XYZ are in cd/m²."""

    def gamma_table(
        self,
        size: int = 256,
        axis: str = "channels",
        *,
        target: str = "linear",
        room_light: float | None = None,
    ) -> Floats:
        """A (size, 3) table for Screen('LoadNormalizedGammaTable').

        With axis="channels" each channel is linear in luminance, and with axis="grey" R=G=B is.
        Other targets are "power:2.2", "srgb", "gsdf", "ambient" and "ambient-inverse". The last three allow
        for `room_light`, the luminance that the screen reflects.
        """
        return self._target_table(size, axis, target, room_light)

    def luminance(self, rgb: ArrayLike) -> Floats:
        """Y for drive levels (..., 3)."""
        return self._fit.luminance(_drive(rgb))


def load(path: str | os.PathLike[str]) -> Calibration:
    """The calibration in a record. Raises ValueError, with the cause, if the file holds none."""
    record = open_record(Path(path))
    if record.fit is None:
        warnings.warn(
            f"The run in {path} is not finished, so this fit rests on the readings so far.", stacklevel=2
        )
    return Calibration(current_fit(record), record.bits, viewing(record))
