"""Everything that a user must know before trusting a record's numbers, and the verdict that follows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from photopic.measure import trouble
from photopic.measure.measurements.catalogue import MEASUREMENTS
from photopic.measure.record.model import LOST, Record
from photopic.measure.results.analysis import fit_so_far
from photopic.measure.results.failure import FAILURE
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.finding import Finding
from photopic.solvers.words import counted

Verdict = Literal["fit", "care", "failed"]
VERDICTS = {"fit": "fit for use", "care": "use with care", "failed": "calibration failed"}  # for a title
# These say what a calibration is, not what went wrong with it, so they are no warnings.
LIMITS = ("by-eye", "unverified", "missed-target", "painter")
# What each cause also brings about. Beside it, those are not worth a finding unless they are graver.
EXPLAINS = {
    "limited-range": ("uneven-steps", "colour-model", "s-shaped"),
    "bit-depth": ("uneven-steps", "colour-model"),
    "clipped": ("s-shaped",),
    "uneven-steps": ("colour-model",),
    "memory": ("settling",),
    "noisy": ("colour-model", "under-range"),
    "unfinished": ("few-levels",),
}
# What noise can mimic, once it is bad enough to fail a calibration.
MIMICKED = ("bit-depth", "clipped", "uneven-steps", "not-monotonic", "s-shaped", *trouble.KINDS)
# Kinds that have one cause, however often they are seen.
RECURRING = (*trouble.KINDS, "outliers", "noisy", "unit")
WILD = 0.03  # a ramp's RMS residual, over its range. It judges format 1, which has no standard errors.
GRAVITY = {"note": 0, "care": 1, "failed": 2}
FAILED = "Do not rely on this calibration."
PASSED = "That was during the run, and no reading of that time is used."
UNFINISHED = Finding(
    "unfinished", "The run is not finished, so this fit rests on the readings so far.", "Let it finish."
)


def _of_the_fit(record: Record, fit: Characterisation) -> Iterator[Finding]:
    yield from fit.findings
    unjudged = [one for one in fit.ramps.values() if one.curve.error is None and record.origin != "by-eye"]
    if any(one.method != "model" and one.residual > WILD * one.curve.span for one in unjudged):
        yield Finding("noisy", "The readings scatter too widely for a table.", "Measure again.", "failed")
    if record.fit is None:
        yield UNFINISHED
    yield from filter(None, [fit.grey_finding()])


def _logged(record: Record) -> list[Finding]:
    """Trouble in mid-run is a note once it has passed."""
    found = record.warnings
    for event in reversed(record.events if record.status != "complete" else []):
        if event.kind in ("start", "continue"):
            break
        if event.finding in trouble.KINDS:
            return [replace(one, severity="care") if one == event.as_finding() else one for one in found]
    return found


def _as_one(found: list[Finding]) -> Finding:
    """Of the same kind. The gravest speaks for all, and the latest of those."""
    chosen = max(reversed(found), key=lambda one: GRAVITY[one.severity])
    if chosen.kind not in trouble.KINDS:
        return replace(chosen, message=" ".join(one.message for one in found))
    return replace(chosen, message=f"{chosen.message} {PASSED}") if chosen.severity == "note" else chosen


def one_for_each_cause(found: list[Finding]) -> list[Finding]:
    """The gravest come first."""
    merged = {
        kind: _as_one(same) for kind in RECURRING if (same := [one for one in found if one.kind == kind])
    }
    found = list(dict.fromkeys(merged.get(one.kind, one) for one in found))

    def explained(effect: Finding) -> bool:
        if effect.kind in MIMICKED and "noisy" in merged and merged["noisy"].severity == "failed":
            return True
        causes = (one for one in found if effect.kind in EXPLAINS.get(one.kind, ()))
        return any(GRAVITY[one.severity] >= GRAVITY[effect.severity] for one in causes)

    return sorted((one for one in found if not explained(one)), key=lambda one: -GRAVITY[one.severity])


def record_findings(record: Record, fit: Characterisation | None) -> list[Finding]:
    found = [*_logged(record), *(finding for one in MEASUREMENTS for finding in one.findings(record))]
    if record.painted:
        message = "It describes a painter's window, with whatever table was loaded there."
        advice = "Apply its table in front of that, not in its place, and prove it with `check --linear`."
        found.append(Finding("painter", message, advice, "note"))
    if lost := len(record.places(LOST)):
        message = f"{counted(lost, 'reading was', 'readings were')} damaged on the disk, and left out."
        advice = "Check the disk, or if this is a synced copy, let the sync finish."
        found.append(Finding("lost-readings", message, advice))
    return one_for_each_cause(found + list(_of_the_fit(record, fit) if fit else ()))


def warnings_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.kind not in LIMITS and finding.severity != "note"]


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
    def failures(self) -> list[Finding]:
        return [one for one in self.findings if one.severity == "failed"]

    @property
    def notes(self) -> list[Finding]:
        return [one for one in self.findings if one.kind not in LIMITS and one.severity == "note"]

    @property
    def headline(self) -> str:
        limits = [finding.message for finding in self.findings if finding.kind in LIMITS]
        count = len(self.warnings)
        warned = [f"It has {count} warning{'s' * (count > 1)}."] * bool(count)
        return {
            None: "There is no finished calibration to judge.",
            "failed": FAILED,
            "care": " ".join(["Use this calibration with care.", *limits, *warned]),
            "fit": " ".join(["This calibration is fit for use.", *limits]),
        }[self.verdict]


def _is_finished(record: Record) -> bool:
    return record.status == "complete" and record.fit is not None


def assess(record: Record, fit: Characterisation | None = None) -> Assessment:
    """`fit` is `fit_so_far`'s, if that is at hand."""
    return Assessment(record_findings(record, fit or fit_so_far(record)), _is_finished(record))


def assess_as_stored(record: Record) -> Assessment:
    """By what the run itself has found so far, which takes no fitting."""
    return Assessment(record_findings(record, record.fit), _is_finished(record))


def store_failure(record: Record) -> None:
    """For a record whose fit or verification has changed."""
    failures = assess(record).failures if record.fit else []
    record.results.set(FAILURE, " ".join([FAILED, *map(str, failures)]) if failures else None)
