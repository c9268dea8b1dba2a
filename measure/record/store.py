"""A record on disk: the HDF5 file, and while a run lasts its journal and lock."""

import platform
from contextlib import suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from filelock import BaseFileLock, FileLock, Timeout

from photopic.measure.files import check_writable
from photopic.measure.record import journal
from photopic.measure.record.hdf5 import SIGNATURE, read_record, write_record
from photopic.measure.record.journal import Entry, Journal, journal_path
from photopic.measure.record.model import Record
from photopic.solvers.errors import InputError

FEWEST_BETWEEN_CHECKPOINTS = 100  # readings


def new_record(origin: str, bits: int, setup: dict[str, Any]) -> Record:
    software = {"photopic": version("photopic"), "python": platform.python_version()}
    computer = {"name": platform.node(), "system": platform.platform()}
    created = datetime.now().astimezone().isoformat(timespec="seconds")
    return Record(origin, created, bits, setup={**setup, "software": software, "computer": computer})


def check_new(path: Path) -> None:
    check_writable(path)
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists, and a record is never overwritten. Choose another name.")
    if journal_path(path).exists():
        raise InputError(f"{journal_path(path)} holds readings of an earlier run. Choose another name.")


def is_record(path: Path) -> bool:
    """Whether a file may hold readings of ours. Any HDF5 file counts, since a damaged record is one too."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.suffix == ".journal" or file.read(len(SIGNATURE)) == SIGNATURE


def _lock(path: Path) -> BaseFileLock:
    return FileLock(path.with_name(path.name + ".lock"), thread_local=False)


def is_live(path: Path) -> bool:
    """Whether a run holds the record now. The system frees a dead run's lock."""
    lock = _lock(path)
    if not Path(lock.lock_file).exists():
        return False
    try:
        with lock.acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError:
        return False


def _read_journal(path: Path, start: int = 0) -> bytes:
    try:
        with journal_path(path).open("rb") as file:
            file.seek(start)
            return file.read()
    except FileNotFoundError:
        return b""


class RecordReader:
    """Follows a record, finished or not, without disturbing its run."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._load()

    def _stamp(self) -> tuple[int, int] | None:
        with suppress(OSError):
            found = self.path.stat()
            return found.st_mtime_ns, found.st_size
        return None

    def _load(self) -> None:
        # In this order a run that ends meanwhile is seen whole: it checkpoints, then removes the journal.
        live, self._seen = is_live(self.path), self._stamp()
        content = _read_journal(self.path)
        self.record = read_record(self.path)
        self._offset = journal.apply(self.record, content)
        if self.record.status == "running" and not live:
            self.record.status = "interrupted"

    def refresh(self) -> Record:
        if self._stamp() != self._seen or (self.record.status == "running" and not is_live(self.path)):
            self._load()
        else:
            self._offset += journal.apply(self.record, _read_journal(self.path, self._offset))
        return self.record


def open_record(path: Path) -> Record:
    return RecordReader(path).record


class RecordWriter:
    """Holds a record for one run. Entries are on disk when `add` returns."""

    def __init__(self, path: Path, new: Record | None = None) -> None:
        """Start `new` at `path`, or take up the record that is there."""
        self.path = path
        check_writable(path)
        self._lock = _lock(path)
        try:
            self._lock.acquire(timeout=1)  # a reader holds it for an instant, to see whether it is free
        except Timeout:
            raise InputError(f"Another run is using {path}. Wait for it, or stop it first.") from None
        try:
            if new:
                check_new(path)
            self.record = new or open_record(path)
        except BaseException:
            self._unlock()
            raise
        self._journal: Journal | None = None
        self._saved = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        """Fold the journal into the one file. If that fails, the journal stays and nothing is lost."""
        try:
            if self._journal:
                self._journal.close()
                if self.record.status == "running":
                    self.record.status = "interrupted"
                self.checkpoint()
                journal_path(self.path).unlink()
        finally:
            self._unlock()

    def _unlock(self) -> None:
        self._lock.release()
        with suppress(OSError):
            Path(self._lock.lock_file).unlink()

    def begin(self) -> None:
        """Until this is called, nothing on disk is changed."""
        self.record.status = "running"
        self.checkpoint()
        self._journal = Journal(self.path)

    def checkpoint(self) -> None:
        write_record(self.path, self.record)
        self._saved = len(self.record.readings)

    def add(self, entry: Entry) -> None:
        assert self._journal, "begin() comes first"
        entries = getattr(self.record, journal.list_name(entry))
        entries.append(entry)
        self._journal.append(entry, len(entries) - 1)
        # A checkpoint rewrites the file, so they grow rarer as it grows, and the cost per reading stays flat.
        if len(self.record.readings) >= self._saved + max(FEWEST_BETWEEN_CHECKPOINTS, self._saved // 4):
            self.checkpoint()


def save_new(path: Path, record: Record) -> None:
    """Write a record that is already whole."""
    with RecordWriter(path, record) as writer:
        writer.checkpoint()
