"""floor(np.interp(Y, luminance, position) + noise), fast enough to do for each frame.

A table gives each pixel's position to 1/256. That settles nearly all pixels. Those whose sum falls too near a
whole number to tell go through the formula itself, so the result is the formula's, and not an approximation.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from photopic.solvers.arrays import Floats, Ints
from photopic.solvers.contrast.noise import Bytes

# A float's leading bits number the table's cells, so that they narrow towards black as the codes' steps do.
CELL_BITS = 15  # 2^15 cells for each doubling of luminance
SHIFT = 52 - CELL_BITS
MOST_OCTAVES = 18
WIDEST_CELL = 32  # in 1/256 of a position
GOLDEN = (5**0.5 - 1) / 2

Unsigned = NDArray[np.unsignedinteger[Any]]


def _cell(luminance: float) -> int:
    return int(np.float64(luminance).view(np.int64)) >> SHIFT


def uniform(coarse: Bytes, pixels: Ints, phase: float) -> Floats:
    """Noise on 0..1 from a byte. The finer digits go by the pixel's number, so static noise stays static."""
    fine = pixels * GOLDEN + phase
    return np.asarray((coarse + (fine - np.floor(fine))) / 256)


class Rounder:
    def __init__(self, luminance: Floats, position: Floats) -> None:
        self._luminance, self._position = luminance, position
        self._first = _cell(max(luminance[0], luminance[-1] / 2**MOST_OCTAVES))
        edges = (np.arange(self._first, _cell(luminance[-1]) + 2, dtype=np.int64) << SHIFT).view(np.float64)
        scaled = 256 * np.interp(edges, luminance, position)
        self._end = 256 * int(position[-1])  # in the table, it marks the cells that settle nothing
        table = scaled[:-1].astype(np.min_scalar_type(self._end))
        excess = np.ceil(scaled[1:] - table)
        self._margin = int(min(np.quantile(excess, 0.999), WIDEST_CELL))
        table[excess > self._margin] = self._end
        table[[0, -1]] = self._end  # whatever is out of range lands here, NaN too
        self._table = table

    def quickly(self, Y: Floats, noise: Bytes) -> tuple[Unsigned, Ints]:
        """The rounded positions of a row of pixels, and the places of those that need `exactly`."""
        cells = Y.view(np.int64) >> SHIFT
        cells -= self._first
        total = self._table.take(cells, mode="clip")
        marked = total == self._end
        total += noise
        marked |= total.astype(np.uint8) > 255 - self._margin
        total >>= 8
        return total, marked.nonzero()[0]

    def exactly(self, Y: Floats, noise: Floats) -> Ints:
        position = np.interp(Y, self._luminance, self._position)
        return np.asarray(np.minimum(position + noise, self._position[-1]).astype(np.int64))
