"""A record in memory."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Self

import numpy as np

from photopic.drivers.meter import NO_VALUE, Quality
from photopic.drivers.screens.stimulus import Bitmap
from photopic.measure.record.format_1 import from_format_1
from photopic.measure.record.results import Results
from photopic.solvers.arrays import Code, Triple, as_code
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.finding import Finding, Severity
from photopic.solvers.gamma.linearity import Linearity
from photopic.solvers.samples import Samples
from photopic.solvers.search.result import SearchResult, Target
from photopic.solvers.spectra import Spectrum


class Step(str):
    """Why a reading was taken. Each measurement names its own, and a record stores the names."""


LOST = Step("lost")  # of what holds the place of a reading that the disk damaged


@dataclass(frozen=True, slots=True)
class Reading:
    """Raw, and never changed."""

    drive: Triple  # 0..1
    xyY: Triple  # Y in cd/m²; NaN for what the meter did not give
    quality: Quality
    step: Step
    time: float = math.nan  # seconds since 1970
    reply: bytes = b""
    target: int = -1  # for a search, the target's place in the record
    uncorrected: Triple = NO_VALUE  # the meter's own xyY, where a correction was applied
    stimulus: str = ""  # its layout as JSON, if that is known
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
    # A warning is of a finding, and its message ends with the advice.
    finding: str = ""
    severity: Severity = "care"
    advice: str = ""

    @classmethod
    def of(cls, said: str | Finding, time: float = math.nan) -> Self:
        """A note, or a warning."""
        if isinstance(said, str):
            return cls(time, "note", said)
        return cls(time, "warning", str(said), said.kind, said.severity, said.advice)

    def as_finding(self) -> Finding:
        if not self.finding:
            return from_format_1(self.message)
        return Finding(self.finding, self.message.removesuffix(f" {self.advice}"), self.advice, self.severity)


class Retired(StrEnum):
    """Why sound readings are set aside when their measurement is done again. Records store these."""

    CHECK = "of an earlier check"
    TEST = "of an earlier test"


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
    images: list[Bitmap] = field(default_factory=list)
    # The rest is derived from the readings, and stored so that loading needs no refit.
    fit: Characterisation | None = None
    linearity: dict[str, Linearity] = field(default_factory=dict)
    results: Results = field(default_factory=Results)

    @property
    def top(self) -> int:
        return (1 << self.bits) - 1

    @property
    def scripted(self) -> bool:
        """Whether it holds a script's own readings, and so no run."""
        return "script" in self.setup

    @property
    def painted(self) -> bool:
        """Whether a user's painter drew its stimuli."""
        return self.origin == "measured" and "painter" in self.setup.get("screen", {})

    @property
    def painted_remotely(self) -> bool:
        return self.painted and "remote" in self.setup["screen"]

    @property
    def warnings(self) -> list[Finding]:
        """Those that were logged, each once."""
        logged = (event.as_finding() for event in self.events if event.kind == "warning")
        return list({finding.message: finding for finding in logged}.values())

    @property
    def set_aside(self) -> dict[int, str]:
        """The places of the marked readings, each with its reason."""
        latest = {mark.reading: mark.reason for mark in self.marks}
        return {place: reason for place, reason in latest.items() if reason}

    @property
    def suspect(self) -> list[int]:
        """The places of those that were set aside for a fault of their own."""
        return [place for place, reason in self.set_aside.items() if reason not in list(Retired)]

    def retire(self, why: Retired, *steps: Step) -> None:
        self.marks += [Mark(place, why.value) for place in self.places(*steps)]

    def places(self, *steps: Step) -> list[int]:
        """Of the readings of some steps, less those set aside."""
        aside = self.set_aside
        return [i for i, reading in enumerate(self.readings) if reading.step in steps and i not in aside]

    def in_steps(self, *steps: Step) -> list[Reading]:
        return [self.readings[place] for place in self.places(*steps)]


def as_samples(readings: Iterable[Reading]) -> Samples:
    """The readings that have a luminance."""
    usable = [reading.usable for reading in readings if math.isfinite(reading.luminance)]
    drive = np.array([reading.drive for reading in usable], dtype=float).reshape(-1, 3)
    return Samples(drive, xyY_to_XYZ(np.array([reading.xyY for reading in usable]).reshape(-1, 3)))
