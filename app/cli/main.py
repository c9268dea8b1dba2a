"""The `photopic` command: turns each kind of failure into a message and an exit status."""

import signal
import sys

from photopic.cli.code_page import spell_missing_letters
from photopic.cli.commands import app
from photopic.cli.terminal import errors
from photopic.drivers.machine.console import end_as_on_sigterm
from photopic.measure.scheduler import RunStopped
from photopic.service.caller import REFUSALS, in_words
from photopic.solvers.errors import BAD_INPUT, STOPPED_EARLY


def main() -> None:
    spell_missing_letters()
    # So that the meter, the window and the video ramp are given back. A run in progress has its own handler.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    end_as_on_sigterm()
    try:
        app(prog_name="photopic")
    except RunStopped as stop:
        errors.print(str(stop), style="yellow")
        sys.exit(STOPPED_EARLY)
    except REFUSALS as error:
        errors.print(f"Error: {in_words(error)}", style="red")
        sys.exit(BAD_INPUT)
