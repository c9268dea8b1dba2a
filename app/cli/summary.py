"""A record's state and results, for people and as JSON."""

import shlex
from collections import Counter
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from rich.table import Table

from photopic.cli.figures import print_json
from photopic.cli.terminal import out, print_warnings
from photopic.formats.writers.export import ORIGINS
from photopic.measure.plan import check_plan
from photopic.measure.procedures.uniformity import uniformity_lines
from photopic.measure.progress import ProgressCounter, state_of
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import current_fit, record_warnings
from photopic.measure.results.drift import drift_lines
from photopic.measure.results.vision_summary import vision_sections
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError


def _fit_so_far(record: Record) -> Characterisation | None:
    with suppress(InputError):
        return current_fit(record, gamut=False)
    return None


def _warnings(record: Record, fit: Characterisation | None) -> list[str]:
    grey = fit and fit.grey_warning()
    return record_warnings(record, fit) + ([grey] if grey else [])


def print_summary_as_json(record: Record) -> None:
    fit = _fit_so_far(record)
    summary = {
        "status": record.status,
        "state": state_of(record),
        "origin": record.origin,
        "created": record.created,
        "bits": record.bits,
        "relative": record.relative,
        "readings": len(record.readings),
        "set_aside": len(record.set_aside),
        "black": fit and float(fit.black[1]),
        "white": fit and fit.white,
        "fits": {name: {"method": ramp.method, "reason": ramp.reason} for name, ramp in fit.ramps.items()}
        if fit
        else {},
        "model": fit and fit.gamut and asdict(fit.gamut.quality),
        "linearity": {name: asdict(found) for name, found in record.linearity.items()},
        "searches": [asdict(found) for found in record.searches],
        **record.results,
        "warnings": _warnings(record, fit),
    }
    print_json(summary)


def _print_fit(fit: Characterisation, relative: bool) -> None:
    black, unit = fit.black[1], "of white" if relative else "cd/m²"
    contrast = f", contrast {fit.white / black:.0f}:1" if black >= 0.01 else ""
    if not relative:
        out.print(f"Black {black:.3g} cd/m², white {fit.white:.4g} cd/m²{contrast}")
    out.print("\nFits", style="bold")
    for name, ramp in fit.ramps.items():
        gamma = f" (gamma {ramp.parameters['gamma']:.2f})" if "gamma" in ramp.parameters else ""
        out.print(f"  {name:<6}{ramp.curve.span:>7.4g} {unit}  {ramp.method}{gamma}: {ramp.reason}")
    if fit.gamut:
        out.print("\nModel of the whole gamut", style="bold")
        out.print("\n".join(f"  {line}" for line in fit.gamut.quality.verdicts()))


def _print_linearity(record: Record) -> None:
    out.print("\nLinearity measured through the new table (% of range, meter noise included)", style="bold")
    for name, found in record.linearity.items():
        out.print(f"  {name:<6} RMS {found.rms:.3f}, worst {found.worst:.3f}, at {found.levels} levels")


def _print_searches(record: Record) -> None:
    out.print("\nColours (error: the length of the percent errors in x, y and Y)", style="bold")
    table = Table("name", "x, y, Y", "code", "error", "readings", "outcome", box=None, padding=(0, 0, 0, 2))
    for found in record.searches:
        wanted = "{:.4f} {:.4f} {:.4g}".format(*found.target)
        code = "{:3d} {:3d} {:3d}".format(*found.code)
        table.add_row(found.name, wanted, code, f"{found.error:.2f}", str(found.readings), found.outcome)
    out.print(table, soft_wrap=False)


def _print_state(path: Path, record: Record) -> None:
    state, last = state_of(record), {event.kind: event.message for event in record.events}
    if state == "running" and record.origin != "by-eye" and record.plan:
        now = ProgressCounter(check_plan(record.plan)).update(record)
        out.print(
            ", ".join(filter(None, [f"Now {now.activity}", f"{now.done} of {now.total}", now.time_left]))
        )
    elif state == "suspended":
        out.print(last["suspend"])
    elif state == "interrupted":
        stopped = record.events and record.events[-1].kind == "stop"
        why = last["stop"] if stopped else "No run is using it."
        out.print(f"{why}\nGo on with: photopic resume {shlex.quote(path.as_posix())}")


def _steadiness(record: Record) -> list[str]:
    lines = drift_lines(record)
    kinds = Counter(event.kind for event in record.events)
    if record.set_aside or kinds["fault"] or kinds["suspend"]:
        lines.append(
            f"{kinds['fault']} fault(s) and {kinds['suspend']} suspension(s) were met. "
            f"{len(record.set_aside)} reading(s) are set aside, and no result uses them."
        )
    return lines


def print_summary(path: Path, record: Record) -> None:
    fit = _fit_so_far(record)
    out.print(
        f"{path}: {state_of(record)}, {len(record.readings)} readings ({ORIGINS[record.origin]})",
        style="bold",
    )
    if source := record.setup.get("source"):
        out.print(f"From {source['name']}, read as {source['kind']}. Meter: {record.setup['meter']['model']}")
        for note in (event.message for event in record.events if event.kind == "note"):
            out.print(note)
    _print_state(path, record)
    if fit:
        _print_fit(fit, record.relative)
    if record.linearity:
        _print_linearity(record)
    if record.searches:
        _print_searches(record)
    sections = {"Steadiness": _steadiness(record), "Uniformity": uniformity_lines(record)}
    for heading, lines in {**sections, **vision_sections(record, fit)}.items():
        if lines:
            out.print(f"\n{heading}", style="bold")
            out.print("\n".join(f"  {line}" for line in lines))
    if warnings := _warnings(record, fit):
        out.print()
        print_warnings(warnings)
