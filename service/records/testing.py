"""Adding display tests to a record."""

from dataclasses import replace
from pathlib import Path

from photopic.measure.display_tests.result import NAMES
from photopic.measure.record.store import open_record
from photopic.service.caller import Caller
from photopic.service.flags import Flags
from photopic.service.rig.reopening import finished_fit
from photopic.service.runs.finishing import Finished
from photopic.service.runs.running import extend

STRIPES = "Fine lines will fill the screen. Anyone in whom they can bring on a seizure should leave."


def run_tests(path: Path, flags: Flags, caller: Caller) -> Finished:
    """All of them, unless the flags name some. Any that the record has already are done again."""
    finished_fit(path, open_record(path))
    only = ",".join(NAMES) if flags.only is None else flags.only
    if "pixels" in only:
        caller.tell(STRIPES)
    # White is held only if it is asked for now, whatever an earlier plan said.
    return extend(path, replace(flags, only=only, hold_white=bool(flags.hold_white)), caller)
