"""What changed between two records. Whatever either record does not know is left out, and said to be."""

from dataclasses import dataclass, field

import numpy as np

from photopic.measure.display_tests import result
from photopic.measure.display_tests.result import Tested
from photopic.measure.findings import record_findings, warnings_among
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import current_fit
from photopic.measure.results.baseline import LINEARITY_BY_EYE, Baseline, Tolerances
from photopic.measure.results.setup_differences import SetupDifference, setup_differences, unrecorded_parts
from photopic.solvers.arrays import Code, Floats, as_code, rms
from photopic.solvers.colorimetry import XYZ_to_uv, XYZ_to_xyY, delta_E00, xyY_to_XYZ
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import Curve
from photopic.solvers.gamut.lattice import nodes
from photopic.solvers.samples import AXES, CHANNELS
from photopic.solvers.search.result import SearchResult

MEAN_WITHIN, WORST_WITHIN = 1.0, 3.0  # ΔE00

DARKEST = 0.01  # cd/m²: a darker black is mostly the meter's noise, and gives no contrast ratio
STEPS = 9  # of each channel, over the gamut


@dataclass(frozen=True)
class Change:
    old: float
    new: float
    percent: float | None  # None from zero


@dataclass(frozen=True)
class CurveChange:
    """How far from linear the new curve is behind the old table, in % of its range."""

    rms: float
    worst: float  # with its sign: above 0 is too bright
    at: float  # the table's input, 0..1, where it is worst


@dataclass(frozen=True)
class ColourShift:
    old: list[float]  # x, y
    new: list[float]
    delta_uv: float


@dataclass(frozen=True)
class GamutChange:
    """ΔE00 between what the two models give for the same codes, beside the old white."""

    mean: float
    worst: float
    worst_code: Code  # at the old record's depth
    over: str  # "the gamut", or "the ramps" if a record has no mixed colours


@dataclass(frozen=True)
class CodeNow:
    name: str
    code: Code
    then: list[float]  # xyY as measured
    now: list[float | None]  # xyY as the new record predicts it; None for what it cannot
    delta_E00: float | None


@dataclass(frozen=True)
class TestedBoth:
    """A display test in each record, or None where it was not done."""

    old: Tested | None
    new: Tested | None


@dataclass
class Comparison:
    outcome: str = "unknown"  # same, changed or unknown
    verdict: str = ""
    luminance: dict[str, Change] = field(default_factory=dict)  # cd/m²; the channels are above black
    black_shift: float | None = None  # of black's share of white, in % of white
    contrast: Change | None = None
    curves: dict[str, CurveChange] = field(default_factory=dict)
    chromaticity: dict[str, ColourShift] = field(default_factory=dict)
    gamut: GamutChange | None = None
    codes: list[CodeNow] = field(default_factory=list)
    tests: dict[str, TestedBoth] = field(default_factory=dict)
    setup: list[SetupDifference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what limits the comparison
    warnings: list[str] = field(default_factory=list)  # the records' own


def change(old: float, new: float) -> Change:
    """
    >>> change(80.0, 60.0)
    Change(old=80.0, new=60.0, percent=-25.0)
    """
    return Change(float(old), float(new), float(100 * (new / old - 1)) if old > 0 else None)


def behind_old_table(old: Curve, new: Curve) -> CurveChange:
    wanted = np.linspace(0, 1, 256)
    departure = 100 * (new(old.inverse(wanted)) / new.span - wanted)
    worst = np.abs(departure).argmax()
    return CurveChange(rms(departure), float(departure[worst]), float(wanted[worst]))


def _compare_luminance(old: Baseline, new: Baseline, found: Comparison) -> None:
    absolute = not (old.record.relative or new.record.relative)
    summed = not (old.knows_white and new.knows_white)
    channels = old.fit.has_channels and new.fit.has_channels
    blacks = [float(side.fit.black[1]) for side in (old, new)] if old.knows_black and new.knows_black else []
    whites = [side.white(summed) for side in (old, new)] if channels or not summed else []
    if absolute:
        spans = {
            name: [side.fit.curves[i].span for side in (old, new)]
            for i, name in enumerate(CHANNELS * channels)
            if name in old.fit.channels
        }
        levels = {"black": blacks, "white": whites, **spans}
        found.luminance = {name: change(*pair) for name, pair in levels.items() if pair}
    else:
        found.notes.append("A record is in relative luminance, so a brighter or dimmer display goes unseen.")
    if blacks and whites:
        found.black_shift = 100 * (blacks[1] / whites[1] - blacks[0] / whites[0])
    if blacks and whites and min(blacks) >= (DARKEST if absolute else DARKEST / 100):
        found.contrast = change(*np.divide(whites, blacks))
    if not blacks:
        found.notes.append("A record has no measure of black, so black and contrast are not compared.")
    if summed:
        how = "is taken as the sum of the channels in both" if channels else "is not compared"
        found.notes.append(f"A record has no measure of white, so white {how}.")


def _shift(old: Floats, new: Floats) -> ColourShift:
    distance = float(np.linalg.norm(XYZ_to_uv(new) - XYZ_to_uv(old)))
    return ColourShift(XYZ_to_xyY(old)[:2].tolist(), XYZ_to_xyY(new)[:2].tolist(), distance)


def _compare_colour(old: Baseline, new: Baseline, found: Comparison) -> None:
    assert old.fit.primaries is not None
    assert new.fit.primaries is not None
    white, new_white = (side.white_XYZ(not (old.knows_white and new.knows_white)) for side in (old, new))
    primaries = map(_shift, old.fit.primaries, new.fit.primaries)
    found.chromaticity = {"white": _shift(white, new_white), **dict(zip(CHANNELS, primaries, strict=True))}
    if old.knows_mixtures and new.knows_mixtures:
        drive, over = nodes(STEPS), "the gamut"
    else:
        levels = np.linspace(0, 1, 4 * STEPS)[:, None]
        drive, over = np.concatenate([levels * AXES[name] for name in found.curves]), "the ramps"
        found.notes.append("A record has too few mixed colours, so ΔE00 is taken along the ramps alone.")
    scale = white[1] / new_white[1] if old.record.relative or new.record.relative else 1.0
    difference = delta_E00(old.fit.predict(drive), scale * new.fit.predict(drive), white)
    worst = as_code(drive[difference.argmax()] * old.record.top)
    found.gamut = GamutChange(float(difference.mean()), float(difference.max()), worst, over)


def _code_now(search: SearchResult, top: int, new: Baseline) -> CodeNow:
    drive, then = np.divide(search.code, top), list(search.measured)
    if not new.has_colour:
        known = new.fit.has_channels or np.ptp(drive) == 0
        Y = float(new.fit.luminance(drive)) if known else None
        return CodeNow(search.name, search.code, then, [None, None, Y], None)
    XYZ = new.fit.predict(drive)
    difference = float(delta_E00(xyY_to_XYZ(then), XYZ, new.fit.predict(np.ones(3))))
    return CodeNow(search.name, search.code, then, XYZ_to_xyY(XYZ).tolist(), difference)


def _compare_codes(old: Baseline, new: Baseline, found: Comparison) -> None:
    if old.record.relative or new.record.relative:
        found.notes.append("Without cd/m² in both records, what the found codes show now is not known.")
        return
    found.codes = [_code_now(search, old.record.top, new) for search in old.record.searches]
    if not new.fit.has_channels:
        found.notes.append("The new record has only grey, so it cannot say what other codes show now.")
        return
    basis = "model, and includes its error" if new.knows_mixtures else "ramps, as if the channels added up"
    found.notes.append(f"What the codes show now is not measured: it comes from the new record's {basis}.")


def _differ(old: Tested, new: Tested) -> bool:
    """In their outcome, and by more than chance."""
    if old.outcome == new.outcome or "cannot-tell" in (old.outcome, new.outcome) or old.brief != new.brief:
        return False
    error = np.hypot(old.standard_error or 0, new.standard_error or 0)
    return bool(abs((old.figure or 0) - (new.figure or 0)) > 3 * error)


def _changes(found: Comparison, within: Tolerances) -> list[str]:
    """Each that passes its tolerance, in words."""
    changes = []
    lights = {name: level.percent or 0 for name, level in found.luminance.items() if name != "black"}
    beyond = [name for name, percent in lights.items() if abs(percent) > within.white]
    for name in ["white"] if "white" in beyond else beyond:
        changes.append(f"{name} is {abs(lights[name]):.1f} % {'brighter' if lights[name] > 0 else 'dimmer'}")
    if found.black_shift is not None and abs(found.black_shift) > within.black:
        changes.append("the black level has moved")
    name = max(found.curves, key=lambda name: abs(found.curves[name].worst))
    if (worst := abs(found.curves[name].worst)) > within.linearity:
        changes.append(f"the old table leaves {name} up to {worst:.1f} % from linear")
    if moved := [name for name, shift in found.chromaticity.items() if shift.delta_uv > within.chromaticity]:
        changes.append(f"the chromaticity of {', '.join(moved)} has moved")
    if found.gamut and (found.gamut.mean > MEAN_WITHIN or found.gamut.worst > WORST_WITHIN):
        changes.append(f"colours differ by ΔE00 {found.gamut.mean:.1f}, at worst {found.gamut.worst:.1f}")
    for name, both in found.tests.items():
        if both.old and both.new and _differ(both.old, both.new):
            changes.append(f"the test of {name} was {both.old.outcome}, and is {both.new.outcome}")
    return changes


def _is_noisy(side: Baseline) -> bool:
    residual = max(100 * ramp.residual / ramp.curve.span for ramp in side.fit.ramps.values())
    return residual > side.tolerances.linearity / 5


def _judge(old: Baseline, new: Baseline, found: Comparison) -> None:
    by_eye = old.by_eye or new.by_eye
    if changes := _changes(found, (old if old.by_eye else new).tolerances):
        found.outcome, found.verdict = "changed", f"Changed: {'; '.join(changes)}."
    else:
        seen = {"luminance": found.luminance, "colour": found.gamut}
        shapes = "the curves' shapes" if len(found.curves) > 1 else "the grey curve's shape"
        compared = ", ".join([shapes, *(name for name, known in seen.items() if known)])
        found.outcome, found.verdict = "same", f"No change beyond the tolerances in: {compared}."
        if unseen := [name for name, known in seen.items() if not known]:
            found.verdict += f" Not compared: {', '.join(unseen)}."
    if by_eye:
        found.verdict += f" By eye, a curve must move {LINEARITY_BY_EYE:g} % to count."
    parts = dict.fromkeys(one.part for one in found.setup if one.part not in ("notes", "origin"))
    if changes and parts:
        found.verdict += f" The set-up differs too ({', '.join(parts)}), which may be the cause."
    if changes and (_is_noisy(old) or _is_noisy(new)):
        found.verdict += " A record's readings scatter enough to cause a small change by chance."
    if not (old.record.fit and new.record.fit):
        found.verdict += " A run is not finished, so this is provisional."
    if "virtual" in (old.record.origin, new.record.origin):
        found.verdict += " A virtual display's record is not a real measurement."


def _side(which: str, record: Record, found: Comparison) -> Baseline | None:
    try:
        fit = current_fit(record)
    except InputError as error:
        found.verdict = f"Cannot tell: the {which} record has no calibration. {error}"
        return None
    return Baseline(record, fit)


def _warnings(old: Baseline, new: Baseline) -> list[str]:
    before, after = (warnings_among(record_findings(side.record, side.fit)) for side in (old, new))
    whose = {(True, True): "both records", (True, False): "the old record", (False, True): "the new record"}
    return [f"In {whose[text in before, text in after]}: {text}" for text in dict.fromkeys(before + after)]


def compare(old_record: Record, new_record: Record) -> Comparison:
    found = Comparison(setup=setup_differences(old_record, new_record))
    before, after = result.of(old_record), result.of(new_record)
    found.tests = {name: TestedBoth(before.get(name), after.get(name)) for name in before | after}
    if unrecorded := unrecorded_parts(old_record, new_record):
        found.notes.append(f"Not in both records, so perhaps different: {', '.join(unrecorded)}.")
    old, new = _side("old", old_record, found), _side("new", new_record, found)
    if not (old and new):
        return found
    found.warnings = _warnings(old, new)
    shared = [name for name in AXES if name in old.fit.ramps and name in new.fit.ramps]
    if not shared:
        found.verdict = "Cannot tell: one record has only grey, and the other only the channels."
        return found
    found.curves = {
        name: behind_old_table(old.fit.ramps[name].curve, new.fit.ramps[name].curve) for name in shared
    }
    if alone := [name for name in AXES if (name in old.fit.ramps) != (name in new.fit.ramps)]:
        found.notes.append(f"Only one record has the curve of {', '.join(alone)}.")
    _compare_luminance(old, new, found)
    if old.has_colour and new.has_colour:
        _compare_colour(old, new, found)
    else:
        found.notes.append("A record has no colour, so white point, primaries and ΔE00 are not compared.")
    if old_record.searches:
        _compare_codes(old, new, found)
    _judge(old, new, found)
    return found
