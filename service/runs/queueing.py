"""Several plans, one after another. Each has a process of its own, so that no failure reaches the next."""

import subprocess
import sys
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from photopic.drivers.clock import SystemClock
from photopic.drivers.meter import MeterError
from photopic.drivers.screens.screen import ScreenError
from photopic.drivers.screens.window import WindowScreen
from photopic.formats.text.lines import Heading
from photopic.measure.plan import Plan
from photopic.measure.record.store import is_record, open_record
from photopic.service.caller import Caller
from photopic.service.flags import Flags
from photopic.service.rig.meters import real_meter
from photopic.service.rig.operator import Operator
from photopic.service.runs.preflight import estimate
from photopic.solvers.errors import BAD_INPUT, STOPPED_EARLY, InputError

EARLIER = -1000  # no process ends with this
OUTCOMES = {0: "done", BAD_INPUT: "not started", STOPPED_EARLY: "stopped early", EARLIER: "done earlier"}


@dataclass
class Queued:
    file: Path
    status: int | None = None  # of its process, once that has ended or will never start
    resumes: Path | None = None  # a record whose run was interrupted, so that a queue can be started again
    start: datetime | None = None
    plan: Plan | None = None

    def __str__(self) -> str:
        return f"{self.file}: {OUTCOMES.get(self.status or 0, f'ended unexpectedly (status {self.status})')}"


def _queued(file: Path, flags: Flags, records: list[Path], caller: Caller) -> Queued:
    plan = flags.plan(file)
    if not plan.out:
        raise InputError('It names no record. Add a line such as: out = "run.h5"')
    if not (plan.meter.name or plan.virtual.display):
        raise InputError("It names no meter. Add one to it, or give --meter.")
    if (record := Path(plan.out)).resolve() in records:
        raise InputError(f"An earlier plan writes {plan.out} too. Give each its own `out`.")
    records.append(record.resolve())
    earlier = open_record(record) if is_record(record) else None
    status = earlier.status if earlier and not earlier.scripted else None
    if status == "complete":
        caller.tell(f"{record} is complete already, and is left as it is.")
        return Queued(file, EARLIER)
    if status == "interrupted":
        caller.tell(f"{record} was interrupted, and is resumed.")
        return Queued(file, resumes=record, plan=plan)
    caller.tell(*estimate(plan, painted=bool(flags.painter)).lines())
    start = (plan.start_after(datetime.now()) or datetime.min) if plan.start else None
    return Queued(file, start=start, plan=plan)


def check_queue(files: list[Path], flags: Flags, caller: Caller) -> list[Queued]:
    """Faults are told now, while someone is there to read."""
    found: list[Queued] = []
    records: list[Path] = []
    for file in files:
        caller.tell(Heading(file))
        try:
            found.append(_queued(file, flags, records, caller))
        except InputError as error:
            caller.tell(f"Error: {error}\nThe queue goes on without this plan.", kind="error")
            found.append(Queued(file, BAD_INPUT))
    return found


def _rig_trouble(plan: Plan, *, painted: bool) -> str:
    """As its run would meet it, with nobody there."""
    try:
        with closing(real_meter(plan.meter, SystemClock(), Operator(Caller()))) as meter:
            meter.open()
        if not painted:
            WindowScreen(plan.screen.number, plan.screen.bits).close()
    except (InputError, MeterError, ScreenError) as error:
        return str(error)
    return ""


def try_later_rigs(plans: list[Queued], caller: Caller, *, painted: bool) -> None:
    """The first run may cover the terminal, so whoever is there gets time to read of any fault."""
    due = [(one.file, one.plan) for one in plans if one.plan]
    if not (caller.confirmed and due):
        return
    faulty = any(one.status == BAD_INPUT for one in plans)
    for file, plan in due[1:]:
        if not plan.virtual.display and (trouble := _rig_trouble(plan, painted=painted)):
            caller.tell(f"As things are, {file} will not start. {trouble}", kind="warning")
            faulty = True
    if faulty and not all(plan.virtual.display for _, plan in due):
        Operator(caller).ask("Not every plan can run. Mend what you can, or end the queue with Ctrl-C.")


def run_queue(
    plans: list[Queued], launch: Callable[[Queued, bool], "subprocess.Popen[bytes]"], caller: Caller
) -> int:
    """`launch` is told whether a run is the first, the only one that may ask anything.

    Returns the exit status: 0 if all were done, 3 if any can be resumed, and otherwise 2.
    """
    with caller.stopped_by_signals():
        for count, one in enumerate(one for one in plans if one.status is None):
            one.status = BAD_INPUT
            if not caller.stop.is_set():
                caller.tell("", Heading(one.file))
                with launch(one, not count) as process:
                    while process.poll() is None and not caller.stop.wait(0.1):
                        pass
                    if sys.platform != "win32":  # there it would kill, and Ctrl-C has reached the run already
                        process.terminate()
                one.status = process.returncode
    statuses = {one.status or 0 for one in plans}
    return STOPPED_EARLY if caller.stop.is_set() or statuses - {0, BAD_INPUT, EARLIER} else max(0, *statuses)
