"""Everything that a user must know before trusting a record's numbers, and the verdict that follows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from photopic.measure.measurements.catalogue import MEASUREMENTS
from photopic.measure.record.model import LOST, Record
from photopic.measure.results.analysis import fit_so_far
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.finding import Finding

Verdict = Literal["fit", "care", "failed"]
# These say what a calibration is, not what went wrong with it, so they are no warnings.
LIMITS = ("by-eye", "unverified", "missed-target", "painter")
WILD = 0.03  # a ramp's RMS residual, over its range
UNFINISHED = Finding(
    "unfinished", "The run is not finished, so this fit rests on the readings so far.", "Let it finish."
)


def _of_the_fit(record: Record, fit: Characterisation) -> Iterator[Finding]:
    yield from fit.findings
    measured = [ramp for ramp in fit.ramps.values() if ramp.method != "model" and record.origin != "by-eye"]
    if record.fit and any(ramp.residual > WILD * ramp.curve.span for ramp in measured):
        yield Finding("scatter", "The readings scatter too widely for a table.", "Measure again.", "failed")
    if record.fit is None:
        yield UNFINISHED
    yield from filter(None, [fit.grey_finding()])


def record_findings(record: Record, fit: Characterisation | None) -> list[Finding]:
    found = [*record.warnings, *(finding for one in MEASUREMENTS for finding in one.findings(record))]
    if record.painted:
        message = "It describes a painter's window, with whatever table was loaded there."
        found.append(
            Finding("painter", message, "Apply its table in front of that, not in its place.", "note")
        )
    if lost := len(record.places(LOST)):
        message = f"{lost} reading(s) were damaged on the disk, and are left out."
        found.append(Finding("lost-readings", message, "Check the disk."))
    return found + list(_of_the_fit(record, fit) if fit else ())


def warnings_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.kind not in LIMITS]


@dataclass(frozen=True)
class Assessment:
    findings: list[Finding]
    finished: bool = True

    @property
    def verdict(self) -> Verdict | None:
        """None while there is nothing to judge."""
        severities = {finding.severity for finding in self.findings}
        if "failed" in severities:
            return "failed"
        return None if not self.finished else "care" if "care" in severities else "fit"

    @property
    def warnings(self) -> list[Finding]:
        return warnings_among(self.findings)

    @property
    def headline(self) -> str:
        limits = [finding.message for finding in self.findings if finding.kind in LIMITS]
        warned = [f"It has {len(self.warnings)} warning(s)."] * bool(self.warnings)
        return {
            None: "There is no finished calibration to judge.",
            "failed": "Do not rely on this calibration.",
            "care": " ".join(["Use this calibration with care.", *limits, *warned]),
            "fit": " ".join(["This calibration is fit for use.", *limits]),
        }[self.verdict]


def assess(record: Record, fit: Characterisation | None = None) -> Assessment:
    """`fit` is `fit_so_far`'s, if that is at hand."""
    finished = record.status == "complete" and record.fit is not None
    return Assessment(record_findings(record, fit or fit_so_far(record)), finished)
