"""Starting a run, resuming it, and adding to its record."""

from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path

from photopic.drivers.meter import MeterError
from photopic.drivers.screens.painter import drawn_by
from photopic.formats.targets import read_targets
from photopic.formats.text.advice import why_not_resumed
from photopic.formats.text.lines import resume_advice
from photopic.measure.display_tests import suite
from photopic.measure.findings import assess
from photopic.measure.job import run_job
from photopic.measure.measurements import contrast
from photopic.measure.plan import Plan
from photopic.measure.progress import ProgressCounter
from photopic.measure.record.control import stays_live
from photopic.measure.record.model import Event, Reading, Record
from photopic.measure.record.results import FIRST_PLAN
from photopic.measure.record.store import RecordWriter, new_record, open_record, tidy
from photopic.measure.results.analysis import SCRIPTED
from photopic.measure.scheduler import RunStopped
from photopic.service.caller import Caller
from photopic.service.flags import Flags, stored_settings
from photopic.service.rig.meters import model_of, same_instrument
from photopic.service.rig.opening import OpenRig, open_rig
from photopic.service.rig.reopening import finished_fit
from photopic.service.runs import by_eye
from photopic.service.runs.finishing import Finished, finish, finish_again
from photopic.service.runs.preflight import check_addition, estimate, length_of, outlook
from photopic.service.runs.run_log import RunLog, logged
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.search.result import Target


class NoMeter(InputError):
    """None is named, or it cannot be opened. The eye could do instead."""

    def __str__(self) -> str:
        return f"{self.args[0]}\nWith no meter, `photopic by-eye` calibrates gamma by eye."


def _measure(
    plan: Plan, opened: OpenRig, writer: RecordWriter, log: RunLog, caller: Caller, accept: bool
) -> None:
    record, counter = writer.record, ProgressCounter(plan)

    def on_reading(one: Reading) -> None:
        log.reading(one, counter.update(record))

    opened.operator.progress = lambda: counter.update(record)
    writer.begin()
    log.follow(record, length_of(plan, [], record))
    spare = opened.spare_screen
    with caller.plots(writer.path, spare) if caller.plots and spare is not None else nullcontext():
        try:
            run_job(plan, opened.rig, writer, on_reading, log.event, accept_change=accept)
        except RunStopped as stop:
            kept = (
                f"The {len(record.readings)} readings so far are kept. {resume_advice(writer.path, record)}"
            )
            raise type(stop)(f"{stop}\n{kept}") from stop.__cause__


def _conclude(path: Path, record: Record, log: RunLog, opened: OpenRig) -> Finished:
    opened.release()  # whoever is told that the run is done may need the meter, or load a table
    with opened.operator.verdict_shown(assess(record)):
        finished = finish(path, record)
        log.done(finished.summary)
    return finished


def start(plan: Plan, targets: list[Target], caller: Caller, pace: float = 0.0) -> Finished:
    """For a plan that has been checked."""
    if not (plan.meter.name or plan.virtual.display):
        raise NoMeter("No meter is named. Choose one with --meter: `photopic meters` lists them.")
    if not plan.out:
        raise InputError("The record has no name. Give one with --out, such as --out run.h5.")
    path = Path(plan.out)
    with logged(path, plan.notify, caller) as log, ExitStack() as stack:
        try:
            opened = stack.enter_context(open_rig(plan, caller, pace=pace, outlook=outlook(plan, targets)))
        except MeterError as error:
            raise NoMeter(str(error)) from None
        record = new_record(opened.origin, plan.screen.bits, opened.setup)
        record.plan, record.targets = plan.model_dump(), targets
        with RecordWriter(path, record) as writer:
            _measure(plan, opened, writer, log, caller, accept=False)
        return _conclude(path, record, log, opened)


def run(plan: Plan, caller: Caller) -> Finished:
    expected = estimate(plan, painted=bool(caller.painter))
    caller.tell(*expected.length_lines())
    return start(plan, expected.targets, caller)


def _check_rig_against(path: Path, record: Record, opened: OpenRig, accept: bool) -> None:
    """Two meters, corrections or ways of drawing can differ in what the references do not judge."""

    def warn(kind: str, message: str) -> None:
        finding = Finding(kind, message, "The two may not agree, so compare a colour through both.")
        record.events.append(Event.of(finding, opened.rig.clock.now()))

    was, now = record.setup.get("meter", {}), opened.setup["meter"]
    if record.origin not in ("measured", "virtual") or not same_instrument(was, now):
        if record.fit is None:
            raise InputError(f"{path} was begun with a {model_of(was)}. Go on with that, or start a new run.")
        if now not in (later := record.setup.setdefault("later_meters", [])):
            later.append(now)
            if record.origin != "by-eye":
                warn("other-meter", f"Later readings are by another meter ({model_of(now)}).")
    elif was.get("correction") != now.get("correction"):
        raise InputError(
            f"The meter's .ccmx correction is not the one with which {path} was measured. Put that file "
            "back, or start a new run."
        )
    before, after = drawn_by(record.setup.get("screen", {})), drawn_by(opened.setup["screen"])
    if record.origin == "measured" and before != after:
        if record.fit is None and not accept:
            raise InputError(
                f"{path} was begun in {before}, and this is {after}. Go on with the same, or if they give "
                "the same light, with --accept-change."
            )
        warn("other-screen", f"Some readings were drawn in {before}, and some in {after}.")


def extend(
    path: Path, flags: Flags, caller: Caller, targets: Sequence[Target] = (), accept: bool = False
) -> Finished:
    """Do what a record lacks under its own settings, changed by `flags`. It may have any origin."""
    with ExitStack() as stack:
        with RecordWriter(path) as writer:
            record, caller = writer.record, replace(caller, held=path)
            if record.scripted:
                raise InputError(SCRIPTED)
            if flags.only or flags.verify_contrast:
                finished_fit(path, record)
            plan = flags.plan(stored_settings(record, flags.meter))
            check_addition(path, record, plan, targets)
            if flags.only and not suite.wanted(plan):
                raise InputError("Display tests need a meter that reads by itself. Name one with --meter.")
            log = stack.enter_context(logged(path, plan.notify, caller))
            ahead = outlook(plan, targets, record, again=bool(flags.only))
            opened = stack.enter_context(open_rig(plan, caller, record.readings, outlook=ahead))
            _check_rig_against(path, record, opened, accept)
            if record.status == "complete" and record.origin in ("measured", "virtual"):
                record.results.set(FIRST_PLAN, record.plan)
            if flags.verify_contrast:
                contrast.retire(record)
            if flags.only:
                suite.retire(record, plan.tests.only)
            record.plan, waiting = plan.model_dump(), record.targets[len(record.searches) :]
            record.targets += [target for target in targets if target not in waiting]
            _measure(plan, opened, writer, log, caller, accept or record.status == "complete")
        return _conclude(path, record, log, opened)


def resume(path: Path, flags: Flags, caller: Caller, *, accept_change: bool = False) -> Finished:
    live, record = stays_live(path), open_record(path)
    if live:
        raise InputError(why_not_resumed(path, record))
    if by_eye.unfinished(record):
        return by_eye.resume(path, caller)
    if record.origin == "imported" and not record.plan:
        raise InputError(
            f"{path} was imported, so it has no run to go on with. Start one with `photopic run`."
        )
    if record.status == "complete" or record.scripted:
        tidy(path)
        return finish_again(path, record)
    if record.painted and not (caller.painter or FIRST_PLAN in record.results):
        raise InputError(
            f"{path} was drawn by a painter, and Photopic's own window may give other light. "
            + resume_advice(path, record)
        )
    if caller.painter and record.origin == "measured" and not (record.painted or record.fit):
        raise InputError(f"{path} was begun in Photopic's own window. Leave the painter out, or start anew.")
    return extend(path, flags, caller, accept=accept_change)


def search(path: Path, targets: Path, flags: Flags, caller: Caller) -> Finished:
    return extend(path, flags, caller, read_targets(targets))


def verify(path: Path, flags: Flags, caller: Caller) -> tuple[Finished, bool]:
    """And whether the contrasts passed."""
    finished = extend(path, replace(flags, verify_contrast=True), caller)
    found = finished.summary.record.results.get(contrast.RESULT)
    return finished, bool(found and found.passed)
