"""Opening the rig of an existing record again, for a few more readings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from photopic.drivers.screens.painter import drawn_by
from photopic.formats.text.advice import next_step
from photopic.measure.measurements import opening
from photopic.measure.measurements.catalogue import REPLAYED
from photopic.measure.measurements.memory import apply_cure
from photopic.measure.plan import Plan
from photopic.measure.progress import Progress
from photopic.measure.record.model import Event, Record
from photopic.measure.record.store import MemoryWriter, RecordWriter
from photopic.measure.results.analysis import SCRIPTED
from photopic.measure.scheduler import Scheduler
from photopic.service.caller import Caller
from photopic.service.rig.meters import check_meter, same_instrument
from photopic.service.rig.opening import OpenRig, open_rig
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding


def finished_fit(path: Path, record: Record) -> Characterisation:
    if record.scripted:
        raise InputError(SCRIPTED)
    if not record.fit:
        step = next_step(path, record) or "Wait for its run to end."
        raise InputError(f"The calibration in {path} is not finished. {step}")
    return record.fit


@contextmanager
def scheduled(
    plan: Plan,
    stored: Record,
    writer: RecordWriter | MemoryWriter,
    caller: Caller,
    *,
    keep_ramp: bool = False,
) -> Iterator[tuple[Scheduler, OpenRig]]:
    def on_event(event: Event) -> None:
        if event.kind != "warning":  # those come with the result
            caller.on_event(event)

    check_meter(plan.meter)
    caller = replace(caller, held=writer.path)
    with open_rig(plan, caller, stored.readings, keep_ramp=keep_ramp) as opened:
        scheduler = Scheduler(opened.rig, writer, plan.screen, REPLAYED, on_event=on_event)
        scheduler.rest = plan.screen.rest
        if not scheduler.by_hand:
            apply_cure(scheduler, opening.of(stored).cure)
        yield scheduler, opened


def count_towards(total: int, scheduler: Scheduler, opened: OpenRig) -> None:
    """From now on, the screen can say how many of so many readings have been taken."""
    record, first = scheduler.record, len(scheduler.record.readings)

    def progress() -> Progress:
        done = len(set(range(first, len(record.readings))) - set(record.set_aside))
        return Progress(done, max(total, done), "measuring", None)

    opened.operator.progress = progress


def unrecorded(held: RecordWriter, bits: int | None = None) -> MemoryWriter:
    """For measuring against a record without adding to it. Holding it keeps other runs off."""
    return MemoryWriter(Record(held.record.origin, held.record.created, bits or held.record.bits), held.path)


def same_meter(record: Record, opened: OpenRig) -> bool:
    was, now = record.setup.get("meter", {}), opened.setup["meter"]
    alike = all(was.get(key) == now.get(key) for key in ("model", "serial", "correction"))
    return record.origin != "imported" and alike and same_instrument(was, now)


def rig_findings(record: Record, opened: OpenRig) -> Iterator[Finding]:
    """Whatever may explain a difference from the record, other than the display itself."""
    if record.origin != "by-eye" and not same_meter(record, opened):
        advice = "Two meters often differ by more than a display changes, so use the record's own."
        yield Finding("other-meter", "The record may be of another meter or correction.", advice)
    was, now = record.setup.get("screen", {}), opened.setup["screen"]
    if record.origin == "measured" and drawn_by(was) != drawn_by(now):
        message = f"The record was drawn in {drawn_by(was)}, and this in {drawn_by(now)}."
        yield Finding("other-screen", message, "Any difference may be theirs, and not the display's.")
    elif any(was.get(key) and was[key] != now.get(key) for key in ("name", "model", "serial", "pixels")):
        message = f"The record is of another screen or resolution ({was.get('name')})."
        yield Finding("other-screen", message, "Check --screen.")
