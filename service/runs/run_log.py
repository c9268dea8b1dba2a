"""What a run says as it goes: to its caller, in its log file, and to whoever asked to be notified."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from photopic.drivers.meter import MeterError
from photopic.drivers.screens.screen import ScreenError
from photopic.measure.plan import NotifySettings
from photopic.measure.progress import Progress
from photopic.measure.record.model import Event, Reading
from photopic.measure.scheduler import RunStopped, StoppedByUser
from photopic.service.caller import Caller, Cancelled
from photopic.service.records.viewing import Summary
from photopic.service.runs.notify import Notifier, Occasion
from photopic.solvers.errors import InputError

QUIET_SECONDS = 3600.0  # between two notifications of a suspension


def log_path(record: Path) -> Path:
    return record.with_name(f"{record.name}.log" if record.suffix == ".log" else f"{record.stem}.log")


class RunLog:
    """Nothing here can fail a run."""

    def __init__(self, record: Path, notifier: Notifier, caller: Caller) -> None:
        self._record, self._notifier, self._caller, self._quiet_until = record, notifier, caller, 0.0

    def event(self, event: Event) -> None:
        when = datetime.fromtimestamp(event.time).astimezone()
        with suppress(OSError), log_path(self._record).open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"{when:%Y-%m-%d %H:%M:%S%z} {event.kind:<8} {' '.join(event.message.split())}\n")
        self._caller.on_event(event)
        if event.kind == "suspend" and event.time > self._quiet_until:
            self._quiet_until = event.time + QUIET_SECONDS
            self.notify("suspended", event.message)

    def reading(self, reading: Reading, progress: Progress) -> None:
        self._caller.tell_reading(reading, progress)

    def done(self, summary: Summary) -> None:
        readings, warnings = summary.record.readings, summary.assessment.warnings
        outcome = f"{len(readings)} readings, and {len(warnings)} warning(s)."
        self.event(Event(readings[-1].time, "done", outcome))
        self.notify("done", "\n".join([outcome, *map(str, warnings)]))

    def notify(self, occasion: Occasion, message: str) -> None:
        self._notifier.send(occasion, f"Photopic: {self._record.name} {occasion}", message)


@contextmanager
def logged(record: Path, notify: NotifySettings, caller: Caller) -> Iterator[RunLog]:
    """Whoever asked is told of any end but one that a person ordered."""
    log = RunLog(record, notifier := Notifier(notify), caller)
    try:
        yield log
    except (StoppedByUser, Cancelled):
        raise
    except Exception as error:
        known = isinstance(error, RunStopped | InputError | MeterError | ScreenError)
        log.notify(
            "failed", str(error) if known else f"The run ended unexpectedly, with {type(error).__name__}."
        )
        raise
    finally:
        for failure in notifier.close():
            log.event(Event(time.time(), "fault", failure))
