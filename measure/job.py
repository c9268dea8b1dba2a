"""The whole job, from the first patch to a complete record."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from photopic.drivers.meter import MeterError
from photopic.drivers.screens.screen import ScreenError
from photopic.measure import start
from photopic.measure.findings import store_failure
from photopic.measure.measurements import aim, drift, settling, warmup
from photopic.measure.measurements.catalogue import MEASUREMENTS, REPLAYED
from photopic.measure.plan import Plan
from photopic.measure.record.model import Event, Reading
from photopic.measure.record.results import FIRST_PLAN
from photopic.measure.record.store import RecordWriter
from photopic.measure.reference_check import ReferenceCheck
from photopic.measure.scheduler import Rig, RunStopped, Scheduler, StoppedByUser
from photopic.solvers.errors import InputError


def _begin(scheduler: Scheduler, plan: Plan, accept_change: bool) -> None:
    record = scheduler.record
    scheduler.log("start", f"Going on from reading {scheduler.first}." if record.readings else "Started.")
    scheduler.log_news()
    first_started = datetime.fromtimestamp(next(one.time for one in record.events if one.kind == "start"))
    start_time = None if aim.has_begun(record) else plan.start_after(first_started)
    scheduler.settle = settling.known_wait(record, plan.screen)
    start.after_delay(scheduler, plan.delay, start_time, accept=accept_change)
    scheduler.perform(lambda: aim.measure(scheduler, accept=accept_change))
    scheduler.suspend_seconds = 60 * plan.suspend_minutes
    start.at_time(scheduler, start_time)


def _run(scheduler: Scheduler, plan: Plan, accept_change: bool) -> None:
    def what_is_due() -> None:
        for one in MEASUREMENTS:
            if one.run and one.due and one.due(record, plan):
                one.run(scheduler, plan)
        scheduler.check_references()

    record = scheduler.record
    _begin(scheduler, plan, accept_change)
    for opening in MEASUREMENTS:
        if opening.run and not opening.due:
            opening.run(scheduler, plan)
    scheduler.writer.checkpoint()
    scheduler.rest = plan.screen.rest
    if not scheduler.by_hand:
        warmed = record.results.get(warmup.RESULT)
        guard = ReferenceCheck(scheduler, warm=bool(plan.warmup != "off" and warmed and warmed.steady))
        guard.begin(accept_change=accept_change)
        scheduler.guard = guard
    scheduler.perform(what_is_due)
    if (change := drift.since_the_fit(record)) is not None:
        record.results.set(drift.LATER, change)
    record.plan = record.results.get(FIRST_PLAN) or record.plan
    record.results.set(FIRST_PLAN, None)


def why_stopped(error: BaseException) -> str:
    if isinstance(error, OSError):
        return f"The record cannot be written: {error.strerror}. Make room on its disk, or bring it back."
    return str(error) or "Stopped on request."


@contextmanager
def stops_logged(scheduler: Scheduler) -> Iterator[None]:
    """Whatever ends the measuring early is noted in the record, and raised as RunStopped."""
    try:
        yield
    except (RunStopped, MeterError, ScreenError, InputError, OSError, KeyboardInterrupt) as error:
        why = why_stopped(error)
        with suppress(OSError):
            scheduler.log("stop", why)
        asked = isinstance(error, StoppedByUser | KeyboardInterrupt)
        raise (StoppedByUser if asked else RunStopped)(why) from error


def run_job(
    plan: Plan,
    rig: Rig,
    writer: RecordWriter,
    on_reading: Callable[[Reading], None] = lambda _: None,
    on_event: Callable[[Event], None] = lambda _: None,
    *,
    accept_change: bool = False,
) -> None:
    """Do whatever of the plan the record lacks."""
    scheduler = Scheduler(rig, writer, plan.screen, REPLAYED, on_reading, on_event)
    with stops_logged(scheduler):
        _run(scheduler, plan, accept_change)
        store_failure(writer.record)
        writer.complete()
