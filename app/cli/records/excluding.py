"""Setting readings aside, and saying what that changed."""

import shlex
from pathlib import Path

from photopic.cli.figures import code_text, number, print_table, xyY_text
from photopic.cli.terminal import out, print_warnings
from photopic.measure.record.model import Record
from photopic.measure.record.store import RecordWriter
from photopic.measure.results.analysis import record_warnings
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


def _print_fits(old: Characterisation, new: Characterisation, unit: str) -> None:
    before, after = _levels(old, unit), _levels(new, unit)
    rows = [[name, *(number(one.get(name), ".4g") for one in (before, after))] for name in before | after]
    print_table("The new fit is stored", ["", "old", "new"], rows)
    rows = [
        [name, was.method, now.method, f"{behind_old_table(was.curve, now.curve).worst:+.3f}"]
        for name, was in old.ramps.items()
        if (now := new.ramps.get(name))
    ]
    print_table("Tables", ["", "old", "new", "largest change, % of range"], rows)
    lost = [f"{name} curve" for name in old.ramps if name not in new.ramps]
    lost += ["colour"] * (old.primaries is not None and new.primaries is None)
    if lost:
        print_warnings([f"The fit has lost its {', '.join(lost)}. --undo brings the readings back."])


def _print_consequences(path: Path, old: Record, new: Record) -> None:
    if not (old.fit and new.fit):
        out.print(f"\nThe run has no fit yet. Go on with: photopic resume {shlex.quote(path.as_posix())}")
    elif new.fit is old.fit:
        out.print("\nThe fit is unchanged, since it does not use these. Colours that were found stay too.")
    else:
        _print_fits(old.fit, new.fit, "share of white" if new.relative else "cd/m²")
        known = record_warnings(old, old.fit)
        print_warnings([warning for warning in record_warnings(new, new.fit) if warning not in known])
        out.print(
            "\nEarlier exports, reports, verification and searches rest on the old fit. "
            "Run `photopic export` and `photopic report` again."
        )
    if new.linearity != old.linearity:
        out.print("Linearity was scored again from the verification's readings. Nothing was measured anew.")


def exclude(path: Path, places: list[int], reason: str | None, *, undo: bool) -> None:
    if undo and reason is not None:
        raise InputError("A reading that is brought back has no reason. Leave --reason or --undo out.")
    with RecordWriter(path) as writer:
        old = writer.record
        changed = to_change(old, places, undo=undo)
        if changed:
            why = "" if undo else " ".join((reason or "").split()) or USUAL_REASON
            writer.record = marked(old, changed, why)
            writer.checkpoint()
    if same := sorted(set(places) - set(changed)):
        out.print(f"{'Not' if undo else 'Already'} set aside, so left alone: {', '.join(map(str, same))}.")
    if changed:
        reasons = (old if undo else writer.record).set_aside
        rows = [
            [str(place), one.step, code_text(one.code(old.top)), xyY_text(one.xyY), reasons[place]]
            for place, one in ((place, old.readings[place]) for place in changed)
        ]
        title = "Brought back" if undo else "Set aside, and kept in the record"
        print_table(
            title, ["reading", "step", "code", "x, y, Y", "was set aside as" if undo else "reason"], rows
        )
        _print_consequences(path, old, writer.record)
