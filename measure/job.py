"""The whole job, from the first patch to a complete record."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from photopic.drivers.meter import MeterError
from photopic.drivers.screen import ScreenError
from photopic.measure.plan import Plan
from photopic.measure.procedures.colour_search import search_targets
from photopic.measure.procedures.contrast import verify_contrast
from photopic.measure.procedures.opening import (
    WAITS,
    NotSeen,
    SeesOtherLight,
    check_sight,
    measure_settling,
    warm_up,
)
from photopic.measure.procedures.patches import shuffled_patches, verification_patches
from photopic.measure.procedures.screening import screen_colours, screen_ramps
from photopic.measure.record.model import Event, Reading
from photopic.measure.record.store import RecordWriter
from photopic.measure.results.analysis import fit_record, verified_linearity, verifies
from photopic.measure.results.drift import change_since_the_fit, drift_of
from photopic.measure.scheduler import BLACK, Rig, RunStopped, Scheduler, StoppedByUser
from photopic.measure.vigil import Vigil
from photopic.solvers.errors import InputError
from photopic.solvers.search.result import SearchResult

STILL_WARM = 600.0  # seconds since the last reading, within which a resumed run needs no new warm-up


def _wait_to_start(scheduler: Scheduler, plan: Plan) -> None:
    """The meter is tried first, while someone is there to mend its aim."""
    first_started = next(event.time for event in scheduler.record.events if event.kind == "start")
    start = plan.start_after(datetime.fromtimestamp(first_started))
    if not start or start.timestamp() <= scheduler.clock.now():
        return

    def look() -> str | None:
        try:
            check_sight(scheduler.step("sight"), plan.top)
        except NotSeen as error:
            return str(error)
        return None

    scheduler.log("note", f"Waiting until {start:%A %H:%M} to start.")
    scheduler.hold(BLACK, start.timestamp() - scheduler.clock.now())
    if trouble := look() and look():
        scheduler.suspend(trouble, look)


def _see(scheduler: Scheduler, plan: Plan) -> None:
    """A very slow display, whose settling is yet to be timed, gets a second look."""
    try:
        check_sight(scheduler.step("sight"), plan.top)
    except SeesOtherLight:
        if plan.screen.settle != "auto":
            raise
        scheduler.settle = WAITS[-1]
        check_sight(scheduler.step("sight"), plan.top)


def _prepare(scheduler: Scheduler, plan: Plan, *, by_hand: bool) -> bool:
    """Returns whether the display is known to be warm."""
    record = scheduler.record
    last = [one.time for one in record.readings[-1:] if one.step not in ("sight", "warmup")]
    still_warm = "warmup" in record.results and any(
        scheduler.clock.now() - time < STILL_WARM for time in last
    )
    begun = bool(record.places("warmup", "settle", "reference", "ramp"))
    scheduler.settle = (
        record.results.get("settle", scheduler.settle) if plan.screen.settle == "auto" else scheduler.settle
    )
    if plan.delay and not begun:
        scheduler.log("note", f"Starting in {plan.delay:g} s. Leave the room dark.")
        scheduler.hold(BLACK, plan.delay)
    scheduler.perform(lambda: _see(scheduler, plan))
    scheduler.patience = 60 * plan.suspend_minutes
    if not begun:
        _wait_to_start(scheduler, plan)
    if by_hand:
        if not isinstance(plan.warmup, str) and not still_warm:
            scheduler.hold((plan.top // 2,) * 3, 60 * plan.warmup)
        return False
    if plan.warmup not in ("off", 0) and not still_warm:
        auto = isinstance(plan.warmup, str)
        warm_up(scheduler, plan.warmup_limit if auto else float(plan.warmup), until_steady=auto)
    if plan.screen.settle == "auto" and "settle" not in record.results:
        scheduler.settle = record.results["settle"] = measure_settling(scheduler)
    return bool(plan.warmup != "off" and record.results.get("warmup", {}).get("steady"))


class _Work:
    """The steps that can be replayed. A result is kept only once the references have vouched for it."""

    def __init__(self, scheduler: Scheduler, writer: RecordWriter, plan: Plan, vigil: Vigil | None) -> None:
        self._scheduler, self._writer, self._plan, self._vigil = scheduler, writer, plan, vigil
        self._record = writer.record

    def _vouch(self) -> None:
        if self._vigil:
            self._vigil.check()

    def characterise(self) -> None:
        record = self._record
        for step, code in shuffled_patches(self._plan):
            self._scheduler.measure(code, step)
        self._vouch()
        screen_ramps(self._scheduler)
        fit = fit_record(record)
        screen_colours(self._scheduler, fit.gamut.doubtful if fit.gamut else [])
        record.fit = fit
        if drift := drift_of(record, record.places("ramp", "mixed")[-1]):
            record.results["drift"] = drift
        self._writer.checkpoint()

    def search_and_verify(self) -> None:
        record, plan, fit = self._record, self._plan, self._record.fit
        assert fit
        waiting: list[tuple[int, SearchResult]] = []  # each with the length of the record at its end

        def keep_vouched() -> None:
            while waiting and (not self._vigil or waiting[0][0] <= self._vigil.vouched):
                self._writer.add(waiting.pop(0)[1])

        for result in search_targets(self._scheduler, plan, fit):
            waiting.append((len(record.readings), result))
            keep_vouched()
        verify = verifies(record)
        for code in verification_patches(plan, fit) if verify else []:
            self._scheduler.measure(code, "verify")
        self._vouch()
        keep_vouched()
        if verify:
            record.linearity = verified_linearity(record, fit)

    def verify_contrast(self) -> None:
        verify_contrast(self._scheduler, self._record, self._plan)
        found = self._record.results.pop("contrast")
        self._vouch()
        self._record.results["contrast"] = found


def _run(scheduler: Scheduler, rig: Rig, writer: RecordWriter, plan: Plan, accept_change: bool) -> None:
    record = writer.record
    scheduler.log(
        "start", f"Going on from reading {len(record.readings)}." if record.readings else "Started."
    )
    scheduler.log_news()
    warm = _prepare(scheduler, plan, by_hand=rig.by_hand)
    writer.checkpoint()
    scheduler.rest = plan.screen.rest
    vigil = None if rig.by_hand else Vigil(scheduler, warm=warm)
    if vigil:
        vigil.begin(accept_change=accept_change)
        scheduler.fresh = vigil.measure
    work = _Work(scheduler, writer, plan, vigil)
    if record.fit is None:
        scheduler.perform(work.characterise)
    scheduler.perform(work.search_and_verify)
    if plan.verify.contrast and "contrast" not in record.results:
        scheduler.perform(work.verify_contrast)


def disk_trouble(error: OSError) -> str:
    return f"The record cannot be written: {error.strerror}. Make room on its disk, or bring it back."


def run_job(
    plan: Plan,
    rig: Rig,
    writer: RecordWriter,
    on_reading: Callable[[Reading], None] = lambda _: None,
    on_event: Callable[[Event], None] = lambda _: None,
    *,
    accept_change: bool = False,
) -> None:
    """Do whatever of the plan the record lacks. A run that ends early notes why, and raises RunStopped."""
    scheduler = Scheduler(rig, writer, plan.screen.usual_settle, on_reading, on_event)
    try:
        _run(scheduler, rig, writer, plan, accept_change)
        record = writer.record
        if (change := change_since_the_fit(record)) is not None:
            record.results["later_drift"] = change
        record.plan = record.results.pop("first_plan", record.plan)  # an addition's settings have served
        writer.complete()
    except (RunStopped, MeterError, ScreenError, InputError, OSError) as error:
        why = disk_trouble(error) if isinstance(error, OSError) else str(error)
        with suppress(OSError):
            scheduler.log("stop", why)
        raise (StoppedByUser if isinstance(error, StoppedByUser) else RunStopped)(why) from error
