"""Conversions and colour differences. XYZ and Y are in cd/m²."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats

CD_PER_FOOTLAMBERT = 3.426259


@cache
def colour_science() -> Any:
    """The colour-science package. Its import is slow, warns, and changes how numpy prints."""
    with warnings.catch_warnings(), np.printoptions():
        warnings.simplefilter("ignore")
        import colour
    return colour


def xyY_to_XYZ(xyY: ArrayLike) -> Floats:
    """Ban & Yamamoto (2013), Eq. 6. Where x and y are unknown (NaN), so are X and Z, and Y is kept.

    >>> xyY_to_XYZ([0.25, 0.5, 10.0]).tolist()
    [5.0, 10.0, 5.0]
    """
    x, y, Y = np.moveaxis(np.asarray(xyY, dtype=float), -1, 0)
    total = Y / np.where(y > 0, y, np.nan)
    return np.stack([x * total, Y, (1 - x - y) * total], axis=-1)


def XYZ_to_xyY(XYZ: ArrayLike) -> Floats:
    """The inverse of `xyY_to_XYZ`. No light has no chromaticity, so its x and y are NaN.

    >>> XYZ_to_xyY([[5.0, 10.0, 5.0], [0.0, 0.0, 0.0]]).tolist()
    [[0.25, 0.5, 10.0], [nan, nan, 0.0]]
    """
    X, Y, Z = np.moveaxis(np.asarray(XYZ, dtype=float), -1, 0)
    total = np.where(X + Y + Z > 0, X + Y + Z, np.nan)
    return np.stack([X / total, Y / total, Y], axis=-1)


def percent_error(xyY: ArrayLike, target: ArrayLike) -> Floats:
    """The length of the vector of percent errors in x, y and Y: Ban & Yamamoto's "RMSE" (Eq. 9-10).

    It is infinite for a reading with no chromaticity. The paper's example is 1 % on each:

    >>> round(float(percent_error([0.303, 0.303, 101.0], [0.3, 0.3, 100.0])), 2)
    1.73
    """
    error = np.linalg.norm(100 * (np.asarray(xyY, dtype=float) / np.asarray(target) - 1), axis=-1)
    return np.where(np.isnan(error), np.inf, error)


def XYZ_to_Lab(XYZ: ArrayLike, white: ArrayLike) -> Floats:
    """CIE 1976 L*a*b*, with the white given as XYZ on the same scale.

    >>> XYZ_to_Lab([11.875, 12.5, 13.625], [95.0, 100.0, 109.0]).round(6).tolist()
    [42.0, 0.0, 0.0]
    """
    share = np.asarray(XYZ, dtype=float) / np.asarray(white)
    X, Y, Z = np.moveaxis(np.where(share > 216 / 24389, np.cbrt(share), share * 841 / 108 + 4 / 29), -1, 0)
    return np.stack([116 * Y - 16, 500 * (X - Y), 200 * (Y - Z)], axis=-1)


def delta_E00(XYZ: ArrayLike, other: ArrayLike, white: ArrayLike) -> Floats:
    """CIEDE2000 between colours seen beside a white."""
    difference = colour_science().difference.delta_E_CIE2000
    return np.asarray(difference(XYZ_to_Lab(XYZ, white), XYZ_to_Lab(other, white)))


def XYZ_to_uv(XYZ: ArrayLike) -> Floats:
    """CIE 1976 u'v'. Equal energy lies at 4/19, 9/19:

    >>> (19 * XYZ_to_uv([1.0, 1.0, 1.0])).round(6).tolist()
    [4.0, 9.0]
    """
    light = np.asarray(XYZ, dtype=float)
    return np.asarray(light[..., :2] * [4, 9] / (light @ [1, 15, 3])[..., None])
