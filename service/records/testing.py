"""Adding display tests to a record."""

from dataclasses import replace
from pathlib import Path

from photopic.measure.display_tests.result import NAMES
from photopic.service.caller import Caller
from photopic.service.flags import Flags
from photopic.service.runs.finishing import Finished
from photopic.service.runs.running import extend


def run_tests(path: Path, flags: Flags, caller: Caller) -> Finished:
    """All of them, unless the flags name some. Any that the record has already are done again."""
    only = ",".join(NAMES) if flags.only is None else flags.only
    # White is held only if it is asked for now, whatever an earlier plan said.
    return extend(path, replace(flags, only=only, hold_white=bool(flags.hold_white)), caller)
