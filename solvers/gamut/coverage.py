"""How much of a standard's triangle of chromaticities a display's covers."""

import numpy as np

from photopic.solvers.arrays import Floats

STANDARDS = {  # x, y of red, green and blue: IEC 61966-2-1, SMPTE RP 431-2 and ITU-R BT.2020
    "sRGB": np.array([[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]]),
    "P3": np.array([[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]]),
    "BT.2020": np.array([[0.708, 0.292], [0.17, 0.797], [0.131, 0.046]]),
}


def _signed_area(corners: Floats) -> float:
    x, y = corners.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _left_of(corners: Floats, start: Floats, end: Floats) -> Floats:
    """The part of a convex polygon to the left of a line: Sutherland & Hodgman (1974)."""
    side = (corners - start) @ np.array([start[1] - end[1], end[0] - start[0]])
    kept = []
    for here, before in zip(range(len(corners)), range(-1, len(corners)), strict=False):
        if side[here] * side[before] < 0:
            share = side[before] / (side[before] - side[here])
            kept.append(corners[before] + share * (corners[here] - corners[before]))
        kept += [corners[here]] * bool(side[here] >= 0)
    return np.reshape(kept, (-1, 2))


def coverage(triangle: Floats, reference: Floats) -> float:
    """The share of the reference's area, in %, that lies in the triangle. Both are rows of coordinates.

    >>> round(coverage(STANDARDS["sRGB"], STANDARDS["P3"]), 2)
    73.72
    """
    edges = triangle if _signed_area(triangle) > 0 else triangle[::-1]
    shared = reference
    for start, end in zip(edges, np.roll(edges, -1, axis=0), strict=True):
        shared = _left_of(shared, start, end)
    return 100 * abs(_signed_area(shared) / _signed_area(reference))
