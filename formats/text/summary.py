"""A record's state and results."""

import math
from collections import Counter
from pathlib import Path

from photopic.formats.text.advice import next_step
from photopic.formats.text.cones import SEARCHED_HEADER, searched_tables
from photopic.formats.text.gamma import gamma_lines, method_text
from photopic.formats.text.lines import (
    Caution,
    Heading,
    Text,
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
from photopic.solvers.words import counted


def resolution_lines(fit: Characterisation, bits: int) -> Text:
    steps = smallest_contrasts(fit, bits, (fit.white + float(fit.black[1])) / 2)
    listed = ", ".join(f"{name} {100 * step:.2g} %" for name, step in steps.items())
    yield from filter(None, [near_grey_doubt(fit, 2**bits - 1)])
    yield f"One step at half of white, as Michelson contrast: {listed}."
    smooth = "Noisy-bit has no steps. " * fit.knows_steps(2**bits - 1)
    yield f"{smooth}`photopic advise` compares these with the threshold for your stimulus."


def _figures(record: Record, fit: Characterisation) -> Text:
    """What people ask for first."""
    black = fit.black[1]
    ratio = f", contrast {fit.white / black:.0f}:1" if black >= 0.01 else ""
    if not record.relative:
        yield f"Black {black:.3g} cd/m², white {fit.white:.4g} cd/m²{ratio}"
    yield from gamma_lines(record, fit)


def _fits(fit: Characterisation, relative: bool) -> Text:
    unit, said = "of white" if relative else "cd/m²", ""
    for name, ramp in fit.ramps.items():
        how = f"{method_text(ramp)}: {ramp.reason}"
        yield f"{name:<6}{ramp.curve.span:>7.4g} {unit}  {'likewise' if how == said else how}"
        said = how


def _state(path: Path, record: Record) -> Text:
    count = f", {counted(len(record.readings), 'reading')}" * bool(record.readings)
    yield Heading(f"{path}: {state_of(record)}{count} ({ORIGINS[record.origin]})")
    if state_of(record) == "running" and record.origin != "by-eye" and record.plan:
        now = ProgressCounter(check_plan(record.plan)).update(record)
        yield ", ".join(filter(None, [f"Now {now.activity}", f"{now.done} of {now.total}", now.time_left]))
    yield from filter(None, [why_waiting(record), next_step(path, record)])


def _source(record: Record) -> Text:
    if source := record.setup.get("source"):
        meter = record.setup["meter"]["model"]
        yield f"From {source['name']}, read as {source['kind']}." + f" Meter: {meter}" * (meter != "unknown")
        # Only the import's own notes have no time. The others are of later measuring.
        yield from (one.message for one in record.events if one.kind == "note" and math.isnan(one.time))


def _mishaps(record: Record) -> Text:
    kinds = Counter(event.kind for event in record.events)
    counts = {"fault": kinds["fault"], "suspension": kinds["suspend"]}
    if met := [counted(count, noun) for noun, count in counts.items() if count]:
        yield f"The run met {' and '.join(met)}."
    if record.set_aside:
        yield f"Set aside, and in no result: {counted(len(record.set_aside), 'reading')}."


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
    yield from (
        [] if failures else [(Caution if assessment.verdict == "care" else Heading)(assessment.headline)]
    )
    yield from _state(path, record)
    yield from _figures(record, fit) if fit else ()
    yield from section("Source", _source(record))
    if fit:
        yield from section("Fits", _fits(fit, record.relative))
        yield from section("Model of the whole gamut", fit.gamut.quality.verdicts() if fit.gamut else ())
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
    results = sections(record)
    results.setdefault(STEADINESS, []).extend(_mishaps(record))
    for heading, lines in results.items():
        yield from section(heading, lines)
    if fit and record.fit and not failures:  # a provisional fit does not know the steps
        yield from section("Contrast resolution", resolution_lines(fit, record.bits))
    yield from [""] * bool(assessment.notes or assessment.warnings)
    yield from (f"Note: {note}" for note in assessment.notes)
    yield from warning_lines(one for one in assessment.warnings if one not in failures)
    yield from [Caution(assessment.headline)] if failures else ()  # the top has scrolled away by now
