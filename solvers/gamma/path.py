"""What may happen to a drive level on its way to the panel."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats

VIDEO_BLACK, VIDEO_WHITE = 16 / 255, 235 / 255  # of the limited range: ITU-R BT.709

# The ways to drop bits. Each takes a drive, its place among the fewer codes' bins, and their highest.
ROUNDINGS: tuple[Callable[[Floats, Floats, int], Floats], ...] = (
    lambda drive, _, top: np.round(drive * top),
    lambda drive, _, top: np.floor(drive * top + 1e-9),
    lambda _, bins, __: np.floor(bins),
    lambda _, bins, __: np.floor(bins + 0.5),
    lambda _, bins, __: np.round(bins),
)


@dataclass(frozen=True)
class SignalPath:
    """The default changes nothing."""

    low: float = 0.0  # the drive at which the panel's range starts
    high: float = 1.0  # and ends
    bits: int = 0  # that arrive, if some are dropped
    rounding: int = 0  # a place in `ROUNDINGS`
    dropped_first: bool = False  # in the cable, and not in the panel

    def _coarse(self, drive: Floats, top: int) -> Floats:
        if not self.bits:
            return drive
        fewer = 2**self.bits - 1
        bins = np.round(drive * top) * (fewer + 1) / (top + 1)
        return np.asarray(np.minimum(ROUNDINGS[self.rounding](drive, bins, fewer), fewer) / fewer)

    def level(self, drive: Floats, top: int) -> Floats:
        """What reaches the panel, on 0..1. `top` is the highest code that was sent.

        >>> (63 * SignalPath(bits=6, rounding=2).level(np.array([3, 4, 7, 255]) / 255, 255)).tolist()
        [0.0, 1.0, 1.0, 63.0]
        """
        sent = self._coarse(drive, top) if self.dropped_first else drive
        level = np.clip((sent - self.low) / (self.high - self.low), 0, 1)
        return level if self.dropped_first else self._coarse(level, top)

    @property
    def limited(self) -> bool:
        return self.low == VIDEO_BLACK
