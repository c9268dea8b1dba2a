"""The video ramp: the graphics card's table between a pixel's code and the cable."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Ramp = NDArray[np.uint16]  # (3, slots): red, green and blue, from 0 to TOP
TOP = 65535


class DesktopError(OSError):
    """The window system cannot do what was asked. The message is a clause that says why."""


class VideoCard(Protocol):
    """The ramps of one desktop, by the system's names for its screens."""

    desktop: str  # tells this desktop from the computer's others

    def find(self, screen: dict[str, Any]) -> list[str]:
        """Every screen that fits Qt's description. There are several if they cannot be told apart."""

    def read(self, name: str) -> Ramp: ...

    def write(self, name: str, ramp: Ramp) -> None:
        """May fail without saying so: only reading back tells."""

    def close(self) -> None:
        return  # on most systems nothing stays open between calls


def identity(slots: int) -> Ramp:
    """
    >>> identity(4)[0].tolist()
    [0, 21845, 43690, 65535]
    """
    return np.tile(np.linspace(0, TOP, slots).round().astype(np.uint16), (3, 1))


def resampled(ramp: Ramp, slots: int) -> Ramp:
    old, new = np.linspace(0, 1, ramp.shape[1]), np.linspace(0, 1, slots)
    return np.array([np.interp(new, old, channel) for channel in ramp]).round().astype(np.uint16)


def alike(found: Ramp, wanted: Ramp) -> bool:
    """Equal, but for the low bits that a card with an 8-bit or a 10-bit table drops."""
    wanted = resampled(wanted, found.shape[1])
    return bool(np.abs(found.astype(int) - wanted).max() <= 64 or np.array_equal(found, wanted & 0xFF00))


def is_identity(ramp: Ramp) -> bool:
    return alike(ramp, identity(ramp.shape[1]))


def load(card: VideoCard, name: str, ramp: Ramp) -> Ramp:
    """Set a ramp, and return it as the card holds it."""
    failure = DesktopError("the graphics driver did not take it")
    try:
        card.write(name, resampled(ramp, card.read(name).shape[1]))
    except DesktopError as refusal:  # no matter, if that ramp is there already
        failure = refusal
    found = card.read(name)
    if not alike(found, ramp):
        raise failure
    return found
