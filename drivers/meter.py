"""What every meter gives the scheduler."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

from photopic.solvers.arrays import Triple
from photopic.solvers.spectra import Spectrum

NO_VALUE: Triple = (math.nan, math.nan, math.nan)


class Quality(StrEnum):
    OK = "ok"
    DIM = "dim"  # under the meter's range: Y is usable, and x and y are rough
    NO_CHROMA = "no-chroma"  # Y is usable, and the meter refused x and y
    OVER_RANGE = "over-range"  # no number


@dataclass(frozen=True)
class Measurement:
    xyY: Triple  # Y in cd/m²; NaN for what the meter did not give
    quality: Quality
    reply: bytes  # as it came
    spectrum: Spectrum | None = None
    uncorrected: Triple = NO_VALUE  # the meter's own xyY, where a correction was applied


class MeterError(Exception):
    """The meter gave no reading. The message names the cause and the fix."""


class NoReply(MeterError):
    """Nothing came in time."""


class GarbledReply(MeterError):
    """What came was cut short or made no sense."""


class Disconnected(MeterError):
    """The port cannot be opened, or has gone."""


class MeterFault(MeterError):
    """The meter reports something that asking again will not cure, such as a flat battery."""


class TakeBack(Exception):
    """The person who types the readings withdraws the last one."""


class Meter(Protocol):
    def open(self) -> dict[str, str]:
        """Connect and set the meter up. Returns what the record should note about it."""

    def read(self) -> Measurement: ...

    def close(self) -> None:
        """Never fails, and may be called at any time."""
