"""What a record amounts to, in plain words."""

from dataclasses import dataclass

from photopic.formats.report.section import counted
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import POOR_LINEARITY
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.gamut.quality import FEWEST_MIXED, POOR, ROUGHLY_ADDITIVE

WILD = 0.03  # a ramp's RMS residual, over its range


@dataclass(frozen=True)
class Verdict:
    grade: str  # good, care or bad
    headline: str
    lines: list[str]


def channel_linearity(record: Record) -> float | None:
    """The worst channel's verified RMS distance from a line, in percent of its range."""
    channels = [found.rms for name, found in record.linearity.items() if name != "grey"]
    return max(channels or [found.rms for found in record.linearity.values()], default=None)


def _tables_line(record: Record) -> str:
    worst = channel_linearity(record)
    if record.origin == "by-eye":
        return "Its gamma tables rest on one person's matches. It gives no cd/m² and no colour."
    if worst is None:
        return "No meter has read the display through its gamma tables, so their linearity is a prediction."
    grey = f", and grey {record.linearity['grey'].rms:.2g} %" if "grey" in record.linearity else ""
    return f"Through its tables, the worst channel measured {worst:.2g} % of range from linear (RMS){grey}."


def _colour_line(record: Record, fit: Characterisation) -> list[str]:
    if fit.primaries is None or not fit.gamut:
        return [] if record.origin == "by-eye" else ["It gives luminance alone, and no codes for colours."]
    quality = fit.gamut.quality
    if quality.mixed < FEWEST_MIXED:
        return ["Too few mixed colours were measured to test its codes for colours."]
    how = "well" if quality.mean <= POOR else "only roughly"
    return [
        f"It predicts colours {how}: its mean error is {quality.mean:.2g} ΔE00, and about 1 is just visible."
    ]


def _additivity_line(fit: Characterisation) -> list[str]:
    excess = fit.gamut.quality.additivity if fit.gamut else None
    if excess is None or abs(excess) <= ROUGHLY_ADDITIVE:
        return []
    instead = " Use Photopic's codes or its 3D table for those." * (fit.primaries is not None)
    return [
        f"The channels miss adding up by as much as {abs(excess):.2g} %, so gamma tables and a matrix will "
        f"not give mixed colours.{instead}"
    ]


def _failure(record: Record, fit: Characterisation) -> str:
    check = record.results.get("contrast")
    if (channel_linearity(record) or 0) > POOR_LINEARITY or (check and not check["passed"]):
        return "it failed its check"
    measured = [ramp for ramp in fit.ramps.values() if ramp.method != "model" and record.origin != "by-eye"]
    return "its readings scatter too widely" * any(
        ramp.residual > WILD * ramp.curve.span for ramp in measured
    )


def verdict(record: Record, fit: Characterisation | None, warnings: list[str]) -> Verdict:
    unfinished = (
        "The run is still going." if record.status == "running" else "`photopic resume` goes on with the run."
    )
    if fit is None:
        return Verdict("bad", "There is no calibration yet.", [unfinished])
    lines = [_tables_line(record), *_colour_line(record, fit), *_additivity_line(fit)]
    missed = sum(search.outcome != "reached" for search in record.searches)
    if record.searches:
        lines.append(f"Targets reached: {len(record.searches) - missed} of {len(record.searches)}.")
    check, worst = record.results.get("contrast"), channel_linearity(record)
    if check:
        lines.append(f"It {'passed' if check['passed'] else 'failed'} a meter's check of contrast.")
    if record.status != "complete":
        return Verdict("bad", "This calibration is not finished.", [unfinished, *lines])
    if failure := _failure(record, fit):
        return Verdict("bad", f"Do not rely on this calibration: {failure}.", lines)
    if record.origin == "by-eye":
        return Verdict("care", "This is a calibration by eye: use it for relative luminance only.", lines)
    if warnings:
        return Verdict(
            "care", f"Use this calibration with care: it has {counted(len(warnings), 'warning')}.", lines
        )
    if missed:
        return Verdict("care", f"The calibration is sound, but it missed {counted(missed, 'target')}.", lines)
    if worst is None:
        return Verdict(
            "care", "No fault shows in these readings, but the calibration is not verified.", lines
        )
    return Verdict("good", "This calibration is fit for use.", lines)
