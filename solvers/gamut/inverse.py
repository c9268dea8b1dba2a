"""The drive that shows a colour.

The work is done in shares: each channel's light as a part (0..1) of its span. In shares a display is nearly
linear, so Newton's method needs few steps, and a coarse table serves for whole images.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from photopic.solvers.arrays import Floats, Ints, Mask, Triple, as_triple
from photopic.solvers.colorimetry import XYZ_to_Lab
from photopic.solvers.gamma.curve import Curve
from photopic.solvers.gamut.lattice import Planes, along_each, nodes, tetrahedral
from photopic.solvers.gamut.model import CHUNK, GamutModel
from photopic.solvers.gamut.single import SingleInverse

GAMUT_TOLERANCE = 0.003  # of each of X, Y and Z: a colour read back from the meter is this far from the model
TABLE_TOLERANCE = 0.002  # where the table is further off, Newton's method finishes the job
EXACT = 5e-5
CLIPPING = 0.003  # of a colour's distance from its background: what the gamut's edge may take off
DARK = 0.015  # of white: added to a colour before a tolerance is taken of it
MOST_STEPS = 20
TABLE_SIZE = 41
FEWEST_FOR_TABLE = 50_000  # colours
# An image of low contrast needs an error that is small beside that contrast, so it gets a table of its own.
NEAR_SIZE, NEAR_CENTRE = 21, 0.49  # the centre lies on a node
NEAR_REACHES = 2.0 ** np.arange(-9, -1)  # shares of white


def _solve_each(matrices: Planes, values: Planes) -> Planes:
    """Many 3x3 systems (3, 3, n) by Cramer's rule, which is several times as fast as LAPACK one by one."""
    (a, b, c), (d, e, f), (g, h, i) = matrices
    adjugate = np.array(
        [
            [e * i - f * h, c * h - b * i, b * f - c * e],
            [f * g - d * i, a * i - c * g, c * d - a * f],
            [d * h - e * g, b * g - a * h, a * e - b * d],
        ]
    )
    return np.asarray((adjugate * values).sum(axis=1) / (matrices[0] * adjugate[:, 0]).sum(axis=0))


class Inverse:
    def __init__(self, model: GamutModel) -> None:
        self._model = model
        self._white = model.white
        self._primaries = model.primaries.T
        self._unmix = np.linalg.pinv(self._primaries)
        even = np.linspace(0, 1, model.channels.shape[-1])
        shares = np.einsum("ca,acn->cn", self._unmix, model.channels)
        # A little slope keeps a dead or clipped stretch of a curve invertible.
        rising = np.maximum.accumulate(shares, axis=1) + 1e-4 * even
        wanted = np.linspace(0, 1, 4097) ** 2
        self._drives = np.array([np.interp(wanted, row / row[-1], even) for row in rising])

    def solve(self, XYZ: Floats, background: Floats | None = None) -> tuple[Floats, Mask]:
        """The drive (..., 3) for each colour, or for the nearest in CIELAB, and which are in gamut.

        `background` is the XYZ that an image's contrasts are on.
        """
        level, inside = self._levels_for(XYZ, background)
        if self._model.levels is not None:
            for some in np.array_split(level.reshape(-1, 3), level.size // CHUNK + 1):
                some[:] = along_each(self._sent, some.T).T
        return level, inside

    def holds(self, XYZ: Floats) -> Mask:
        """Which colours (n, 3) are in the gamut, with no tolerance."""
        share, miss = self.newton(XYZ.T, self.first_guess(XYZ.T), EXACT / 10)
        return np.asarray(self.within(miss, XYZ.T, EXACT) & ((share >= 0) & (share <= 1)).all(axis=0))

    @cached_property
    def _sent(self) -> Floats:
        """The inverse of the model's `levels`."""
        assert self._model.levels is not None
        return np.array([Curve(row).table(2**16) for row in self._model.levels])

    def _levels_for(self, XYZ: Floats, background: Floats | None) -> tuple[Floats, Mask]:
        flat = XYZ.reshape(-1, 3)
        drive, inside = np.empty(flat.shape), np.ones(len(flat), dtype=bool)
        if len(flat) >= FEWEST_FOR_TABLE:
            near = None if background is None else self._table_near(background, flat)
            left, start = near.fill(flat, drive, 1 + EXACT) if near else self._table.fill(flat, drive, 1.001)
            tolerance = EXACT if near else TABLE_TOLERANCE
        else:
            left, start, tolerance = np.arange(len(flat)), self.first_guess(flat.T), EXACT
        if len(flat) == 1 and (
            found := self._single.solve(flat[0], start[:, 0], EXACT * self.scale(flat.T)[:, 0])
        ):
            return np.reshape(found, XYZ.shape), inside.reshape(XYZ.shape[:-1])
        for first in range(0, len(left), CHUNK // 2):
            some = slice(first, first + CHUNK // 2)
            drive[left[some]], inside[left[some]] = self._exactly(
                flat.take(left[some], axis=0).T.copy(), start[:, some], tolerance, background
            )
        return drive.reshape(XYZ.shape), inside.reshape(XYZ.shape[:-1])

    def first_guess(self, XYZ: Planes) -> Floats:
        return np.asarray(self._unmix @ (XYZ - self._model.black[:, None]))

    def _allowed(self, XYZ: Planes, background: Floats | None) -> Floats:
        """For each colour, the share of its light that may be lost at the edge of the gamut."""
        if background is None:
            return np.full(XYZ.shape[1], GAMUT_TOLERANCE)
        distance = (np.abs(XYZ - background[:, None]) / self.scale(XYZ)).max(axis=0)
        return np.asarray(np.clip(CLIPPING * distance, 2 * EXACT, GAMUT_TOLERANCE))

    def _exactly(
        self, XYZ: Planes, start: Planes, tolerance: float, background: Floats | None
    ) -> tuple[Planes, Mask]:
        share, miss = self.newton(XYZ, start, tolerance)
        held, allowed = np.minimum(np.maximum(share, 0), 1), self._allowed(XYZ, background)
        lost = self._primaries @ (held - share)
        inside = self.within(miss + lost, XYZ, GAMUT_TOLERANCE) & self.within(lost, XYZ, allowed)
        if not inside.all():
            nearest = held[:, ~inside] = self._nearest(XYZ[:, ~inside], held[:, ~inside])
            wanted = XYZ[:, ~inside]
            inside[~inside] = self.within(self.light(nearest) - wanted, wanted, allowed[~inside])
        return self.drive(held).T, inside

    def drive(self, share: Planes) -> Planes:
        return along_each(self._drives, np.sqrt(share))

    def light(self, share: Planes) -> Planes:
        """The model, continued as a matrix beyond the gamut so that every colour has a solution."""
        held = np.minimum(np.maximum(share, 0), 1)
        return np.asarray(self._model.light(self.drive(held)) + self._primaries @ (share - held))

    def scale(self, XYZ: Planes) -> Floats:
        """What tolerances are shares of."""
        return np.asarray(np.abs(XYZ) + DARK * self._white[:, None], dtype=float)

    def within(self, miss: Planes, XYZ: Planes, tolerance: float | Floats) -> Mask:
        return np.asarray((np.abs(miss) <= tolerance * self.scale(XYZ)).all(axis=0))

    def _probed(self, share: Planes) -> tuple[Planes, Planes]:
        """The light (XYZ, channel, n) a small step along each channel, and those steps."""
        step = (1e-6 + 1e-3 * np.abs(share)) * np.where(share > 0.5, -1, 1)
        points = share[:, None] + np.eye(3)[:, :, None] * step
        return self.light(points.reshape(3, -1)).reshape(points.shape), step

    def newton(self, XYZ: Planes, start: Planes, tolerance: float) -> tuple[Planes, Planes]:
        """The shares for some colours, and the XYZ by which they still miss."""
        share, miss = np.empty(start.shape), np.empty(start.shape)
        # Those still at work are kept packed. `compress` keeps each component contiguous; a mask would not.
        active, now, wanted = np.arange(start.shape[1]), start.astype(float, order="C"), XYZ.copy(order="C")
        for steps in range(MOST_STEPS + 1):
            off = self.light(now) - wanted
            places = active if steps else slice(None)
            share[:, places], miss[:, places] = now, off
            going = ~self.within(off, wanted, tolerance)
            if steps == MOST_STEPS or not going.any():
                break
            active = active[going]
            now, wanted, off = (planes.compress(going, axis=1) for planes in (now, wanted, off))
            probes, step = self._probed(now)
            slopes = (probes - (wanted + off)[:, None]) / step
            # A little of the plain matrix keeps a flat spot from being singular.
            change = _solve_each(slopes + 1e-4 * self._primaries[:, :, None], off)
            # Whole steps can hop to and fro across a kink for ever.
            now -= np.clip(change, -0.5, 0.5) * (1 if steps < 6 else 0.5)
        return share, miss

    def _nearest(self, XYZ: Planes, share: Planes) -> Planes:
        """Damped Gauss-Newton steps in CIELAB, with a channel held at its end while it pushes outwards."""
        wanted = XYZ_to_Lab(XYZ.T, self._white)
        best, least = share.copy(), np.full(len(wanted), np.inf)
        for _ in range(MOST_STEPS // 2):
            probes, step = self._probed(share)
            Lab = XYZ_to_Lab(np.hstack([self.light(share)[:, None], probes]).T, self._white)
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
    def _single(self) -> SingleInverse:
        return SingleInverse(self._model, self._drives)

    @cached_property
    def _to_white(self) -> Floats:
        """From XYZ above black to amounts of the primaries, of which white has 1 each."""
        return np.asarray(self._unmix / (self._unmix @ (self._white - self._model.black))[:, None])

    @cached_property
    def _table(self) -> "_Table":
        """Its lattice spans primaries just wide enough to hold the gamut, with white on its diagonal."""
        probes, black = self._model.light(nodes(TABLE_SIZE + 11).T.copy()), self._model.black
        above = probes - black[:, None]
        mixed = self._to_white @ above
        widening = max(float(np.max(-mixed / (mixed.sum(axis=0) + 0.003))), 0) + 0.002
        matrix = (np.eye(3) + widening) @ self._to_white
        matrix /= 1.002 * (matrix @ above).max()
        return _Table(self, self._drives, matrix, black, TABLE_SIZE, 4 * EXACT, probes)

    def _build_near_table(self, background: Triple, reach: float) -> "_Table":
        matrix = self._to_white * NEAR_CENTRE / reach
        corner = background - np.linalg.solve(matrix, np.full(3, NEAR_CENTRE))
        probes = np.linalg.solve(matrix, nodes(NEAR_SIZE + 7).T ** 2) + corner[:, None]
        return _Table(self, self._drives, matrix, corner, NEAR_SIZE, EXACT / 10, probes)

    @cached_property
    def _near_table(self) -> Callable[[Triple, float], "_Table"]:
        return lru_cache(32)(self._build_near_table)

    def _table_near(self, background: Floats, XYZ: Floats) -> "_Table | None":
        """A sample tells an image's reach. Any colour that then lies off the table is solved exactly."""
        wider = NEAR_REACHES[np.abs((XYZ[::101] - background) @ self._to_white.T).max() < NEAR_REACHES]
        return self._near_table(as_triple(background), wider[0]) if len(wider) else None


class _Table:
    """Shares on a lattice of colours, in single precision. `matrix @ (XYZ - corner)` is 0..1 on it."""

    def __init__(
        self,
        inverse: Inverse,
        drives: Floats,
        matrix: Floats,
        corner: Floats,
        size: int,
        tolerance: float,
        probes: Planes,
    ) -> None:
        """`tolerance` is for the nodes. Cells are tried at the `probes`."""
        colours = np.linalg.pinv(matrix) @ nodes(size).T ** 2 + corner[:, None]
        pieces = np.array_split(colours, colours.shape[1] // 2048, axis=1)
        shares = np.hstack(
            [inverse.newton(piece, inverse.first_guess(piece), tolerance)[0] for piece in pieces]
        )
        self._shares = shares.reshape(3, size, size, size).astype(np.float32)
        self._matrix, self._corner = matrix.astype(np.float32), corner.astype(np.float32)[:, None]
        self._drives = drives.astype(np.float32)
        share, cell, _ = self._look_up(probes.astype(np.float32))
        good = inverse.within(inverse.light(share.astype(float)) - probes, probes, TABLE_TOLERANCE)
        self._rough = np.bincount(cell[~good], minlength=size**3) > 0

    def _look_up(self, XYZ: Planes) -> tuple[Planes, Ints, Mask]:
        """The shares, the cell of each colour, and which colours lie off the lattice."""
        mixed = self._matrix @ (XYZ - self._corner)
        held = np.clip(mixed, 0, 1)
        share, cell = tetrahedral(self._shares, np.sqrt(held))
        return share, cell, (np.abs(mixed - held) > 1e-5).any(axis=0)

    def fill(self, XYZ: Floats, drive: Floats, fullest: float) -> tuple[Ints, Floats]:
        """Write the drive for each colour. Return the places and shares of those that need a closer look.

        A share of up to `fullest` passes for 1.
        """
        places, shares = [], []
        for start in range(0, len(XYZ), CHUNK):
            some = slice(start, start + CHUNK)
            share, cell, off = self._look_up(XYZ[some].T.astype(np.float32, order="C"))
            outside = ((share < -3e-5) | (share > fullest)).any(axis=0)
            doubtful = np.flatnonzero(off | outside | self._rough.take(cell))
            places.append(start + doubtful)
            shares.append(share.take(doubtful, axis=1))
            drive[some] = along_each(self._drives, np.sqrt(np.clip(share, 0, 1))).T
        return np.concatenate(places), np.hstack(shares, dtype=float)
