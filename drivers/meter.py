"""What every meter gives the scheduler."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NoReturn, Protocol

from photopic.solvers.arrays import Triple
from photopic.solvers.colorimetry import CD_PER_FOOTLAMBERT
from photopic.solvers.spectra import Spectrum

NO_VALUE: Triple = (math.nan, math.nan, math.nan)
CD_PER_UNIT = {"cd/m2": 1.0, "fL": CD_PER_FOOTLAMBERT}
LOWEST_NOISE = -0.5  # cd/m². Noise takes a dark reading below zero, but not this far.


class Quality(StrEnum):
    """How far a reading can be used.

    Attributes:
        OK: Within the meter's range.
        DIM: Below its rated range. Y is usable, and x and y are rough.
        NO_CHROMA: Y is usable, and the meter refused x and y.
        UNDER_RANGE: Too dark for the meter to give any number.
        OVER_RANGE: Too bright for it to give any number.
    """

    OK = "ok"
    DIM = "dim"
    NO_CHROMA = "no-chroma"
    UNDER_RANGE = "under-range"
    OVER_RANGE = "over-range"


@dataclass(frozen=True)
class Measurement:
    """What a driver's `read` returns.

    Attributes:
        xyY: x, y, and Y in cd/m². What the meter did not give is NaN.
        quality: How far it can be used.
        reply: The meter's bytes, as they came.
        spectrum: A spectroradiometer's, and otherwise None.
        uncorrected: The meter's own xyY, where a correction was applied. A driver leaves it out.
    """

    xyY: Triple
    quality: Quality
    reply: bytes
    spectrum: Spectrum | None = None
    uncorrected: Triple = NO_VALUE


class MeterError(Exception):
    """The meter gave no reading. The message names the cause and the fix."""


class NoReply(MeterError):
    """Nothing came in time. Photopic asks again."""


class GarbledReply(MeterError):
    """What came was cut short or made no sense. Photopic asks again."""


class Disconnected(MeterError):
    """The port cannot be opened, or has gone. Photopic reopens the meter, as after any OSError."""


class MeterFault(MeterError):
    """Asking again will not help, as with a flat battery. The run stops, and keeps its readings."""


class TakeBack(Exception):
    """The person who types the readings withdraws the last one."""


class Meter(Protocol):
    def open(self) -> dict[str, str]:
        """Connect and set the meter up. Returns what the record should note about it."""

    def read(self) -> Measurement: ...

    def close(self) -> None:
        """Never fails, and may be called at any time."""


def nobody_there(request: str) -> NoReturn:
    raise MeterFault(f"The meter needs a hand: {request} Start or resume in a terminal, where this is asked.")


@dataclass(frozen=True)
class MeterOptions:
    port: str | None = None
    unit: str = "cd/m2"  # for meters whose replies do not tell
    rtscts: bool = False
    refresh: float | None = None  # the display's, in Hz
    display_type: str | None = None  # spotread's letter
    ask: Callable[[str], None] = nobody_there  # returns once a person has done what it says
    warn: Callable[[str], None] = lambda _: None  # tells whoever is there
    entry: Callable[[str], str] = nobody_there  # shows a prompt, and returns the line that a person types
    screen_hertz: Callable[[], float | None] = lambda: None  # as the system gives it, once the window is up


def whole_frame_rate(hertz: float, highest: float) -> float:
    """The highest rate that a meter takes whose period is a whole number of the display's frames."""
    return hertz / math.ceil(hertz / highest)


def nonsense(meter: str, reply: bytes) -> GarbledReply:
    return GarbledReply(f"The {meter}'s reply makes no sense: {reply[:60]!r}.")


def from_luminance(Y: float, reply: bytes, quality: Quality = Quality.OK) -> Measurement:
    """A reading with no chromaticity. One that noise has taken to zero or below is a dim 0."""
    if not math.isfinite(Y):
        raise nonsense("meter", reply)
    if Y < LOWEST_NOISE:
        raise GarbledReply(f"The meter reads {Y:.4g} cd/m², which no light can be. Zero it in the dark.")
    return Measurement((math.nan, math.nan, max(0.0, Y)), quality if Y > 0 else Quality.DIM, reply)


def from_xyY(xyY: Triple, reply: bytes, quality: Quality = Quality.OK) -> Measurement:
    """A colorimeter's reading. It loses a chromaticity that no light has, as happens in the dark."""
    x, y, Y = xyY
    # Red lies on x + y = 1, so noise takes it a little beyond.
    if quality is not Quality.NO_CHROMA and 0 < x < 1 and 0 < y < 1 and x + y < 1.05 and 0 < Y < math.inf:
        return Measurement(xyY, quality, reply)
    return from_luminance(Y, reply, Quality.NO_CHROMA if quality is Quality.OK else quality)


def from_XYZ(XYZ: Triple, reply: bytes, quality: Quality = Quality.OK) -> Measurement:
    X, Y, Z = XYZ
    total = X + Y + Z
    if not math.isfinite(total):
        raise nonsense("meter", reply)
    return from_xyY((X / total, Y / total, Y) if total > 0 else (math.nan, math.nan, Y), reply, quality)
