"""The fitted model as it is stored: plain tables, which need no refit and no knowledge of the fit."""

from dataclasses import dataclass, replace

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.gamut.lattice import Planes, along_each, tetrahedral

CHUNK = 8192  # colours at a time: their intermediate arrays then stay in the processor's cache
NEAR_GREY = 0.0625  # the spread of R, G and B over which the correction of grey fades out
NEAR_GREY_CODE = 4 / 255  # and that of each grey code


def _near_grey(table: Floats, drive: Planes, spread: float) -> Planes:
    most, least = drive.max(axis=0), drive.min(axis=0)
    return np.asarray(along_each(table, (most + least) / 2) * np.maximum(1 - (most - least) / spread, 0))


@dataclass(frozen=True)
class GamutModel:
    """XYZ = black + what each channel gives alone + what the channels do to each other. All in cd/m²."""

    black: Floats
    channels: Floats  # (XYZ, RGB, levels), at evenly spaced drives
    interaction: Planes  # (XYZ, red, green, blue), at evenly spaced drives
    grey: Floats  # (XYZ, levels): added on R = G = B, where the grey ramp is finer than the table
    # A display whose codes are uneven, coarse or clipped has these too. The tables above then go by the
    # level that reaches the panel, and not by the drive.
    levels: Floats | None = None  # (RGB, drives): that level
    grey_codes: Floats | None = None  # (XYZ, drives): added on R = G = B

    def light(self, level: Planes) -> Planes:
        XYZ = along_each(self.channels, level).sum(axis=1) + tetrahedral(self.interaction, level)[0]
        return np.asarray(XYZ + _near_grey(self.grey, level, NEAR_GREY) + self.black[:, None])

    def level(self, drive: Planes) -> Planes:
        return drive if self.levels is None else along_each(self.levels, drive)

    def predict(self, drive: Floats) -> Floats:
        """XYZ for drive levels (..., 3) on 0..1."""
        flat = drive.reshape(-1, 3)
        XYZ = np.empty(flat.shape)
        for start in range(0, len(flat), CHUNK):
            some = flat[start : start + CHUNK].T.copy()
            light = self.light(self.level(some))
            if self.grey_codes is not None:
                light += _near_grey(self.grey_codes, some, NEAR_GREY_CODE)
            XYZ[start : start + CHUNK] = light.T
        return XYZ.reshape(drive.shape)

    @property
    def white(self) -> Floats:
        return self.predict(np.ones(3))

    @property
    def primaries(self) -> Floats:
        """Rows: the XYZ of red, green and blue at full drive, above black."""
        return self.channels[:, :, -1].T

    def with_colour(self, primaries: Floats) -> "GamutModel":
        """A photometer's model, given its primaries' XYZ in any unit. All other light counts as white."""
        per_lumen = primaries / primaries[:, 1:2]
        white = self.primaries[:, 1] @ per_lumen / self.primaries[:, 1].sum()
        return replace(
            self,
            black=white * self.black[1],
            channels=per_lumen.T[..., None] * self.channels[1],
            interaction=np.multiply.outer(white, self.interaction[1]).astype(self.interaction.dtype),
            grey=np.outer(white, self.grey[1]),
            grey_codes=None if self.grey_codes is None else np.outer(white, self.grey_codes[1]),
        )

    def without_colour(self) -> "GamutModel":
        """X and Z become NaN."""
        return replace(self, black=self.black * [np.nan, 1, np.nan])
