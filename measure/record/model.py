"""A record in memory."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from photopic.drivers.meter import Quality
from photopic.solvers.arrays import Code, Triple, as_code
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.gamma.linearity import Linearity
from photopic.solvers.samples import Samples
from photopic.solvers.search.result import SearchResult, Target


@dataclass(frozen=True, slots=True)
class Reading:
    """Raw, and never changed."""

    drive: Triple  # 0..1
    xyY: Triple  # Y in cd/m²; NaN for what the meter did not give
    quality: Quality = Quality.OK
    step: str = "ramp"
    time: float = math.nan  # seconds since 1970
    reply: bytes = b""
    target: int = -1  # for a search, the target's place in the record

    def code(self, top: int) -> Code:
        return as_code(np.multiply(self.drive, top))


@dataclass(frozen=True)
class Event:
    time: float
    kind: str  # note, warning or stop
    message: str


@dataclass
class Record:
    origin: str  # measured, virtual or imported
    created: str  # ISO 8601
    bits: int = 8
    status: str = "running"  # running, interrupted or complete
    setup: dict[str, Any] = field(default_factory=dict)
    plan: dict[str, Any] = field(default_factory=dict)
    targets: list[Target] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    searches: list[SearchResult] = field(default_factory=list)
    # The rest is derived from the readings, and stored so that loading needs no refit.
    fit: Characterisation | None = None
    linearity: dict[str, Linearity] = field(default_factory=dict)

    @property
    def top(self) -> int:
        return (1 << self.bits) - 1

    def in_steps(self, *steps: str) -> list[Reading]:
        return [reading for reading in self.readings if reading.step in steps]


def as_samples(readings: Iterable[Reading]) -> Samples:
    """The readings that have a luminance."""
    usable = [reading for reading in readings if math.isfinite(reading.xyY[2])]
    drive = np.array([reading.drive for reading in usable], dtype=float).reshape(-1, 3)
    return Samples(drive, xyY_to_XYZ(np.array([reading.xyY for reading in usable]).reshape(-1, 3)))
