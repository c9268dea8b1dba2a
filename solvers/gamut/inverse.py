"""The drive that shows a colour.

The work is done in shares: each channel's light as a part (0..1) of its span. In shares a display is nearly
linear, so Newton's method needs few steps, and a coarse table serves for whole images.
"""

from functools import cached_property

import numpy as np

from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.colorimetry import XYZ_to_Lab
from photopic.solvers.gamut.lattice import Planes, along_each, nodes, tetrahedral
from photopic.solvers.gamut.model import CHUNK, GamutModel

GAMUT_TOLERANCE = 0.003  # of each of X, Y and Z: a colour read back from the meter is this far from the model
TABLE_TOLERANCE = 0.001  # where the table is further off, Newton's method finishes the job
EXACT = 2e-5
DARK = 0.015  # of white: added to a colour before a tolerance is taken of it
MOST_STEPS = 20
TABLE_SIZE = 49
FEWEST_FOR_TABLE = 50_000  # colours
_PROBES = np.hstack([np.zeros((3, 1)), np.eye(3)])[:, :, None]  # a point, and a step along each channel


class Inverse:
    def __init__(self, model: GamutModel) -> None:
        self._model = model
        self._white = model.white
        self._primaries = model.primaries.T
        self._unmix = np.linalg.pinv(self._primaries)
        even = np.linspace(0, 1, model.channels.shape[-1])
        # A little slope keeps a dead or clipped stretch of a curve invertible.
        rising = (
            np.maximum.accumulate(np.einsum("ca,acn->cn", self._unmix, model.channels), axis=1) + 1e-4 * even
        )
        self._drives = np.array(
            [np.interp(np.linspace(0, 1, 4097) ** 2, row / row[-1], even) for row in rising]
        )

    def solve(self, XYZ: Floats) -> tuple[Floats, Mask]:
        """The drive (..., 3) for each colour, or for the nearest in CIELAB, and which are in gamut."""
        flat = XYZ.reshape(-1, 3)
        drive, inside = np.empty(flat.shape), np.ones(len(flat), dtype=bool)
        left = np.arange(len(flat)) if len(flat) < FEWEST_FOR_TABLE else self._table.fill(flat, drive)
        for start in range(0, len(left), CHUNK // 4):
            some = left[start : start + CHUNK // 4]
            drive[some], inside[some] = self._exactly(flat[some].T)
        return drive.reshape(XYZ.shape), inside.reshape(XYZ.shape[:-1])

    def _exactly(self, XYZ: Planes) -> tuple[Planes, Mask]:
        share, miss = self.newton(XYZ)
        held = np.minimum(np.maximum(share, 0), 1)
        inside = self.within(miss + self._primaries @ (held - share), XYZ, GAMUT_TOLERANCE)
        if not inside.all():
            nearest = held[:, ~inside] = self._nearest(XYZ[:, ~inside], held[:, ~inside])
            wanted = XYZ[:, ~inside]
            inside[~inside] = self.within(self.light(nearest) - wanted, wanted, GAMUT_TOLERANCE)
        return self.drive(held).T, inside

    def drive(self, share: Planes) -> Planes:
        return along_each(self._drives, np.sqrt(share))

    def light(self, share: Planes) -> Planes:
        """The model, continued as a matrix beyond the gamut so that every colour has a solution."""
        held = np.minimum(np.maximum(share, 0), 1)
        return np.asarray(self._model.light(self.drive(held)) + self._primaries @ (share - held))

    def within(self, miss: Planes, XYZ: Planes, tolerance: float) -> Mask:
        return np.asarray(
            (np.abs(miss) <= tolerance * (np.abs(XYZ) + DARK * self._white[:, None])).all(axis=0)
        )

    def _probed(self, share: Planes) -> tuple[Planes, Planes]:
        """The light (3, 4, n) at some shares and a small step along each channel, and those steps."""
        step = (1e-6 + 1e-3 * np.abs(share)) * np.where(share > 0.5, -1, 1)
        points = share[:, None] + _PROBES * step[:, None]
        return self.light(points.reshape(3, -1)).reshape(points.shape), step

    def newton(self, XYZ: Planes) -> tuple[Planes, Planes]:
        """The shares for some colours, and the XYZ by which they still miss."""
        share = self._unmix @ (XYZ - self._model.black[:, None])
        miss = np.empty_like(share)
        active = np.arange(share.shape[1])
        for steps in range(MOST_STEPS + 1):
            wanted = XYZ[:, active]
            light, step = self._probed(share[:, active])
            off = miss[:, active] = light[:, 0] - wanted
            going = ~self.within(off, wanted, EXACT)
            if steps == MOST_STEPS or not going.any():
                break
            # A little of the plain matrix keeps a flat spot from being singular.
            slopes = ((light[:, 1:] - light[:, :1]) / step).transpose(2, 0, 1) + 1e-4 * self._primaries
            change = np.linalg.solve(slopes[going], off.T[going, :, None])[:, :, 0].T
            active = active[going]
            # Whole steps can hop to and fro across a kink for ever.
            share[:, active] -= np.minimum(np.maximum(change, -0.5), 0.5) * (1 if steps < 6 else 0.5)
        return share, miss

    def _nearest(self, XYZ: Planes, share: Planes) -> Planes:
        """Damped Gauss-Newton steps in CIELAB, with a channel held at its end while it pushes outwards."""
        wanted = XYZ_to_Lab(XYZ.T, self._white)
        best, least = share.copy(), np.full(len(wanted), np.inf)
        for _ in range(MOST_STEPS // 2):
            light, step = self._probed(share)
            Lab = XYZ_to_Lab(light.T, self._white)
            off = Lab[:, 0] - wanted
            better = (distance := np.sum(off**2, axis=1)) < least
            best[:, better], least[better] = share[:, better], distance[better]
            slopes = (Lab[:, 1:] - Lab[:, :1]) / step.T[:, :, None]
            pull = (slopes @ off[:, :, None])[:, :, 0]
            free = ~(((share.T <= 0) & (pull > 0)) | ((share.T >= 1) & (pull < 0)))
            slopes *= free[:, :, None]
            normal = slopes @ slopes.transpose(0, 2, 1) + 1e-3 * np.eye(3)
            change = np.linalg.solve(normal, (pull * free)[:, :, None])[:, :, 0].T
            share = np.where(better, np.clip(share - change, 0, 1), (share + best) / 2)
        return best

    @cached_property
    def _table(self) -> "_Table":
        return _Table(self, self._model, self._drives)


class _Table:
    """Shares on a lattice of colours, in single precision."""

    def __init__(self, inverse: Inverse, model: GamutModel, drives: Floats) -> None:
        probes = model.predict(nodes(TABLE_SIZE + 11)).T
        # The lattice spans primaries just wide enough to hold the gamut, with white on its diagonal.
        above = probes - model.black[:, None]
        unmix = np.linalg.pinv(model.primaries.T)
        unmix /= (unmix @ above[:, -1])[:, None]
        mixed = unmix @ above
        widening = max(float(np.max(-mixed / (mixed.sum(axis=0) + 0.003))), 0) + 0.002
        matrix = (np.eye(3) + widening) @ unmix
        matrix /= 1.002 * (matrix @ above).max()
        colours = np.linalg.pinv(matrix) @ nodes(TABLE_SIZE).T ** 2 + model.black[:, None]
        pieces = np.array_split(colours, colours.shape[1] // 2048, axis=1)
        shares = np.hstack([inverse.newton(piece)[0] for piece in pieces])
        self._shares = shares.reshape(3, *[TABLE_SIZE] * 3).astype(np.float32)
        self._matrix, self._black = matrix.astype(np.float32), model.black.astype(np.float32)[:, None]
        self._drives = drives.astype(np.float32)
        share, cell, _ = self._look_up(probes.astype(np.float32))
        good = inverse.within(inverse.light(share.astype(float)) - probes, probes, TABLE_TOLERANCE)
        self._rough = np.bincount(cell[~good], minlength=TABLE_SIZE**3) > 0

    def _look_up(self, XYZ: Planes) -> tuple[Planes, np.ndarray, Mask]:
        """The shares, the cell of each colour, and which colours lie off the lattice."""
        mixed = self._matrix @ (XYZ - self._black)
        held = np.clip(mixed, 0, 1)
        share, cell = tetrahedral(self._shares, np.sqrt(held))
        return share, cell, (np.abs(mixed - held) > 1e-5).any(axis=0)

    def fill(self, XYZ: Floats, drive: Floats) -> np.ndarray:
        """Write the drive for each colour, and return the places of those that need a closer look."""
        doubtful = np.empty(len(XYZ), dtype=bool)
        for start in range(0, len(XYZ), CHUNK):
            some = slice(start, start + CHUNK)
            share, cell, off = self._look_up(XYZ[some].T.astype(np.float32, order="C"))
            outside = ((share < -3e-5) | (share > 1.001)).any(axis=0)
            doubtful[some] = off | outside | self._rough.take(cell)
            drive[some] = along_each(self._drives, np.sqrt(np.clip(share, 0, 1))).T
        return np.flatnonzero(doubtful)
