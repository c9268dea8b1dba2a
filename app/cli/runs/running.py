"""Starting and resuming a run."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from photopic.cli.rig.attendant import attended
from photopic.cli.rig.opening import open_rig, signals_set
from photopic.cli.rig.revisiting import stored_settings
from photopic.cli.rig.rigs import OpenRig
from photopic.cli.runs.finishing import finish
from photopic.cli.runs.preflight import check_addition
from photopic.cli.runs.run_log import RunLog
from photopic.cli.terminal import progress_bar
from photopic.cli.vision import by_eye
from photopic.drivers.meter import MeterError
from photopic.drivers.screen import ScreenError
from photopic.gui.launch import start_watcher
from photopic.measure.job import run_job
from photopic.measure.plan import Plan, Settings, make_plan, merge
from photopic.measure.record.model import Event, Record
from photopic.measure.record.store import RecordWriter, new_record, open_record, tidy
from photopic.measure.results.analysis import record_warnings
from photopic.measure.scheduler import RunStopped, StoppedByUser
from photopic.solvers.errors import InputError
from photopic.solvers.search.result import Target


@contextmanager
def _logged(path: Path, plan: Plan) -> Iterator[RunLog]:
    """Whoever asked is told of any end but one that a person ordered."""
    with closing(RunLog(path, plan.notify)) as log:
        try:
            yield log
        except StoppedByUser:
            raise
        except (RunStopped, InputError, MeterError, ScreenError) as error:
            log.notify("failed", str(error))
            raise
        except Exception as error:
            log.notify("failed", f"The run ended unexpectedly, with {type(error).__name__}.")
            raise


def _measure(
    plan: Plan, opened: OpenRig, writer: RecordWriter, log: RunLog, watch: bool, accept: bool
) -> None:
    with ExitStack() as stack:
        stack.enter_context(signals_set(opened.rig.stop))
        writer.begin()
        if watch and opened.spare_screen is not None:
            watcher = start_watcher(writer.path, opened.spare_screen)
            if not attended():  # nobody is there to close it
                stack.callback(watcher.wait)
                stack.callback(watcher.kill)
        try:
            advance = stack.enter_context(progress_bar(plan, writer.record))
            run_job(plan, opened.rig, writer, advance, log.event, accept_change=accept)
        except RunStopped as stop:
            raise type(stop)(
                f"{stop}\nThe {len(writer.record.readings)} readings so far are kept. "
                f"Go on with: photopic resume {shlex.quote(writer.path.as_posix())}"
            ) from None


def _conclude(path: Path, record: Record, log: RunLog) -> None:
    finish(path, record)
    warnings = record_warnings(record, record.fit)
    outcome = f"{len(record.readings)} readings, and {len(warnings)} warning(s)."
    log.write("done", outcome, record.readings[-1].time)
    log.notify("done", "\n".join([outcome, *warnings]))


def _by_eye_instead(plan: Plan, reason: str) -> None:
    if not by_eye.offer_by_eye(reason, Path(plan.out) if plan.out else None, plan.screen.number):
        raise InputError(f"{reason}\nWith no meter, `photopic by-eye` calibrates gamma by eye.")


def start(plan: Plan, targets: list[Target], *, watch: bool, pace: float = 0.0) -> None:
    if not (plan.meter.name or plan.virtual.display):
        _by_eye_instead(plan, "No meter is named. Choose one with --meter: `photopic meters` lists them.")
        return
    if not plan.out:
        raise InputError("The record has no name. Give one with --out, such as --out run.h5.")
    path = Path(plan.out)
    with _logged(path, plan) as log:
        with ExitStack() as stack:
            try:
                opened = stack.enter_context(open_rig(plan, None, pace))
            except MeterError as error:
                _by_eye_instead(plan, str(error))
                return
            record = new_record(
                "virtual" if plan.virtual.display else "measured", plan.screen.bits, opened.setup
            )
            record.plan, record.targets = plan.model_dump(), targets
            _measure(plan, opened, stack.enter_context(RecordWriter(path, record)), log, watch, accept=False)
        _conclude(path, record, log)


def _check_meter_against(path: Path, record: Record, opened: OpenRig) -> None:
    """Two meters or corrections can differ in colour, which the references do not judge."""
    was, now = record.setup.get("meter", {}), opened.setup["meter"]
    if record.origin not in ("measured", "virtual") or was.get("model", now["model"]) != now["model"]:
        if record.fit is None:
            raise InputError(f"{path} was begun with a {was['model']}. Go on with that, or start a new run.")
        if now not in (later := record.setup.setdefault("later_meters", [])):
            later.append(now)
            message = (
                f"Later readings are by another meter ({now['model']}), which may not agree with the first."
            )
            if record.origin != "by-eye":
                record.events.append(Event(opened.rig.clock.now(), "warning", message))
    elif was.get("correction") != now.get("correction"):
        raise InputError(
            f"The meter's .ccmx correction is not the one with which {path} was measured. Put that file "
            "back, or start a new run."
        )


def extend(
    path: Path, flags: Settings, *, watch: bool, targets: Sequence[Target] = (), accept_change: bool = False
) -> None:
    """Do what a record lacks under its own settings, changed by `flags`. It may have any origin."""
    with ExitStack() as logging:
        with RecordWriter(path) as writer:
            record = writer.record
            plan = make_plan(flags=merge(stored_settings(record, flags), flags))
            check_addition(path, record, plan, targets)
            log = logging.enter_context(_logged(path, plan))
            with open_rig(plan, record) as opened:
                _check_meter_against(path, record, opened)
                if record.status == "complete" and record.origin in ("measured", "virtual"):
                    record.results["first_plan"] = record.plan
                record.plan, waiting = plan.model_dump(), record.targets[len(record.searches) :]
                record.targets += [target for target in targets if target not in waiting]
                _measure(plan, opened, writer, log, watch, accept_change or record.status == "complete")
        _conclude(path, record, log)


def resume(path: Path, flags: Settings, *, watch: bool, accept_change: bool = False) -> None:
    record = open_record(path)
    if by_eye.unfinished(record):
        by_eye.resume(path)
    elif record.origin == "imported" and not record.plan:
        raise InputError(
            f"{path} was imported, so it has no run to go on with. Start one with `photopic run`."
        )
    elif record.status == "complete":
        tidy(path)
        finish(path, record)
    else:
        extend(path, flags, watch=watch, accept_change=accept_change)
