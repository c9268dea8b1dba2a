"""Pausing, continuing and stopping a run that another process has."""

from pathlib import Path

from photopic.formats.text import advice
from photopic.measure.record.control import give_order, is_live
from photopic.measure.record.store import open_record
from photopic.solvers.errors import InputError


def order(path: Path, what: advice.Order) -> str:
    """For a live run. Returns what will happen."""
    if not is_live(path):
        raise InputError(advice.why_no_order(path, open_record(path)))
    try:
        record = open_record(path)
    except InputError:  # a run must be reached even if its record cannot be read from here
        give_order(path, what)
        return f"The run has been told to {what}."
    if advice.in_sitting(record):
        raise InputError(f"A task by eye is using {path}. {advice.AT_THE_WINDOW}")
    effect = advice.effect_of(what, path, record)
    give_order(path, what)
    return effect
