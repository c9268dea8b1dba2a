"""Whoever asks for a service: the command line, the app or a script. A service neither prints nor asks."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from photopic.drivers.disk import HeldOpen
from photopic.drivers.meter import MeterError
from photopic.drivers.screens.painter import Painter
from photopic.drivers.screens.remote.address import Address
from photopic.drivers.screens.screen import ScreenError
from photopic.formats.text.lines import Caution
from photopic.measure.by_eye.session import Options
from photopic.measure.progress import Progress
from photopic.measure.record.model import Event, Reading
from photopic.measure.scheduler import RunStopped
from photopic.solvers.errors import InputError

ADDRESS = "address"  # the kind of the message that ends with a remote painter's


@dataclass(frozen=True)
class Message(Event):
    """For whoever is there now, and in no record. One of the kind "request" waits for `confirmed`."""


@dataclass(frozen=True, kw_only=True)
class ReadingEvent(Event):
    reading: Reading
    progress: Progress


class Cancelled(Exception):
    """Someone called it off before the first reading."""


@dataclass
class Caller:
    on_event: Callable[[Event], None] = lambda _: None
    # Whether a person has done what was requested. It never waits, and raises EOFError if they have left.
    confirmed: Callable[[], bool] | None = None
    painter: Painter | Address | None = None  # in place of the patch window; or where to wait for one
    plots: Callable[[Path, int], AbstractContextManager[object]] | None = None  # of a record, on a screen
    by_eye_window: Callable[[Path, Options], None] | None = None  # returns once it has closed
    owns_signals: bool = False  # then Ctrl-C sets `stop` while a rig is open
    stop: threading.Event = field(default_factory=threading.Event)
    held: Path | None = None  # the record through which `photopic stop` reaches a rig that is opening

    def tell(self, *lines: str, kind: str = "info") -> None:
        for line in lines:
            self.on_event(Message(time.time(), kind, line))

    def tell_reading(self, reading: Reading, now: Progress) -> None:
        self.on_event(ReadingEvent(reading.time, "reading", str(now), reading=reading, progress=now))

    @contextmanager
    def stopped_by_signals(self) -> Iterator[None]:
        """The reading in progress is finished and saved. A terminal that goes away stops nothing."""
        handlers: dict[str, Any] = dict.fromkeys(("SIGINT", "SIGTERM"), lambda *_: self.stop.set())
        with ExitStack() as stack:
            for name, handler in {**handlers, "SIGHUP": signal.SIG_IGN}.items():
                if self.owns_signals and (number := getattr(signal, name, None)):
                    stack.callback(signal.signal, number, signal.signal(number, handler))
            yield


def event_line(event: Event) -> str:
    line = f"Warning: {event.message}" if event.kind == "warning" else event.message
    line = line if isinstance(event, Message) else f"{datetime.fromtimestamp(event.time):%H:%M:%S}  {line}"
    return Caution(line) if event.kind in ("warning", "fault", "suspend") else line


REFUSALS = (InputError, MeterError, ScreenError, OSError)  # what a user can mend


def in_words(error: BaseException) -> str:
    if isinstance(error, HeldOpen):
        return f"{error.filename}: {error.strerror}. Close it there, and try again."
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'}: {error.strerror}. Check the place and its disk."
    if isinstance(error, (*REFUSALS, RunStopped, Cancelled)):
        return str(error)
    return f"Photopic met a fault of its own ({type(error).__name__}: {error}). Please report it."
