"""Keeping the status page beside a live record.

A thread looks at the record and writes the page, so the run never waits for it, and the page keeps its
heartbeat while the run waits for anything else. The thread dies with the run, and the page then goes stale.
"""

import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from threading import Event as Flag
from threading import Thread

import numpy as np

from photopic.drivers.disk import write_atomically
from photopic.drivers.meter import MeterError
from photopic.drivers.screens.screen import ScreenError
from photopic.formats.status.page import HEARTBEAT_SECONDS, MARK, Ending, StatusPages
from photopic.measure.progress import Length
from photopic.measure.record.journal import LISTS
from photopic.measure.record.model import Record
from photopic.measure.record.results import Results
from photopic.measure.scheduler import RunStopped, StoppedByUser
from photopic.service.caller import Cancelled, in_words
from photopic.solvers.errors import InputError

LOOK_SECONDS = 0.5
NEWS_SECONDS = 2.0  # the least between two pages, whatever happens
PATIENCE_SECONDS = 4.0  # for the last page. Windows may need 2.5 s to let go of the one before.


def status_path(record: Path) -> Path:
    return record.with_name(f"{record.stem}-status.html")


def ending_of(error: BaseException | None) -> Ending:
    """A fault that we do not know is only named, since its text could hold anything."""
    if error is None:
        return Ending("done")
    if not isinstance(error, Exception):  # Ctrl-C, or a signal
        return Ending("stopped", "Stopped on request.")
    if any(isinstance(one, StoppedByUser | Cancelled) for one in (error, error.__cause__)):
        return Ending("stopped", str(error))
    if isinstance(error, RunStopped | InputError | MeterError | ScreenError):
        return Ending("failed", str(error))
    return Ending("failed", f"The run ended unexpectedly, with {type(error).__name__}.")


def is_due(elapsed: float, since_written: float, *, news: bool) -> bool:
    """Pages come oftener at first, while someone may be trying their phone. Each is an upload."""
    return since_written >= (NEWS_SECONDS if news else min(max(elapsed / 4, 5.0), HEARTBEAT_SECONDS))


def _check_own(path: Path) -> None:
    with suppress(FileNotFoundError):
        if stat.S_ISREG(path.lstat().st_mode):
            with path.open("rb") as file:
                head = file.read(512)
            if MARK.encode() in head or not path.stat().st_size:
                return
        raise InputError("Something else has that name, and is left as it is. Move it to get the page.")


def _still(record: Record) -> Record:
    """A copy that the run does not change. Marks and searches refer to readings, so those are copied last."""
    still = replace(record, results=Results(dict(record.results.document)))
    for name in reversed(LISTS):
        setattr(still, name, list(getattr(record, name)))
    return still


class StatusWriter:
    """Nothing here can fail a run or hold it up, but for a moment's patience at its end."""

    def __init__(self, path: Path, record: Record, planned: Length | None = None) -> None:
        self.path, self._record = status_path(path).absolute(), record
        self._ending: Ending | None = None
        self._ended = Flag()
        self._trouble, self._told = "", False
        self._thread = Thread(target=self._keep, name="status page", daemon=True)
        try:
            self._pages = StatusPages(path.name, record, time.time(), planned)
            self._thread.start()
        except Exception as error:
            self._trouble = in_words(error)

    def _keep(self) -> None:
        began, written, said = time.monotonic(), -np.inf, None
        while not self._ended.wait(LOOK_SECONDS):
            record, now = self._record, time.monotonic()
            # A meter that stumbles all night must not cause a page each time.
            news = self._pages.state(record), sum(one.kind != "fault" for one in record.events)
            if is_due(now - began, now - written, news=news != said):
                self._write(None)
                written, said = now, news
        self._write(self._ending)

    def _write(self, ending: Ending | None) -> None:
        try:
            _check_own(self.path)
            with np.errstate(all="ignore"):
                page = self._pages.page(_still(self._record), time.time(), ending)
            write_atomically(self.path, page.encode(errors="replace"))
        except Exception as error:
            self._trouble = in_words(error)

    def trouble(self) -> str | None:
        """Why a page could not be written, the first time that one could not."""
        if self._told or not self._trouble:
            return None
        self._told = True
        return (
            f"The status page {self.path.name} was not written, which does the run no harm. {self._trouble}"
        )

    def end(self, ending: Ending) -> None:
        self._ending = ending
        self._ended.set()
        with suppress(RuntimeError):  # it never started
            self._thread.join(PATIENCE_SECONDS)
        if self._thread.is_alive():
            self._trouble = "Its folder does not answer."


@contextmanager
def status_kept(path: Path, record: Record) -> Iterator[None]:
    """For a record that has no run's log."""
    status, ending = StatusWriter(path, record), ending_of(None)
    try:
        yield
    except BaseException as error:
        ending = ending_of(error)
        raise
    finally:
        status.end(ending)
