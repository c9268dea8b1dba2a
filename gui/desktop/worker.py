"""The process of a run that the app starts, and which outlives the app. This module does not load Qt.

Its input is a line of JSON that asks for the run, and then a line for each request that a person has done.
Its output is a line of JSON for each event, the readings aside, which are in the record.
"""

import json
import signal
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from photopic.drivers.screens.remote.address import Address
from photopic.gui.launch import by_eye_window
from photopic.measure.record.model import Event
from photopic.measure.scheduler import RunStopped
from photopic.service.caller import ADDRESS, REFUSALS, Caller, Cancelled, ReadingEvent, in_words
from photopic.service.flags import Flags
from photopic.service.records.testing import run_tests
from photopic.service.runs import by_eye, running
from photopic.solvers.errors import BAD_INPUT, STOPPED_EARLY


@dataclass(frozen=True)
class RunRequest:
    task: Literal["run", "resume", "test", "by-eye"]
    file: str  # the plan of a run, or else the record
    flags: Flags = field(default_factory=Flags)  # so that no secret is on a command line
    options: dict[str, bool] = field(default_factory=dict)  # of the task's function
    address: Address | None = None  # of a remote painter. The app shows it, since the events go into a file.


class _App:
    """Input is read only after a request, since on Windows a thread that waits on it can hang an import."""

    _answer: bytes | None = None

    def tell(self, event: Event) -> None:
        if not isinstance(event, ReadingEvent) and event.kind != ADDRESS:
            with suppress(OSError):
                print(
                    json.dumps({key: getattr(event, key) for key in ("time", "kind", "message")}), flush=True
                )
        if event.kind == "request":
            self._answer = sys.stdin.buffer.readline()

    def confirmed(self) -> bool:
        answer, self._answer = self._answer, None
        if answer == b"":
            raise EOFError
        return answer is not None


def main() -> None:
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that the rig is given back
    asked = TypeAdapter(RunRequest).validate_python(json.loads(sys.stdin.buffer.readline()))
    app = _App()
    caller = Caller(app.tell, app.confirmed, asked.address, by_eye_window=by_eye_window, owns_signals=True)
    try:
        if asked.task == "run":
            running.run(asked.flags.plan(Path(asked.file)), caller)
        elif asked.task == "resume":
            running.resume(Path(asked.file), asked.flags, caller, **asked.options)
        elif asked.task == "test":
            run_tests(Path(asked.file), asked.flags, caller)
        else:
            by_eye.calibrate(Path(asked.file), asked.flags.screen, caller, **asked.options)
    except (RunStopped, Cancelled):  # the record says why
        sys.exit(STOPPED_EARLY)
    except Exception as error:
        caller.tell(in_words(error), kind="error")
        if not isinstance(error, REFUSALS):
            raise
        sys.exit(BAD_INPUT)


if __name__ == "__main__":
    main()
