"""Whether a display is still as its record says."""

from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from photopic.cli.figures import number, print_json, print_table
from photopic.cli.rig.attendant import can_ask
from photopic.cli.rig.revisiting import finished_fit, plan_again, rig_warnings, same_meter, scheduled
from photopic.cli.rig.rigs import meter_driver
from photopic.cli.runs.notify import Notifier
from photopic.cli.terminal import errors, out, print_warnings
from photopic.drivers.meter import MeterError
from photopic.drivers.screen import ScreenError
from photopic.formats.writers.check_history import add_to_history, check_history, history_path
from photopic.formats.writers.export import ORIGINS
from photopic.measure.plan import Plan, Settings, make_plan
from photopic.measure.procedures.check import Check, Checked, Figure
from photopic.measure.procedures.opening import measure_settling, warm_up
from photopic.measure.record.visit import Visit
from photopic.measure.results.baseline import Baseline, Tolerances
from photopic.measure.scheduler import RunStopped, Scheduler, StoppedByUser
from photopic.solvers.errors import InputError

UNITS = {
    "white": ("%", ".2f"),
    "black": ("% of white", ".3f"),
    "balance": ("% of its share of white", ".2f"),
    "linearity": ("% of range", ".2f"),
    "chromaticity": ("Δu'v'", ".4f"),
}
ADVICE = (
    "Check the room's light, the meter's aim and the display's settings, and use --warmup auto if it was "
    "off. If it still fails, calibrate again."
)


def _prepare(scheduler: Scheduler, plan: Plan, *, by_hand: bool) -> None:
    if by_hand:  # nobody should have to type a warm-up
        if not isinstance(plan.warmup, str):
            scheduler.hold((plan.top // 2,) * 3, 60 * plan.warmup)
        return
    if plan.warmup not in ("off", 0):
        auto = isinstance(plan.warmup, str)
        warm_up(scheduler, plan.warmup_limit if auto else float(plan.warmup), until_steady=auto)
    if plan.screen.settle == "auto":
        scheduler.settle = measure_settling(scheduler)


def _measure(
    visit: Visit, baseline: Baseline, plan: Plan, within: Tolerances, as_json: bool
) -> tuple[Checked, list[str]]:
    if meter_driver(plan).by_hand and not (can_ask() or plan.virtual.display):
        raise InputError("Typed readings need someone at a terminal. Run it there, or name another --meter.")
    with scheduled(plan, visit.stored, visit, as_json=as_json) as (scheduler, opened):
        procedure = Check(baseline, within, same_meter=same_meter(visit.stored, opened))
        try:
            _prepare(scheduler, plan, by_hand=opened.rig.by_hand)
            # Under this step a typed reading can be taken back.
            found = scheduler.perform(lambda: procedure.run(scheduler.step("verify")))
        except (MeterError, ScreenError) as error:
            raise RunStopped(str(error)) from error
        return found, rig_warnings(visit.stored, opened, visit.record.events)


def _change(figure: Figure) -> str:
    return format(figure.change, ("" if figure.kind == "chromaticity" else "+") + UNITS[figure.kind][1])


def _failures(found: Checked) -> str:
    failed = (one for one in found.figures if not one.passed)
    return "; ".join(f"{one.name} {_change(one)} {UNITS[one.kind][0]}" for one in failed)


def _history_row(found: Checked) -> dict[str, Any]:
    """Of each kind of figure, the largest."""
    largest = {
        one.kind: round(one.change, 5) for one in sorted(found.figures, key=lambda one: abs(one.change))
    }
    outcome = "pass" if found.passed else "fail"
    return {
        "outcome": outcome,
        "white_Y": found.white,
        "black_Y": found.black,
        **largest,
        "reason": _failures(found),
    }


def _remember(visit: Visit, plan: Plan, within: Tolerances, row: dict[str, Any]) -> list[str]:
    """Returns a warning if it could not, since the result itself must still come out."""
    about = {
        "date": datetime.now().astimezone().isoformat(timespec="seconds"),
        **{f"{name}_tolerance": value for name, value in asdict(within).items()},
        "readings": len(visit.record.readings),
        "meter": meter_driver(plan).title,
        "origin": visit.stored.origin,
        "record_created": visit.stored.created,
    }
    try:
        add_to_history(history_path(visit.path), {**about, **row})
    except OSError as error:
        return [f"{history_path(visit.path)} could not be added to: {error.strerror}. Is it open elsewhere?"]
    return []


def _verdict(found: Checked, origin: str) -> str:
    said = (
        "PASS: every figure is within its limit." if found.passed else f"FAIL: {_failures(found)}. {ADVICE}"
    )
    return said + (" The display and the meter were virtual." if origin == "virtual" else "")


def _print(visit: Visit, found: Checked, warnings: list[str]) -> None:
    record = visit.stored
    out.print(f"{visit.path} ({ORIGINS[record.origin]}; made {record.created[:10]})", style="bold")
    out.print(
        f"{len(visit.record.readings)} readings. "
        f"White {found.white:.4g} cd/m², black {number(found.black, '.3g')} cd/m²."
    )
    rows = []
    for one in found.figures:
        unit, form = UNITS[one.kind]
        widened = f" ({one.limit:{form}} with noise)" * (one.limit > one.tolerance)
        rows.append(
            [one.name, _change(one), f"{one.tolerance:g}{widened}", unit, "pass" if one.passed else "FAIL"]
        )
    print_table("Against the record", ["", "change", "tolerance", "in", ""], rows)
    out.print("\n".join(["", *found.notes]))
    print_warnings(warnings)
    out.print(f"History: {history_path(visit.path)}")
    out.print(_verdict(found, record.origin), style="bold")


def _print_json(visit: Visit, found: Checked, warnings: list[str]) -> None:
    fields = ("kind", "of", "change", "tolerance", "limit", "passed")
    print_json(
        {
            "passed": found.passed,
            "origin": visit.stored.origin,
            "white": found.white,
            "black": found.black,
            "figures": [{name: getattr(one, name) for name in fields} for one in found.figures],
            "readings": [
                {"code": one.code(visit.record.top), "xyY": one.xyY} for one in visit.record.readings
            ],
            "notes": found.notes,
            "warnings": warnings,
            "history": str(history_path(visit.path)),
        }
    )


def _check(path: Path, flags: Settings, tolerances: dict[str, float], as_json: bool) -> tuple[bool, str]:
    with Visit(path) as visit:
        baseline = Baseline(visit.stored, finished_fit(path, visit.stored))
        within, plan = replace(baseline.tolerances, **tolerances), plan_again(visit.stored, flags)
        check_history(history_path(path))
        try:
            found, warnings = _measure(visit, baseline, plan, within, as_json)
        except (RunStopped, MeterError, ScreenError) as error:
            _remember(visit, plan, within, {"outcome": "stopped", "reason": " ".join(str(error).split())})
            raise
        warnings += _remember(visit, plan, within, _history_row(found))
    (_print_json if as_json else _print)(visit, found, warnings)
    return found.passed, "\n".join([_verdict(found, visit.stored.origin), *warnings])


def check(path: Path, flags: Settings, tolerances: dict[str, float], *, as_json: bool) -> bool:
    """Whether it passed. Whoever asked is told of any end but one that a person ordered."""
    notify = make_plan(flags={"notify": flags["notify"]}).notify
    notifier = Notifier(notify.urls, notify.command)
    notifier.check()
    title = f"Photopic: check of {path.name}"
    try:
        passed, message = _check(path, flags, tolerances, as_json)
        notifier.send("done" if passed else "failed", f"{title} {'passed' if passed else 'failed'}", message)
        return passed
    except (RunStopped, InputError, MeterError, ScreenError) as error:
        if not isinstance(error, StoppedByUser):
            notifier.send("failed", f"{title} could not be made", str(error))
        raise
    finally:
        for failure in notifier.close():
            errors.print(failure, style="yellow")
