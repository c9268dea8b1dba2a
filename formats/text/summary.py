"""A record's state and results."""

from collections import Counter
from pathlib import Path

from photopic.formats.text.cones import SEARCHED_HEADER, searched_tables
from photopic.formats.text.lines import (
    Caution,
    Heading,
    Text,
    resume_advice,
    section,
    table,
    warning_lines,
    xyY_text,
)
from photopic.formats.writers.export import ORIGINS
from photopic.measure.findings import Assessment
from photopic.measure.measurements.catalogue import STEADINESS, sections
from photopic.measure.plan import check_plan
from photopic.measure.progress import ProgressCounter, state_of, why_waiting
from photopic.measure.record.model import Record
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.advice import smallest_contrasts
from photopic.solvers.contrast.bit_stealing import near_grey_doubt
from photopic.solvers.search.result import SearchResult


def resolution_lines(fit: Characterisation, bits: int) -> Text:
    steps = smallest_contrasts(fit, bits, (fit.white + float(fit.black[1])) / 2)
    listed = ", ".join(f"{name} {100 * step:.2g} %" for name, step in steps.items())
    yield from filter(None, [near_grey_doubt(fit, 2**bits - 1)])
    yield f"One step at half of white, as Michelson contrast: {listed}."
    smooth = "Noisy-bit has no steps. " * fit.knows_steps(2**bits - 1)
    yield f"{smooth}`photopic advise` compares these with the threshold for your stimulus."


def _fit(fit: Characterisation, relative: bool) -> Text:
    black, unit = fit.black[1], "of white" if relative else "cd/m²"
    ratio = f", contrast {fit.white / black:.0f}:1" if black >= 0.01 else ""
    if not relative:
        yield f"Black {black:.3g} cd/m², white {fit.white:.4g} cd/m²{ratio}"
    yield from ["", Heading("Fits")]
    for name, ramp in fit.ramps.items():
        gamma = f" (gamma {ramp.parameters['gamma']:.2f})" if "gamma" in ramp.parameters else ""
        yield f"  {name:<6}{ramp.curve.span:>7.4g} {unit}  {ramp.method}{gamma}: {ramp.reason}"
    yield from section("Model of the whole gamut", fit.gamut.quality.verdicts() if fit.gamut else ())


def _state(path: Path, record: Record) -> Text:
    if source := record.setup.get("source"):
        yield f"From {source['name']}, read as {source['kind']}. Meter: {record.setup['meter']['model']}"
        yield from (event.message for event in record.events if event.kind == "note")
    if state_of(record) == "running" and record.origin != "by-eye" and record.plan:
        now = ProgressCounter(check_plan(record.plan)).update(record)
        yield ", ".join(filter(None, [f"Now {now.activity}", f"{now.done} of {now.total}", now.time_left]))
    yield from filter(None, [why_waiting(record)])
    if record.status == "interrupted" and not record.scripted:
        yield resume_advice(path, record)


def _search_row(found: SearchResult) -> list[str]:
    code = "{:3d} {:3d} {:3d}".format(*found.code)
    return [
        found.name,
        xyY_text(found.target),
        code,
        f"{found.error:.2f}",
        str(found.readings),
        found.outcome,
    ]


def failure_lines(assessment: Assessment) -> Text:
    """What comes before all else that a failed calibration gives."""
    if assessment.failures:
        yield from [Caution(assessment.headline), *warning_lines(assessment.failures), ""]


def summary_lines(path: Path, record: Record, fit: Characterisation | None, assessment: Assessment) -> Text:
    failures = assessment.failures
    yield from failure_lines(assessment)
    yield Heading(f"{path}: {state_of(record)}, {len(record.readings)} readings ({ORIGINS[record.origin]})")
    yield from [] if failures else [(Caution if assessment.verdict == "care" else str)(assessment.headline)]
    yield from _state(path, record)
    yield from _fit(fit, record.relative) if fit else ()
    yield from section(
        "Linearity measured through the new table (% of range, meter noise included)",
        (
            f"{name:<6} RMS {found.rms:.3f}, worst {found.worst:.3f}, at {found.levels} levels"
            for name, found in record.linearity.items()
        ),
    )
    title = "Colours (error: the length of the percent errors in x, y and Y)"
    header = ["name", "x, y, Y", "code", "error", "readings", "outcome"]
    yield from table(title, header, list(map(_search_row, record.searches)))
    for title, rows in searched_tables(record).items():
        yield from table(title, SEARCHED_HEADER, rows)
    results, kinds = sections(record), Counter(event.kind for event in record.events)
    if record.set_aside or kinds["fault"] or kinds["suspend"]:
        results.setdefault(STEADINESS, []).append(
            f"{kinds['fault']} fault(s) and {kinds['suspend']} suspension(s) were met. "
            f"{len(record.set_aside)} reading(s) are set aside, and no result uses them."
        )
    for heading, lines in results.items():
        yield from section(heading, lines)
    yield from section(
        "Contrast resolution", resolution_lines(fit, record.bits) if fit and not failures else ()
    )
    yield from [""] * bool(assessment.notes or assessment.warnings)
    yield from (f"Note: {note}" for note in assessment.notes)
    yield from warning_lines(one for one in assessment.warnings if one not in failures)
    yield from [Caution(assessment.headline)] if failures else ()  # the top has scrolled away by now
