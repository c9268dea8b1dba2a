"""Opening the rig of an existing record again, for a few more readings."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path

from photopic.cli.rig.opening import open_rig, signals_set
from photopic.cli.rig.rigs import OpenRig, check_meter
from photopic.cli.terminal import out
from photopic.measure.plan import Plan, Settings, make_plan, merge
from photopic.measure.record.model import Event, Record
from photopic.measure.record.store import RecordWriter
from photopic.measure.scheduler import Scheduler
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError


def finished_fit(path: Path, record: Record) -> Characterisation:
    if not record.fit:
        raise InputError(f"The calibration in {path} is not finished. `photopic resume` goes on with it.")
    return record.fit


def stored_settings(record: Record, flags: Settings) -> Settings:
    """A record may come from anyone, so it never names a command to run."""
    stored = {key: value for key, value in record.plan.items() if key != "notify"}
    if flags.get("meter", {}).get("name") not in (None, stored.get("meter", {}).get("name")):
        stored.pop("meter", None)  # its port, unit and correction are another meter's
    return stored or {"screen": {"bits": record.bits, **record.results.get("by_eye", {}).get("screen", {})}}


def plan_again(record: Record, flags: Settings) -> Plan:
    """The record's own meter, screen and settling time, changed by `flags`."""
    stored = stored_settings(record, flags)
    plan = make_plan(flags=stored)
    settle = record.results.get("settle") if plan.screen.settle == "auto" else None
    usual = {"warmup": "off", "screen": {"settle": plan.screen.usual_settle if settle is None else settle}}
    return make_plan(flags=merge(merge(stored, usual), flags))


def _print_event(event: Event) -> None:
    if event.kind != "warning":  # those come with the result
        out.print(event.message, style="yellow")


@contextmanager
def scheduled(
    plan: Plan, stored: Record, writer: RecordWriter, *, as_json: bool
) -> Iterator[tuple[Scheduler, OpenRig]]:
    """With `as_json`, whatever is said meanwhile goes to standard error."""
    check_meter(plan, needs_colour=False)
    with (
        redirect_stdout(sys.stderr) if as_json else nullcontext(),
        open_rig(plan, stored) as opened,
        signals_set(opened.rig.stop),
    ):
        scheduler = Scheduler(opened.rig, writer, plan.screen.usual_settle, on_event=_print_event)
        scheduler.rest = plan.screen.rest
        yield scheduler, opened


def same_meter(record: Record, opened: OpenRig) -> bool:
    was, now = record.setup.get("meter", {}), opened.setup["meter"]
    return record.origin != "imported" and all(
        was.get(key) == now.get(key) for key in ("model", "serial", "correction")
    )


def rig_warnings(record: Record, opened: OpenRig, events: list[Event]) -> list[str]:
    """Whatever may explain a difference from the record, other than the display itself."""
    warnings = list(dict.fromkeys(event.message for event in events if event.kind == "warning"))
    if record.origin != "by-eye" and not same_meter(record, opened):
        warnings.append(
            "The record may be of another meter or correction. Two meters often differ by more than a "
            "display changes."
        )
    was, now = record.setup.get("screen", {}), opened.setup["screen"]
    if any(was.get(key) and was[key] != now.get(key) for key in ("name", "model", "serial", "pixels")):
        warnings.append(f"The record is of another screen or resolution ({was.get('name')}). Check --screen.")
    return warnings
