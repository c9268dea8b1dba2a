"""A record in memory."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from photopic.drivers.meter import NO_VALUE, Quality
from photopic.solvers.arrays import Code, Triple, as_code
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.gamma.linearity import Linearity
from photopic.solvers.samples import Samples
from photopic.solvers.search.result import SearchResult, Target
from photopic.solvers.spectra import Spectrum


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
    uncorrected: Triple = NO_VALUE  # the meter's own xyY, where a correction was applied
    spectrum: Spectrum | None = None

    @property
    def luminance(self) -> float:
        """What was too dark for the meter counts as no light."""
        return 0.0 if self.quality is Quality.UNDER_RANGE else self.xyY[2]

    @property
    def usable(self) -> "Reading":
        """As procedures and fits take it."""
        return replace(self, xyY=(math.nan, math.nan, 0.0)) if self.quality is Quality.UNDER_RANGE else self

    def code(self, top: int) -> Code:
        return as_code(np.multiply(self.drive, top))


@dataclass(frozen=True)
class Event:
    time: float
    kind: str  # start, note, warning, fault, pause, suspend, continue or stop
    message: str


@dataclass(frozen=True)
class Mark:
    """Sets a reading aside. It stays in the record, and no result uses it."""

    reading: int  # its place in the record
    reason: str  # empty to take an earlier mark away


@dataclass(frozen=True)
class Answer:
    """What a person answered in a task by eye."""

    time: float
    task: str
    value: str  # JSON


@dataclass
class Record:
    origin: str  # measured, virtual, imported or by-eye
    created: str  # ISO 8601
    bits: int = 8
    status: str = "running"  # running, interrupted or complete
    relative: bool = False  # luminance is a share of white, not cd/m²
    setup: dict[str, Any] = field(default_factory=dict)
    plan: dict[str, Any] = field(default_factory=dict)
    targets: list[Target] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    searches: list[SearchResult] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    # The rest is derived from the readings, and stored so that loading needs no refit.
    fit: Characterisation | None = None
    linearity: dict[str, Linearity] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)  # of further steps, by name; each fits JSON

    @property
    def top(self) -> int:
        return (1 << self.bits) - 1

    @property
    def set_aside(self) -> dict[int, str]:
        """The places of the marked readings, each with its reason."""
        latest = {mark.reading: mark.reason for mark in self.marks}
        return {place: reason for place, reason in latest.items() if reason}

    def places(self, *steps: str) -> list[int]:
        """Of the readings of some steps, less those set aside."""
        aside = self.set_aside
        return [i for i, reading in enumerate(self.readings) if reading.step in steps and i not in aside]

    def in_steps(self, *steps: str) -> list[Reading]:
        return [self.readings[place] for place in self.places(*steps)]


def as_samples(readings: Iterable[Reading]) -> Samples:
    """The readings that have a luminance."""
    usable = [reading.usable for reading in readings if math.isfinite(reading.luminance)]
    drive = np.array([reading.drive for reading in usable], dtype=float).reshape(-1, 3)
    return Samples(drive, xyY_to_XYZ(np.array([reading.xyY for reading in usable]).reshape(-1, 3)))
