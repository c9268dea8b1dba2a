"""Converting one colour, and perhaps measuring it."""

import math
from dataclasses import asdict
from pathlib import Path

from photopic.cli.figures import code_text, number, print_json, print_table, xyY_text
from photopic.cli.rig.revisiting import plan_again, rig_warnings, scheduled
from photopic.cli.terminal import out, print_warnings
from photopic.formats.writers.export import ORIGINS
from photopic.measure.plan import Settings
from photopic.measure.procedures.opening import sees_patches
from photopic.measure.record.store import open_record
from photopic.measure.record.visit import Visit
from photopic.measure.results.analysis import current_fit
from photopic.measure.results.baseline import Baseline
from photopic.measure.results.conversion import Conversion, error_of, from_code, from_xyY
from photopic.measure.scheduler import BLACK, RunStopped
from photopic.solvers.arrays import Code, Triple
from photopic.solvers.errors import InputError


def _measure(
    path: Path, baseline: Baseline, code: Code, flags: Settings, as_json: bool
) -> tuple[Triple, list[str]]:
    """In the record's units. White comes first: it wakes a Minolta, and shows a changed rig."""
    record = baseline.record
    plan = plan_again(record, flags)
    patches = dict.fromkeys([(record.top,) * 3, *[BLACK] * baseline.by_eye, code])
    with Visit(path) as visit, scheduled(plan, record, visit, as_json=as_json) as (scheduler, opened):
        read = scheduler.perform(lambda: {one: scheduler.measure(one, "verify").xyY for one in patches})
        warnings = rig_warnings(record, opened, visit.record.events)
    (x, y, Y), white = read[code], read[record.top, record.top, record.top][2]
    black = read[BLACK][2] if baseline.by_eye else 0.0  # by eye, black is the zero of the scale
    if not sees_patches(white, black):
        raise RunStopped(f"The meter does not see the patch: white reads {white:.4g} cd/m². Check its aim.")
    if record.relative:
        return (x, y, (Y - black) / (white - black)), warnings
    change = 100 * (white / baseline.white(summed=False) - 1) if baseline.knows_white else 0.0
    if abs(change) > baseline.tolerances.white:
        warnings.append(f"White reads {change:+.1f} % from the record's. `photopic check` says more.")
    return (x, y, Y), warnings


def _model_warnings(baseline: Baseline, code: Code) -> list[str]:
    fit = baseline.fit
    warnings = fit.gamut.quality.warnings() if fit.gamut else []
    on_a_ramp = sum(level > 0 for level in code) <= 1 or (len(set(code)) == 1 and "grey" in fit.ramps)
    if not (baseline.knows_mixtures or on_a_ramp):
        warnings.append("The record has too few mixed colours to test its model, so this may be far off.")
    if not baseline.record.fit:
        warnings.append("The run is not finished, so this rests on the readings so far.")
    return warnings


def _print(found: Conversion, measured: Triple | None, relative: bool) -> None:
    if not found.in_gamut:
        out.print("OUT OF GAMUT: the display cannot show that colour. This is the nearest.", style="yellow")
    wanted, rows = found.target or found.predicted, []
    for name, xyY in {"wanted": found.target, "predicted": found.predicted, "measured": measured}.items():
        if xyY:
            alone = " (in Y alone)" * math.isnan(xyY[0] + wanted[0])
            rows.append(
                [name, xyY_text(xyY), "" if xyY is wanted else number(error_of(xyY, wanted), ".2f") + alone]
            )
    header = ["", f"x, y, Y ({'share of white' if relative else 'cd/m²'})", "error, %" * (len(rows) > 1)]
    print_table(f"Code {code_text(found.code)}, shown through no gamma table", header, rows)


def convert(
    path: Path, xyY: Triple | None, code: Code | None, rig: Settings | None, *, as_json: bool
) -> None:
    """With `rig`, which holds the flags for meter and screen, the code is measured too."""
    record = open_record(path)
    baseline = Baseline(record, current_fit(record))
    if xyY and not code:
        found = from_xyY(baseline, xyY)
    elif code and not xyY:
        found = from_code(baseline, code)
    else:
        raise InputError("Give one of --xyY X Y LUM and --code R G B.")
    measured, warnings = _measure(path, baseline, found.code, rig, as_json) if rig else (None, [])
    warnings += _model_warnings(baseline, found.code)
    if as_json:
        read = {"measured": measured, "error": error_of(measured, xyY or found.predicted)} if measured else {}
        about = {"origin": record.origin, "relative": record.relative, "warnings": warnings}
        print_json({**asdict(found), **read, **about})
        return
    out.print(f"{path} ({ORIGINS[record.origin]})", style="bold")
    _print(found, measured, record.relative)
    print_warnings(warnings)
