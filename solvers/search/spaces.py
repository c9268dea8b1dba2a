"""Targets in other colour spaces, as xyY."""

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY, colour_science
from photopic.solvers.cones.space import ConeDisplay, Coordinates
from photopic.solvers.search.result import Target

CONTRASTS = ("cones", "DKL")  # the spaces that are relative to a background


def _comparable(XYZ: Floats, white: Floats) -> Floats:
    """A colour that no light has is out of every gamut. It gets the nearest x and y that can be compared."""
    return XYZ_to_xyY(np.maximum(np.nan_to_num(XYZ), 1e-6 * white[1]))


def target_xyY(target: Target, white: Floats) -> Floats:
    """CIELAB and CIELUV are relative to `white`, which is XYZ. A contrast's is NaN: it needs a background."""
    if target.space in CONTRASTS:
        return np.full(3, np.nan)
    values = np.array(target.values)
    if target.space == "xyY":
        return values
    if target.space == "XYZ":
        return _comparable(values, white)
    convert = colour_science().Lab_to_XYZ if target.space == "Lab" else colour_science().Luv_to_XYZ
    return _comparable(convert(values, XYZ_to_xyY(white)[:2]) * white[1], white)


def contrast_coordinates(display: ConeDisplay, space: str, background: Floats) -> Coordinates:
    """`background` is L, M and S."""
    return display.DKL(background) if space == "DKL" else display.contrast(background)


def contrast_xyY(target: Target, display: ConeDisplay, background: Floats) -> Floats:
    XYZ = contrast_coordinates(display, target.space, background).light(np.array(target.values))
    return _comparable(XYZ, display.model.white)
