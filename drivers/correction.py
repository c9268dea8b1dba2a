"""A matrix that makes a colorimeter agree with a reference instrument on one display."""

import math
from dataclasses import replace

import numpy as np

from photopic.drivers.meter import Measurement, Meter, from_luminance, from_XYZ
from photopic.solvers.arrays import Floats, as_triple
from photopic.solvers.colorimetry import xyY_to_XYZ

D65 = (0.3127, 0.3290, 1.0)


def corrected(found: Measurement, matrix: Floats) -> Measurement:
    """XYZ becomes matrix @ XYZ. A reading with no chromaticity, usually black, is taken to be grey."""
    x, _, Y = found.xyY
    if math.isnan(Y):
        return found
    if math.isnan(x):
        better = from_luminance(Y * float(matrix[1] @ xyY_to_XYZ(D65)), found.reply, found.quality)
    else:
        better = from_XYZ(as_triple(matrix @ xyY_to_XYZ(found.xyY)), found.reply, found.quality)
    return replace(better, spectrum=found.spectrum, uncorrected=found.xyY)


class CorrectedMeter:
    def __init__(self, meter: Meter, matrix: Floats, source: str) -> None:
        self._meter = meter
        self._matrix = matrix
        self._source = source

    def open(self) -> dict[str, str]:
        numbers = " ".join(map(str, np.ravel(self._matrix)))
        return {**self._meter.open(), "correction": numbers, "correction source": self._source}

    def read(self) -> Measurement:
        return corrected(self._meter.read(), self._matrix)

    def close(self) -> None:
        self._meter.close()
