"""The arrays that a script hands in."""

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError


def _triples(values: ArrayLike, names: str) -> Floats:
    try:
        triples = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{names} must be an array of numbers: {error}") from None
    if triples.shape[-1:] != (3,):
        raise InputError(f"{names} must lie on the last axis, but the shape is {triples.shape}.")
    return triples


def checked_colours(values: ArrayLike, names: str = "X, Y and Z") -> Floats:
    colours = _triples(values, names)
    if colours.size and not (colours.min() > -1e12 and colours.max() < 1e12):
        raise InputError(f"{names} must be finite numbers. Take NaN and infinity out first.")
    return colours


def checked_drive(rgb: ArrayLike) -> Floats:
    drive = _triples(rgb, "R, G and B")
    if drive.size and not (drive.min() >= 0 and drive.max() <= 1):
        raise InputError("Drive levels must lie in 0..1. Divide codes by the highest code, such as 255.")
    return drive
