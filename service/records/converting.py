"""Converting one colour, and perhaps measuring it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from photopic.formats.report.section import unit_of
from photopic.formats.text.cones import conversion_lines
from photopic.formats.text.lines import (
    Caution,
    Text,
    code_text,
    number,
    record_heading,
    table,
    warning_lines,
    xyY_text,
)
from photopic.formats.text.summary import failure_lines
from photopic.measure.cones.contrasts import search_settings
from photopic.measure.cones.conversion import ConeConversion, ConeConverter
from photopic.measure.cones.sources import Receptors
from photopic.measure.findings import UNFINISHED, Assessment, assess
from photopic.measure.measurements import linearity
from photopic.measure.measurements.aim import sees_patches
from photopic.measure.plan import Settings
from photopic.measure.record.model import Reading, Record
from photopic.measure.record.store import RecordWriter, open_record
from photopic.measure.results.analysis import current_fit
from photopic.measure.results.baseline import Baseline
from photopic.measure.results.conversion import Conversion, error_of, from_code, from_xyY
from photopic.measure.scheduler import BLACK, RunStopped
from photopic.service.caller import Caller
from photopic.service.flags import Flags, plan_again
from photopic.service.rig.reopening import count_towards, rig_findings, scheduled, unrecorded
from photopic.solvers.arrays import Code, Triple
from photopic.solvers.finding import Finding
from photopic.solvers.search.result import Target
from photopic.solvers.search.spaces import CONTRASTS


@dataclass(frozen=True)
class Converted:
    path: Path
    record: Record
    found: Conversion
    measured: Triple | None
    contrast: ConeConversion | None
    warnings: list[Finding]
    assessment: Assessment

    def lines(self) -> Text:
        found, unit = self.found, unit_of(self.record)
        yield from failure_lines(self.assessment)
        yield record_heading(self.path, self.record)
        if not found.in_gamut:
            yield Caution("OUT OF GAMUT: the display cannot show that colour. This is the nearest.")
        wanted, rows = found.target or found.predicted, []
        for name, xyY in {
            "wanted": found.target,
            "predicted": found.predicted,
            "measured": self.measured,
        }.items():
            if xyY:
                error = number(error_of(xyY, wanted), ".2f") + " (in Y alone)" * math.isnan(
                    xyY[0] + wanted[0]
                )
                rows.append([name, xyY_text(xyY), "" if xyY is wanted else error])
        header = ["", f"x, y, Y ({unit})", "error, %" * (len(rows) > 1)]
        yield from table(f"Code {code_text(found.code)}, shown through no gamma table", header, rows)
        yield from conversion_lines(self.contrast, unit) if self.contrast else ()
        yield from warning_lines(self.warnings)


def _measure(
    path: Path, baseline: Baseline, codes: list[Code], flags: Flags, caller: Caller
) -> tuple[dict[Code, Reading], list[Finding]]:
    """In the record's units. White comes first: it wakes a Minolta, and shows a changed rig."""
    record = baseline.record
    plan, patches = (
        plan_again(record, flags),
        dict.fromkeys([(record.top,) * 3, *[BLACK] * baseline.by_eye, *codes]),
    )
    with RecordWriter(path) as held, scheduled(plan, record, unrecorded(held), caller) as (scheduler, opened):
        count_towards(len(patches), scheduler, opened)
        read = scheduler.perform(lambda: {one: scheduler.measure(one, linearity.STEP) for one in patches})
        warnings = [*scheduler.record.warnings, *rig_findings(record, opened)]
    white = read[record.top, record.top, record.top].xyY[2]
    black = read[BLACK].xyY[2] if baseline.by_eye else 0.0  # by eye, black is the zero of the scale
    if not sees_patches(white, black):
        raise RunStopped(f"The meter does not see the patch: white reads {white:.4g} cd/m². Check its aim.")
    if record.relative:
        shares = {code: (*one.xyY[:2], (one.xyY[2] - black) / (white - black)) for code, one in read.items()}
        return {code: replace(read[code], xyY=xyY) for code, xyY in shares.items()}, warnings
    change = 100 * (white / baseline.white(summed=False) - 1) if baseline.knows_white else 0.0
    if abs(change) > baseline.tolerances.white:
        message = f"White reads {change:+.1f} % from the record's."
        warnings.append(Finding("changed", message, "`photopic check` says more."))
    return read, warnings


def _model_findings(baseline: Baseline, code: Code) -> Iterator[Finding]:
    fit = baseline.fit
    yield from fit.gamut.quality.findings() if fit.gamut else ()
    on_a_ramp = sum(level > 0 for level in code) <= 1 or (len(set(code)) == 1 and "grey" in fit.ramps)
    if not (baseline.knows_mixtures or on_a_ramp):
        message = "The record has too few mixed colours to test its model, so this may be far off."
        yield Finding("colour-model", message, "Prove it with --measure.")
    if not baseline.record.fit:
        yield UNFINISHED


def _cones(baseline: Baseline, wanted: Target | None, viewing: Settings | None) -> ConeConverter | None:
    """Contrasts are given where they are asked for, or rest on spectra."""
    record = baseline.record
    if wanted or viewing or (baseline.has_colour and Receptors(record, baseline.fit).has_spectra):
        return ConeConverter(baseline, search_settings(record, viewing))
    return None


def convert(
    path: Path, asked: Target | Code, rig: Flags | None, caller: Caller, viewing: Settings | None = None
) -> Converted:
    """With `rig`, which holds the flags for meter and screen, the code is measured too.

    A target is xyY or a contrast. `viewing` has any of the plan's background, field_degrees and age.
    """
    record = open_record(path)
    baseline = Baseline(record, current_fit(record))
    wanted = asked if isinstance(asked, Target) and asked.space in CONTRASTS else None
    cones = _cones(baseline, wanted, viewing)
    if not isinstance(asked, Target):
        found = from_code(baseline, asked)
    elif cones and wanted:
        found = from_code(baseline, cones.code_for(wanted))
    else:
        found = from_xyY(baseline, asked.values)
    codes = [cones.background, found.code] if cones else [found.code]
    read, warnings = _measure(path, baseline, codes, rig, caller) if rig else ({}, [])
    warnings += [*_model_findings(baseline, found.code), *(cones.findings if cones else ())]
    measured = read[found.code].xyY if read else None
    contrast = cones.describe(found.code, wanted, read) if cones else None
    return Converted(path, record, found, measured, contrast, warnings, assess(record, baseline.fit))
