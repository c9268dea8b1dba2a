"""Between xyY and codes, through a record's model."""

import math
from dataclasses import dataclass

import numpy as np

from photopic.measure.results.baseline import Baseline
from photopic.solvers.arrays import Code, Triple, as_code, as_triple
from photopic.solvers.colorimetry import XYZ_to_xyY, percent_error, xyY_to_XYZ
from photopic.solvers.errors import InputError

LARGEST = 1e9  # of X, Y and Z


@dataclass(frozen=True)
class Conversion:
    code: Code
    predicted: Triple  # the xyY of the code; x and y are NaN if colour was not measured
    in_gamut: bool = True  # or else the code is of the nearest colour
    target: Triple | None = None


def from_code(baseline: Baseline, code: Code) -> Conversion:
    record, fit = baseline.record, baseline.fit
    if not all(0 <= level <= record.top for level in code):
        raise InputError(f"This record's codes have {record.bits} bits, so each lies from 0 to {record.top}.")
    drive = np.divide(code, record.top)
    if baseline.has_colour:
        return Conversion(code, as_triple(XYZ_to_xyY(fit.predict(drive))))
    return Conversion(code, (math.nan, math.nan, float(fit.luminance(drive))))


def from_xyY(baseline: Baseline, xyY: Triple) -> Conversion:
    x, y, Y = xyY
    if not (0 < x < 1 and 0 < y < 1 and x + y <= 1 + 1e-9 and 0 < Y < LARGEST * y):
        raise InputError(
            f"No light has x = {x:g}, y = {y:g} and Y = {Y:g}. Each must be above 0, and x + y at most 1."
        )
    drive, inside = baseline.fit.solve(xyY_to_XYZ(xyY))
    found = from_code(baseline, as_code(drive * baseline.record.top))
    return Conversion(found.code, found.predicted, bool(inside), xyY)


def error_of(found: Triple, wanted: Triple) -> float:
    """The length of the percent errors in x, y and Y, as for a search; in Y alone if a colour is unknown.

    >>> round(error_of((math.nan, math.nan, 102.0), (0.3, 0.3, 100.0)), 6)
    2.0
    """
    if not wanted[2] > 0:
        return math.nan
    if math.isnan(found[0] + wanted[0]):
        return 100 * abs(found[2] / wanted[2] - 1)
    return float(percent_error(found, wanted))
