"""What a display test found. This module loads no more than a script that uses a calibration needs."""

from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from photopic.measure.record.model import Record
from photopic.measure.record.results import ResultKey
from photopic.solvers.display_tests.estimate import Estimate, Outcome

Name = Literal["area", "surround", "depth", "pixels", "hold"]
NAMES: tuple[Name, ...] = get_args(Name)


@dataclass(frozen=True)
class Series:
    name: str
    x: list[float]
    y: list[float]


@dataclass(frozen=True)
class Tested:
    figure: float | None
    standard_error: float | None
    unit: str
    outcome: Outcome
    message: str  # what was seen
    series: list[Series] = field(default_factory=list)  # for its plot
    brief: bool = False  # from the few readings of a `standard` run
    safe_level: float | None = None  # area: the highest drive at which it does not matter
    added_light: Estimate | None = None  # surround: in % of white

    @classmethod
    def of(cls, found: Estimate, outcome: Outcome, message: str, series: list[Series]) -> "Tested":
        return cls(abs(found.value), found.error, "%", outcome, message, series)

    @classmethod
    def untold(cls, why: str) -> "Tested":
        return cls(None, None, "%", "cannot-tell", why)

    def doubted(self, why: str) -> "Tested":
        return replace(self, outcome="cannot-tell", message=f"{self.message} {why}")

    @property
    def failed(self) -> bool:
        return self.outcome in ("marginal", "poor")

    @property
    def figure_text(self) -> str:
        if self.figure is None:
            return "-"
        if self.unit == "%":
            return str(Estimate(self.figure, self.standard_error or 0.0))
        return f"{self.figure:g} {self.unit}" + " or more" * bool(self.standard_error)


RESULT = ResultKey("tests", dict[str, Tested])
EARLIER = ResultKey("earlier_tests", list[dict[str, Tested]])
NOTES = ResultKey("test_notes", str)  # the display's settings, as noted for the tests


def current(record: Record) -> dict[str, Tested]:
    return record.results.get(RESULT) or {}


def of(record: Record) -> dict[str, Tested]:
    """The latest of each. One that is being done again stands until that is finished, as it may never be."""
    each = [*(record.results.get(EARLIER) or []), current(record)]
    found = {name: one for results in each for name, one in results.items()}
    return {name: found[name] for name in NAMES if name in found}


def store(record: Record, name: str, found: Tested) -> None:
    record.results.set(RESULT, {**current(record), name: found})


def dither_doubt(record: Record) -> str | None:
    """Why noisy-bit may not give the mean luminance that it is asked for."""
    found, doubts = of(record), []
    if (pixels := found.get("pixels")) and pixels.failed:
        doubts.append(f"its pixels are not independent (a fine pattern is off by {pixels.figure_text})")
    if (depth := found.get("depth")) and depth.failed:
        doubts.append(f"only {depth.figure_text} arrive, so its steps are coarser than its codes")
    if (area := found.get("area")) and area.failed and not area.brief:
        doubts.append(f"its light depends on how much is lit (by {area.figure_text})")
    if not doubts:
        return None
    return f"Noisy-bit may be off on this display: {'; '.join(doubts)}. Prove the stimulus with a meter."
