"""What a run says as it goes: on the terminal, in its log file, and to whoever asked to be notified."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from photopic.cli.runs.notify import Notifier, Occasion
from photopic.cli.terminal import out
from photopic.measure.plan import NotifySettings
from photopic.measure.record.model import Event

STYLES = {"warning": "yellow", "fault": "yellow", "suspend": "yellow"}
UNPRINTED = ("start", "stop", "done")  # the closing words have these
QUIET_SECONDS = 3600.0  # between two notifications of a suspension


def log_path(record: Path) -> Path:
    return record.with_name(f"{record.name}.log" if record.suffix == ".log" else f"{record.stem}.log")


class RunLog:
    """Nothing here can fail a run."""

    def __init__(self, record: Path, notify: NotifySettings) -> None:
        self._record, self._quiet_until = record, 0.0
        self._notifier = Notifier(notify.urls, notify.command)

    def write(self, kind: str, message: str, time: float | None = None) -> None:
        when = (datetime.now() if time is None else datetime.fromtimestamp(time)).astimezone()
        with suppress(OSError), log_path(self._record).open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"{when:%Y-%m-%d %H:%M:%S%z} {kind:<8} {' '.join(message.split())}\n")
        if kind not in UNPRINTED:
            out.print(
                f"{when:%H:%M:%S}  {'Warning: ' * (kind == 'warning')}{message}", style=STYLES.get(kind)
            )

    def event(self, event: Event) -> None:
        self.write(event.kind, event.message, event.time)
        if event.kind == "suspend" and event.time > self._quiet_until:
            self._quiet_until = event.time + QUIET_SECONDS
            self.notify("suspended", event.message)

    def notify(self, occasion: Occasion, message: str) -> None:
        self._notifier.send(occasion, f"Photopic: {self._record.name} {occasion}", message)

    def close(self) -> None:
        for failure in self._notifier.close():
            self.write("fault", failure)
