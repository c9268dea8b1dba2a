"""The `photopic` command: turns each kind of failure into a message and an exit status."""

import io
import signal
import sys

from photopic.cli.commands import app
from photopic.cli.terminal import errors
from photopic.measure.scheduler import RunStopped
from photopic.service.caller import REFUSALS, in_words
from photopic.solvers.errors import BAD_INPUT, STOPPED_EARLY


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old console may lack "²", or a name's letters
    # So that the meter, the window and the video ramp are given back. A run in progress has its own handler.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="photopic")
    except RunStopped as stop:
        errors.print(str(stop), style="yellow")
        sys.exit(STOPPED_EARLY)
    except REFUSALS as error:
        errors.print(f"Error: {in_words(error)}", style="red")
        sys.exit(BAD_INPUT)
