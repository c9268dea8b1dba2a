"""Which command to give next. That follows from a record's state, and is decided only here."""

from pathlib import Path
from typing import Literal

from photopic.formats.text.lines import resume_advice
from photopic.measure.by_eye.session import open_options
from photopic.measure.progress import state_of, why_waiting
from photopic.measure.record.control import command_for, standing_order
from photopic.measure.record.model import Record

Order = Literal["pause", "continue", "stop"]
BY_ITSELF = "It goes on by itself once that is put right."
AT_THE_WINDOW = "It takes its keys in its own window, where Esc stops it."


def in_sitting(record: Record) -> bool:
    """For a live record: whether a person is answering tasks by eye. Their window takes no orders."""
    return open_options(record) is not None and (record.status == "complete" or record.fit is None)


def _live_state(path: Path, record: Record) -> str:
    """A check writes no events, and a run notes its pause only after the reading in progress."""
    if standing_order(path) == "pause":
        return "paused"
    return state if (state := state_of(record)) in ("paused", "suspended") else "running"


def _continue_advice(path: Path) -> str:
    return f"Go on with: {command_for('continue', path)}"


def next_step(path: Path, record: Record) -> str:
    """What takes an unfinished record on. Nothing, if it needs nobody."""
    return {
        "paused": _continue_advice(path),
        "suspended": BY_ITSELF,
        "interrupted": "" if record.scripted else resume_advice(path, record),
    }.get(state_of(record), "")


def why_not_resumed(path: Path, record: Record) -> str:
    """For a live record."""
    if in_sitting(record):
        return f"A task by eye is using {path}. {AT_THE_WINDOW}"
    return {
        "paused": f"The run that is using {path} is only paused. {_continue_advice(path)}",
        "suspended": f"{path} needs no resuming. {why_waiting(record)} {BY_ITSELF}",
        "running": f"Another run is using {path}, and needs no resuming. See: {command_for('show', path)}",
    }[_live_state(path, record)]


def why_no_order(path: Path, record: Record) -> str:
    """For a record that is not live."""
    step = next_step(path, record) or f"Its results: {command_for('show', path)}"
    state = "is complete" if record.status == "complete" else "has stopped already"
    return f"No run is using {path}, which {state}. {step}"


def effect_of(order: Order, path: Path, record: Record) -> str:
    """For a live record, before the order is given."""
    state = _live_state(path, record)
    if order == "stop":
        when = "after the reading in progress" if state == "running" else "now"
        # Neither a script nor what only holds a finished record, such as a check, can be resumed.
        resumable = record.status != "complete" and not record.scripted
        return f"The run stops {when}." + f" {resume_advice(path, record)}" * resumable
    if order == "pause":
        done = "is paused already" if state == "paused" else "pauses before its next reading"
        return f"The run {done}. {_continue_advice(path)}"
    return {
        "paused": "The run goes on.",
        "running": "The run is not paused, and goes on.",
        "suspended": f"The run is not paused. {why_waiting(record)} {BY_ITSELF}",
    }[state]
