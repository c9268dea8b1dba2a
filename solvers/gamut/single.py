"""Newton's method for one colour, on plain floats: numpy's overhead would be most of a trial loop's wait.

It evaluates the same tables in the same way as `model` and `lattice`, and a test holds the two together.
"""

from collections.abc import Sequence

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.gamut.model import NEAR_GREY, GamutModel

MOST_STEPS = 6


def _between(table: Sequence[float], position: float) -> float:
    scaled = position * (len(table) - 1)
    below = min(int(scaled), len(table) - 2)
    return table[below] + (table[below + 1] - table[below]) * (scaled - below)


class SingleInverse:
    def __init__(self, model: GamutModel, drives: Floats) -> None:
        self._drives = drives.tolist()
        self._channels = model.channels.tolist()
        self._grey = model.grey.tolist()
        self._black, self._size = model.black.tolist(), model.interaction.shape[1]
        self._interaction = [np.ascontiguousarray(plane).ravel().data for plane in model.interaction]

    def drive(self, share: Sequence[float]) -> list[float]:
        return [_between(table, part**0.5) for table, part in zip(self._drives, share, strict=True)]

    def light(self, drive: Sequence[float]) -> list[float]:
        size, first, edges = self._size, 0, []
        for level, stride in zip(drive, (size * size, size, 1), strict=True):
            scaled = level * (size - 1)
            below = min(int(scaled), size - 2)
            first += below * stride
            edges.append(((scaled * scaled - below * below) / (2 * below + 1), stride))
        (least, short), (middle, medium), (most, long) = sorted(edges)
        second, third, last = first + long, first + long + medium, first + long + medium + short
        red, green, blue = drive
        grey, nearness = (max(drive) + min(drive)) / 2, 1 - (max(drive) - min(drive)) / NEAR_GREY
        return [
            black
            + _between(alone[0], red)
            + _between(alone[1], green)
            + _between(alone[2], blue)
            + cube[first] * (1 - most)
            + cube[second] * (most - middle)
            + cube[third] * (middle - least)
            + cube[last] * least
            + (nearness * _between(greys, grey) if nearness > 0 else 0)
            for black, alone, cube, greys in zip(
                self._black, self._channels, self._interaction, self._grey, strict=True
            )
        ]

    def solve(self, XYZ: Floats, start: Floats, allowed: Floats) -> list[float] | None:
        """The drive, from a first guess at the shares. None if the colour is not plainly in gamut."""
        share = start.tolist()
        for _ in range(MOST_STEPS):
            share = [min(max(part, 0.0), 1.0) for part in share]
            drive = self.drive(share)
            light = np.array(self.light(drive))
            if (np.abs(light - XYZ) <= allowed).all():
                return drive
            steps = [(1e-6 + 1e-3 * part) * (-1 if part > 0.5 else 1) for part in share]
            moved = self.drive([part + step for part, step in zip(share, steps, strict=True)])
            probes = [self.light([*drive[:i], moved[i], *drive[i + 1 :]]) for i in range(3)]
            try:
                share = (share - np.linalg.solve((probes - light).T / steps, light - XYZ)).tolist()
            except np.linalg.LinAlgError:
                break
        return None
