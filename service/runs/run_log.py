"""What a run says as it goes: to its caller, in its log file, on its status page, and by notification."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from photopic.formats.status.page import Ending
from photopic.formats.writers.export import ORIGINS
from photopic.measure.findings import VERDICTS, Assessment, assess_as_stored
from photopic.measure.plan import NotifySettings
from photopic.measure.progress import Length, Progress
from photopic.measure.record.model import Event, Reading, Record
from photopic.service.caller import Caller
from photopic.service.records.viewing import Summary
from photopic.service.runs.notify import Notifier, Occasion
from photopic.service.runs.status import StatusWriter, ending_of, status_path
from photopic.solvers.words import counted

QUIET_SECONDS = 3600.0  # between two notifications of a suspension


def log_path(record: Path) -> Path:
    return record.with_name(f"{record.name}.log" if record.suffix == ".log" else f"{record.stem}.log")


class RunLog:
    """Nothing here can fail a run."""

    def __init__(self, path: Path, notifier: Notifier, caller: Caller) -> None:
        self._path, self._notifier, self._caller, self._quiet_until = path, notifier, caller, 0.0
        self._record: Record | None = None
        self._status: StatusWriter | None = None

    def follow(self, record: Record, planned: Length) -> None:
        """Once the record is on disk. From then on it has a status page."""
        self._record, self._status = record, StatusWriter(self._path, record, planned)
        self._caller.tell(f"To follow the run from elsewhere, open {status_path(self._path)}")

    def event(self, event: Event) -> None:
        when = datetime.fromtimestamp(event.time).astimezone()
        with suppress(OSError), log_path(self._path).open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"{when:%Y-%m-%d %H:%M:%S%z} {event.kind:<8} {' '.join(event.message.split())}\n")
        self._caller.on_event(event)
        if event.kind == "suspend" and event.time > self._quiet_until:
            self._quiet_until = event.time + QUIET_SECONDS
            self._notify("suspended", event.message)

    def reading(self, reading: Reading, progress: Progress) -> None:
        self._caller.tell_reading(reading, progress)
        self._tell_page_trouble(reading.time)

    def done(self, summary: Summary) -> None:
        readings, warnings = summary.record.readings, summary.assessment.warnings
        outcome = f"{len(readings)} readings, and {counted(len(warnings), 'warning')}."
        self.event(Event(readings[-1].time, "done", outcome))
        self._notify("done", "\n".join([outcome, *map(str, warnings)]), summary.assessment)
        self._end_page(Ending("done"))  # now, since the verdict may yet wait on the screen

    def end(self, ending: Ending) -> None:
        """Whoever asked is told of any end but one that a person ordered."""
        if ending.state == "failed":
            assessment = None
            with suppress(Exception):  # the same fault may have ended the run
                assessment = assess_as_stored(self._record) if self._record else None
            self._notify("failed", ending.message, assessment)
        self._end_page(ending)

    def _end_page(self, ending: Ending) -> None:
        if self._status:
            self._status.end(ending)
            self._tell_page_trouble(time.time())
            self._status = None

    def _tell_page_trouble(self, when: float) -> None:
        if self._status and (trouble := self._status.trouble()):
            self.event(Event(when, "note", trouble))

    def _notify(self, occasion: Occasion, message: str, assessment: Assessment | None = None) -> None:
        title, lines, verdict = f"Photopic: {self._path.name} {occasion}", [message], None
        if assessment and (verdict := assessment.verdict):
            title, lines = f"{title}: {VERDICTS[verdict]}", [assessment.headline, *lines]
        if self._record and self._record.origin == "virtual":
            lines.append(f"{ORIGINS['virtual']}.")
        self._notifier.send(occasion, title, "\n".join(lines), verdict)


@contextmanager
def logged(record: Path, notify: NotifySettings, caller: Caller) -> Iterator[RunLog]:
    log, ending = RunLog(record, notifier := Notifier(notify), caller), ending_of(None)
    try:
        yield log
    except BaseException as error:
        ending = ending_of(error)
        raise
    finally:
        log.end(ending)
        for failure in notifier.close():
            log.event(Event(time.time(), "fault", failure))
