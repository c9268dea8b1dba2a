"""Several plans, one after another. Each has a process of its own, so that no failure reaches the next."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from photopic.formats.text.lines import Heading
from photopic.measure.record.store import is_record, open_record
from photopic.service.caller import Caller
from photopic.service.flags import Flags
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
        return Queued(file, resumes=record)
    caller.tell(*estimate(plan, painted=bool(flags.painter)).lines())
    return Queued(file, start=(plan.start_after(datetime.now()) or datetime.min) if plan.start else None)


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
