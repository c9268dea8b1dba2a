"""Setting readings aside, and saying what that changed."""

from dataclasses import dataclass
from pathlib import Path

from photopic.formats.report.section import unit_of
from photopic.formats.text.lines import Text, code_text, number, resume_advice, table, warning_lines, xyY_text
from photopic.measure.findings import assess, store_failure
from photopic.measure.record.model import Record
from photopic.measure.record.store import RecordWriter
from photopic.measure.results.comparison import behind_old_table
from photopic.measure.results.exclusion import marked, to_change
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError

USUAL_REASON = "excluded by hand"


def _levels(fit: Characterisation, unit: str) -> dict[str, float]:
    levels = {f"black, {unit}": float(fit.black[1]), f"white, {unit}": fit.white}
    for name, ramp in fit.ramps.items():
        levels[f"{name} residual (RMS), {unit}"] = ramp.residual
    return {**levels, "model's mean ΔE00": fit.gamut.quality.mean} if fit.gamut else levels


def _fits(old: Characterisation, new: Characterisation, unit: str) -> Text:
    before, after = _levels(old, unit), _levels(new, unit)
    rows = [[name, *(number(one.get(name), ".4g") for one in (before, after))] for name in before | after]
    yield from table("The new fit is stored", ["", "old", "new"], rows)
    rows = [
        [name, was.method, now.method, f"{behind_old_table(was.curve, now.curve).worst:+z.3f}"]
        for name, was in old.ramps.items()
        if (now := new.ramps.get(name))
    ]
    yield from table("Tables", ["", "old", "new", "largest change, % of range"], rows)
    lost = [f"{name} curve" for name in old.ramps if name not in new.ramps]
    if lost := lost + ["colour"] * (old.primaries is not None and new.primaries is None):
        yield from warning_lines(
            [f"The fit has lost its {', '.join(lost)}. --undo brings the readings back."]
        )


@dataclass(frozen=True)
class Excluded:
    path: Path
    old: Record
    new: Record
    changed: list[int]
    unchanged: list[int]  # they were as asked already
    undo: bool

    def _consequences(self) -> Text:
        old, new = self.old, self.new
        if not (old.fit and new.fit):
            yield from ["", f"The run has no fit yet. {resume_advice(self.path, new)}"] * (not old.scripted)
        elif new.fit is old.fit:
            yield "\nThe fit is unchanged, since it does not use these. Colours that were found stay too."
        else:
            yield from _fits(old.fit, new.fit, unit_of(new))
            known = assess(old).warnings
            yield from warning_lines(warning for warning in assess(new).warnings if warning not in known)
            yield (
                "\nEarlier exports, reports, verification and searches rest on the old fit. "
                "Run `photopic export` and `photopic report` again."
            )
        if new.linearity != old.linearity:
            yield "Linearity was scored again from the verification's readings. Nothing was measured anew."

    def lines(self) -> Text:
        old, undo = self.old, self.undo
        if same := ", ".join(map(str, self.unchanged)):
            yield f"{'Not' if undo else 'Already'} set aside, so left alone: {same}."
        reasons = (old if undo else self.new).set_aside
        rows = [
            [str(place), one.step, code_text(one.code(old.top)), xyY_text(one.xyY), reasons[place]]
            for place, one in ((place, old.readings[place]) for place in self.changed)
        ]
        header = ["reading", "step", "code", "x, y, Y", "was set aside as" if undo else "reason"]
        yield from table("Brought back" if undo else "Set aside, and kept in the record", header, rows)
        yield from self._consequences() if self.changed else ()


def exclude(path: Path, places: list[int], reason: str | None, *, undo: bool) -> Excluded:
    if undo and reason is not None:
        raise InputError("A reading that is brought back has no reason. Leave --reason or --undo out.")
    with RecordWriter(path) as writer:
        old = writer.record
        changed = to_change(old, places, undo=undo)
        if changed:
            why = "" if undo else " ".join((reason or "").split()) or USUAL_REASON
            writer.record = marked(old, changed, why)
            store_failure(writer.record)
            writer.checkpoint()
    return Excluded(path, old, writer.record, changed, sorted(set(places) - set(changed)), undo)
