"""A grey table of constant chromaticity."""

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.errors import InputError
from photopic.solvers.gamut.quality import Gamut

BLENDS = np.linspace(0, 1, 11)


def _brightest(gamut: Gamut, hue: Floats) -> float:
    """The highest luminance of a chromaticity, or 0 if it is out of gamut."""
    tried = np.linspace(1, 0.02, 197) * 1.2 * gamut.model.white[1]
    inside = gamut.inverse.solve(tried[:, None] * hue)[1]
    if not inside.any():
        return 0.0
    finer = tried[inside.argmax()] + np.linspace(-1, 1, 201) * (tried[0] - tried[1])
    drive = gamut.inverse.solve(finer[:, None] * hue)[0]
    return float(finer[max(int(np.argmax(drive.max(axis=1) > 1 - 1e-9)) - 1, 0)])


def neutral_table(gamut: Gamut, size: int, xy: Floats) -> Floats:
    """Drives whose luminance rises evenly from black to the brightest colour of chromaticity `xy`.

    Black has a colour that no drive can take away. The first rows keep as little of it as they can.
    """
    if xy.shape != (2,) or not (np.all(xy > 0) and xy.sum() < 1):
        raise InputError("The white must be a chromaticity x, y, such as 0.3127, 0.329.")
    hue, black = xyY_to_XYZ([*xy, 1.0]), gamut.model.black
    top = _brightest(gamut, hue)
    if top <= black[1]:
        raise InputError(
            f"This display cannot show x = {xy[0]:g}, y = {xy[1]:g}. Choose one nearer its white."
        )
    wanted = np.linspace(black[1], top, size)[:, None] * hue
    table, left = np.zeros((size, 3)), np.arange(1, size)
    for blend in BLENDS:
        table[left], inside = gamut.inverse.solve(wanted[left] + blend * (black - black[1] * hue))
        left = left[~inside]
    return np.maximum.accumulate(table)
