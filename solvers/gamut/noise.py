"""The scatter of a colorimeter's readings."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY


@dataclass(frozen=True)
class Noise:
    """Standard deviations, which add in quadrature."""

    gain: float  # of X, Y and Z together, as a share of them
    filters: float  # of each of X, Y and Z, as a share of it
    floor: float  # of each of X, Y and Z, in cd/m²
    chroma: float  # of x and y
    dim_chroma: float  # of x and y at 1 cd/m², falling as 1 / Y

    def percent(self, xyY: Floats) -> Floats:
        """The standard deviations of x, y and Y (..., 3), in percent of each."""
        x, y, Y = np.moveaxis(xyY, -1, 0)
        chroma = self.chroma**2 + (self.dim_chroma / Y) ** 2 + (self.floor * y / Y) ** 2
        variances = [chroma / x**2, chroma / y**2, self.gain**2 + (self.floor / Y) ** 2]
        return np.asarray(100 * np.sqrt(np.stack(variances, axis=-1) + self.filters**2))


def noise_directions(XYZ: Floats) -> list[Floats]:
    """For each field of `Noise`, the directions (n, 3, r) in XYZ in which one unit of it moves a reading."""
    x, y, Y = XYZ_to_xyY(XYZ).T
    none = np.zeros(len(XYZ))
    chroma = (
        np.array([[Y, -x * Y / y], [none, none], [-Y, (x - 1) * Y / y]]).transpose(2, 0, 1) / y[:, None, None]
    )
    each = np.tile(np.eye(3), (len(XYZ), 1, 1))
    return [XYZ[:, :, None], XYZ[:, :, None] * each, each, chroma, chroma / Y[:, None, None]]
