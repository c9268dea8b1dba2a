"""A display in cone excitations, and contrasts about a background."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.cones.responses import Responses
from photopic.solvers.errors import InputError
from photopic.solvers.gamut.inverse import Inverse

LUMINOUS_CONES = np.array([0.68990272, 0.34832189])  # V(λ) from L and M: CIE 170-2:2015
DIMMEST = 1e-6  # of white, for a background
STEPS, ROUNDS = 64, 4  # of the search for the largest contrast


def DKL_axes(background: Floats) -> Floats:
    """Rows: the cone contrasts of one unit of luminance, L-M and S, on a background's L, M and S.

    Each has a pooled cone contrast of 1 (Brainard 1996), as in Psychtoolbox's ComputeDKL_M. Luminance raises
    all cones alike, and L-M raises L and lowers M at constant luminance.

    >>> (np.array([3**0.5, 0.0, 1.0]) @ DKL_axes(np.ones(3))).round(6).tolist()
    [1.0, 1.0, 2.0]
    """
    L, M = LUMINOUS_CONES * background[:2]
    axes = np.array([[1, 1, 1], [M, -L, 0], [0, 0, 1]])
    return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))


def check_background(background: Floats, white: Floats) -> None:
    if not np.all(background > DIMMEST * white):
        raise InputError("That background gives a cone no light, so it has no contrasts. Make it brighter.")


class ConeDisplay:
    """The model of the gamut, bent so that cones are a matrix of its XYZ. Its own inverse then serves."""

    def __init__(self, cones: Responses) -> None:
        self.responses, self.to_XYZ, model = cones, np.linalg.inv(cones.matrix), cones.model
        bent = model.interaction
        if cones.departure is not None:
            bent = (bent + np.tensordot(self.to_XYZ.T, cones.departure, 1)).astype(bent.dtype)
        # What is added on R = G = B alone would put luminance into every chromatic step away from grey.
        self.model = replace(model, interaction=bent, grey=0 * model.grey, grey_codes=None)

    @cached_property
    def inverse(self) -> Inverse:
        return Inverse(self.model)

    def cones(self) -> "Coordinates":
        return Coordinates(self, np.zeros(3), np.eye(3))

    def contrast(self, background: Floats) -> "Coordinates":
        """`background` is L, M and S."""
        check_background(background, self.cones().of_drive(np.ones(3)))
        return Coordinates(self, background, np.diag(background))

    def DKL(self, background: Floats) -> "Coordinates":
        return Coordinates(self, background, DKL_axes(background) @ self.contrast(background).axes)


class Coordinates:
    """Values (..., 3) that stand for the cone excitations `origin + values @ axes`."""

    def __init__(self, display: ConeDisplay, origin: Floats, axes: Floats) -> None:
        self.origin, self.axes, self._display = origin, axes, display
        self._zero = (origin - display.responses.offset) @ display.to_XYZ
        self._to_XYZ = axes @ display.to_XYZ
        self._from_XYZ = np.linalg.inv(self._to_XYZ)

    def _XYZ(self, values: Floats) -> Floats:
        XYZ = values.reshape(-1, 3) @ self._to_XYZ
        XYZ += self._zero
        return XYZ.reshape(values.shape)

    def of_drive(self, drive: Floats) -> Floats:
        return (self._display.model.predict(drive) - self._zero) @ self._from_XYZ

    def solve(self, values: Floats) -> tuple[Floats, Mask]:
        """The drives, and which are in the gamut. The others are those of the nearest colours."""
        return self._display.inverse.solve(self._XYZ(values), self._zero if self.origin.any() else None)

    def shown(self, values: Floats) -> Floats:
        """The drives. Clipping would change a colour's direction, so one beyond the gamut is refused."""
        drive, inside = self.solve(values)
        if inside.all():
            return drive
        beyond = values[~inside]
        worst = beyond[np.linalg.norm(beyond, axis=1).argmax()]
        which = f"{len(beyond)} of {inside.size} colours, such as " * (inside.size > 1)
        advice = "Lower its luminance or saturation."
        if self.origin.any():
            most = np.floor(1000 * self.limit(worst)) / 1000
            advice = f"That direction reaches {most:g} times as far on this background. Lower the contrast."
        colour = ", ".join(f"{value:.4g}" for value in worst)
        raise InputError(f"This display cannot show {which}({colour}). {advice}")

    def light(self, values: Floats) -> Floats:
        """The XYZ that a meter would read, also a little beyond the gamut."""
        added = self._display.responses.beyond_matrix(self.solve(values)[0])
        return (self.origin + values @ self.axes - added) @ self._display.to_XYZ

    def limit(self, direction: Floats) -> float:
        """The largest k for which the display shows all from 0 to k times `direction`."""
        inverse, step = self._display.inverse, direction @ self._to_XYZ
        low, high = 0.0, 2 * float(np.linalg.norm(self._display.model.white) / np.linalg.norm(step))
        for _ in range(ROUNDS):
            k = np.linspace(low, high, STEPS + 1)
            held = np.append(inverse.holds(self._XYZ(np.outer(k[1:-1], direction))), False).argmin()
            low, high = k[held], k[held + 1]
        return float(low)

    def symmetric_limit(self, direction: Floats) -> float:
        return min(self.limit(direction), self.limit(-direction))
