"""The fitted model as it is stored: plain tables, which need no refit and no knowledge of the fit."""

from dataclasses import dataclass, replace

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.gamut.lattice import Planes, along_each, tetrahedral

CHUNK = 8192  # colours at a time: their intermediate arrays then stay in the processor's cache
NEAR_GREY = 0.0625  # the spread of R, G and B over which the correction of grey fades out


@dataclass(frozen=True)
class GamutModel:
    """XYZ = black + what each channel gives alone + what the channels do to each other. All in cd/m²."""

    black: Floats
    channels: Floats  # (XYZ, RGB, levels), at evenly spaced drives
    interaction: Planes  # (XYZ, red, green, blue), at evenly spaced drives
    grey: Floats  # (XYZ, levels): added on R = G = B, where the grey ramp is finer than the table

    def light(self, drive: Planes) -> Planes:
        XYZ = along_each(self.channels, drive).sum(axis=1) + tetrahedral(self.interaction, drive)[0]
        most, least = drive.max(axis=0), drive.min(axis=0)
        XYZ += along_each(self.grey, (most + least) / 2) * np.maximum(1 - (most - least) / NEAR_GREY, 0)
        return np.asarray(XYZ + self.black[:, None])

    def predict(self, drive: Floats) -> Floats:
        """XYZ for drive levels (..., 3) on 0..1."""
        flat = drive.reshape(-1, 3)
        XYZ = np.empty(flat.shape)
        for start in range(0, len(flat), CHUNK):
            XYZ[start : start + CHUNK] = self.light(flat[start : start + CHUNK].T.copy()).T
        return XYZ.reshape(drive.shape)

    @property
    def white(self) -> Floats:
        return self.predict(np.ones(3))

    @property
    def primaries(self) -> Floats:
        """Rows: the XYZ of red, green and blue at full drive, above black."""
        return self.channels[:, :, -1].T

    @property
    def greys(self) -> Floats:
        """The drives (levels, 3) of the table `grey`."""
        return np.linspace(0, 1, self.grey.shape[-1])[:, None] * np.ones(3)

    def through_grey(self, Y: Floats) -> "GamutModel":
        """The model that has these luminances at `greys`."""
        hue = self.white / self.white[1]
        return replace(self, grey=self.grey + np.outer(hue, Y - self.predict(self.greys)[:, 1]))

    def without_colour(self) -> "GamutModel":
        """X and Z become NaN."""
        return replace(self, black=self.black * [np.nan, 1, np.nan])
