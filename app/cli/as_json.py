"""What `--json` prints. Scripts rely on these keys."""

from dataclasses import asdict

from photopic.formats.writers.check_history import history_path
from photopic.measure.display_tests import result as display_tests
from photopic.measure.display_tests.result import dither_doubt
from photopic.measure.findings import Assessment
from photopic.measure.measurements.colour_search import searched_contrasts
from photopic.measure.progress import state_of
from photopic.measure.results.conversion import error_of
from photopic.service.records.advising import Advised
from photopic.service.records.checking import CheckResult
from photopic.service.records.converting import Converted
from photopic.service.records.uniformity import Mapped
from photopic.service.records.viewing import Compared, Summary


def _judged(assessment: Assessment) -> dict[str, object]:
    return {"verdict": assessment.verdict, "findings": assessment.findings}


def of_summary(summary: Summary) -> dict[str, object]:
    record, fit = summary.record, summary.fit
    ramps = fit.ramps if fit else {}
    return {
        "status": record.status,
        "state": state_of(record),
        **{name: getattr(record, name) for name in ("origin", "created", "bits", "relative")},
        "readings": len(record.readings),
        "set_aside": len(record.set_aside),
        "black": fit and float(fit.black[1]),
        "white": fit and fit.white,
        "fits": {name: {"method": ramp.method, "reason": ramp.reason} for name, ramp in ramps.items()},
        "model": fit and fit.gamut and fit.gamut.quality,
        "linearity": record.linearity,
        "searches": record.searches,
        "searched_contrasts": searched_contrasts(record),
        **record.results.document,
        "tests": display_tests.of(record),
        "warnings": list(map(str, summary.assessment.warnings)),
        **_judged(summary.assessment),
    }


def of_check(result: CheckResult) -> dict[str, object]:
    found, keys = result.found, ("kind", "of", "change", "tolerance", "limit", "passed")
    return {
        "passed": found.passed,
        "origin": result.record.origin,
        "white": found.white,
        "black": found.black,
        "figures": [{key: getattr(one, key) for key in keys} for one in found.figures],
        "readings": [{"code": one.code(result.plan.screen.top), "xyY": one.xyY} for one in result.readings],
        "notes": found.notes,
        "warnings": list(map(str, result.warnings)),
        "history": str(history_path(result.path)),
        **_judged(result.assessment),
    }


def of_comparisons(result: Compared) -> dict[str, object]:
    return {"old": result.old, "comparisons": [{"new": new, **asdict(found)} for new, found in result.later]}


def of_conversion(result: Converted) -> dict[str, object]:
    found, measured, record = result.found, result.measured, result.record
    read = (
        {"measured": measured, "error": error_of(measured, found.target or found.predicted)}
        if measured
        else {}
    )
    about = {
        "origin": record.origin,
        "relative": record.relative,
        "warnings": list(map(str, [*result.assessment.failures, *result.warnings])),
    }
    return {**asdict(found), **read, **about, **({"contrast": result.contrast} if result.contrast else {})}


def of_uniformity(result: Mapped) -> dict[str, object]:
    return {"origin": result.record.origin, **asdict(result.found)}


def of_advice(result: Advised) -> dict[str, object]:
    about = {"origin": result.summary.record.origin, "pixels_per_degree": result.pixels_per_degree}
    doubts = filter(None, [dither_doubt(result.summary.record), *result.summary.assessment.warnings])
    return {**about, **asdict(result.advice), "warnings": list(map(str, doubts))}
