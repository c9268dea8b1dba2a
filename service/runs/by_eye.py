"""Starting and resuming the tasks by eye."""

from contextlib import suppress
from pathlib import Path

from photopic.formats.text.lines import resume_advice
from photopic.measure.by_eye.session import Options, calibration_options, open_options
from photopic.measure.record.model import Record
from photopic.measure.record.store import check_new, open_record
from photopic.measure.scheduler import RunStopped
from photopic.service.caller import Caller
from photopic.service.runs.finishing import Finished, finish
from photopic.solvers.errors import InputError


def do_tasks(path: Path, options: Options, caller: Caller) -> Finished:
    if not caller.by_eye_window:
        raise InputError("Tasks by eye need their window. Use `photopic by-eye`.")
    caller.by_eye_window(path, options)
    if not path.exists():
        raise RunStopped("Stopped before the first page, so nothing was saved.")
    if not unfinished(record := open_record(path)):
        return finish(path, record)
    if record.fit:
        caller.tell(*finish(path, record).lines())
    kept = "The calibration is complete, but the room light is not. " if record.fit else ""
    raise RunStopped(f"Stopped. {kept}The answers so far are kept. {resume_advice(path, record)}")


def unfinished(record: Record) -> bool:
    """Whether a task by eye is what the record waits for."""
    if record.fit:
        return record.status == "complete" and open_options(record) is not None
    return record.origin == "by-eye"


def resume(path: Path, caller: Caller, screen: int | None = None) -> Finished:
    options = open_options(open_record(path)) or calibration_options()
    return do_tasks(path, options if screen is None else {**options, "screen": screen}, caller)


def calibrate(
    path: Path, screen: int | None, caller: Caller, *, per_channel: bool = False, curve: bool = False
) -> Finished:
    """Begin a record, or go on with one that was interrupted."""
    record = None
    with suppress(InputError):
        record = open_record(path)
    if not (record and record.origin == "by-eye" and unfinished(record)):
        check_new(path)
        return do_tasks(path, calibration_options(per_channel, curve, screen or 0), caller)
    begun = open_options(record) or {}
    if (per_channel and not begun.get("per_channel")) or (curve and not begun.get("curve")):
        raise InputError(f"{path} was begun with other flags. Leave them out, or choose another name.")
    return resume(path, caller, screen)
