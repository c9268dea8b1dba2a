"""A record on disk: the HDF5 file, and while a run lasts its journal and lock."""

import platform
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from photopic.drivers.disk import HeldOpen, move, patiently, remove
from photopic.measure.files import check_writable
from photopic.measure.record import journal
from photopic.measure.record.control import Claim, command_for, is_live
from photopic.measure.record.hdf5 import SIGNATURE, read_record, write_record
from photopic.measure.record.journal import Entry, Journal, journal_path
from photopic.measure.record.model import Record
from photopic.solvers.errors import InputError

FEWEST_BETWEEN_CHECKPOINTS = 100  # readings


def timestamp() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def new_record(origin: str, bits: int, setup: dict[str, Any]) -> Record:
    software = {"photopic": version("photopic"), "python": platform.python_version()}
    computer = {"name": platform.node(), "system": platform.platform()}
    return Record(origin, timestamp(), bits, setup={**setup, "software": software, "computer": computer})


def newer_path(record: Path) -> Path:
    """Where the HDF5 file goes while another program keeps it from being replaced."""
    return record.with_name(record.name + ".newer")


def _save(path: Path, record: Record) -> None:
    """Once there is a newer file, each version passes through it, so that it is never the older."""
    newer = newer_path(path)
    if newer.exists():
        write_record(newer, record)
        with suppress(HeldOpen):
            move(newer, path)
        return
    try:
        write_record(path, record)
    except HeldOpen:
        write_record(newer, record)


def _or_resume(path: Path) -> str:
    """Whoever gives a run's command again after a crash most likely wants to go on."""
    with suppress(InputError, OSError):
        if is_record(path) and (record := open_record(path)).status == "interrupted" and not record.scripted:
            return f", or finish its run with `{command_for('resume', path)}`"
    return ""


def check_new(path: Path) -> None:
    check_writable(path)
    if path.exists() or path.is_symlink():
        advice = f"Choose another name{_or_resume(path)}."
        raise InputError(f"{path} exists, and a record is never overwritten. {advice}")
    for left in filter(Path.exists, (journal_path(path), newer_path(path))):
        raise InputError(f"{left} holds readings of an earlier run. Choose another name.")


def is_record(path: Path) -> bool:
    """Whether a file may hold readings of ours. Any HDF5 file counts, since a damaged record is one too."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.suffix == ".journal" or file.read(len(SIGNATURE)) == SIGNATURE


def _read_journal(path: Path, start: int = 0, head: bytes = b"") -> tuple[int, bytes]:
    """From `start`, or from 0 if the journal no longer begins with `head`. Returns which, and the bytes."""
    try:
        with patiently(lambda: journal_path(path).open("rb"), path) as file:
            start = start if file.read(len(head)) == head else 0
            file.seek(start)
            return start, file.read()
    except FileNotFoundError:
        return 0, b""


def _drop_journal(path: Path) -> None:
    """One that stays does no harm, since its entries are known by their places."""
    with suppress(HeldOpen):
        remove(journal_path(path))


class RecordReader:
    """Follows a record, finished or not, without disturbing its run. It reads each entry only once."""

    def __init__(self, path: Path, *, held: bool = False) -> None:
        """`held` is for the record's writer, which replaces the journal, and so must take all that it has."""
        self.path, self._held = path, held
        self._seen: object = None
        self._known: Record | None = None
        self._offset, self._head, self._status = 0, b"", ""
        self.record = self.refresh()

    def _load(self, file: Path) -> Record:
        stamp = object()
        with suppress(OSError):
            found = file.stat()
            stamp = found.st_mtime_ns, found.st_size, found.st_ino
        if stamp != self._seen or not self._known:
            self._known = read_record(file, self._known)
            self._seen, self._status = stamp, self._known.status
        return self._known

    def _latest(self) -> Record:
        if (newer := newer_path(self.path)).exists():
            try:
                return self._load(newer)
            except InputError:
                if newer.exists():  # or else it has just been moved into place
                    raise
        return self._load(self.path)

    def refresh(self) -> Record:
        # In this order nothing is missed: a run checkpoints, then empties the journal, and lets go last.
        live = is_live(self.path)
        start, content = _read_journal(self.path, self._offset, self._head)
        self.record = self._latest()
        self._offset = start + journal.apply(self.record, content, patient=live and not self._held)
        if not start:
            self._head = content[: min(self._offset, 64)]
        self.record.status = "interrupted" if self._status == "running" and not live else self._status
        return self.record


def open_record(path: Path) -> Record:
    return RecordReader(path).record


class RecordWriter:
    """Holds a record for one run. Entries are on disk when `add` returns."""

    def __init__(self, path: Path, new: Record | None = None) -> None:
        """Start `new` at `path`, or take up the record that is there."""
        self.path = path
        check_writable(path)
        self._claim = Claim(path)
        try:
            if new:
                check_new(path)
            self.record = new or RecordReader(path, held=True).record
        except BaseException:
            self._claim.release()
            raise
        self._journal: Journal | None = None
        self._saved, self._complete = 0, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        """Fold the journal into the one file. If that fails, the journal stays and nothing is lost."""
        try:
            if self._journal:
                self._journal.close()
                if not self._complete:
                    if self.record.status == "running":
                        self.record.status = "interrupted"
                    _save(self.path, self.record)
                _drop_journal(self.path)
        except OSError:
            if error is None:  # or else that is the better news
                raise
        finally:
            self._claim.release()

    def begin(self, *, keep_status: bool = False) -> None:
        """Until this is called, nothing on disk is changed.

        `keep_status` is for an addition that can be left off without undoing the calibration.
        """
        self.record.status = self.record.status if keep_status else "running"
        self.checkpoint()
        self._journal = Journal(self.path)

    def checkpoint(self) -> None:
        self._saved = len(self.record.readings)
        if not self._journal:
            _save(self.path, self.record)
            return
        with suppress(HeldOpen):  # the journal then keeps the readings until the next
            _save(self.path, self.record)
            self._journal.clear()

    def complete(self) -> None:
        """The last thing that a run does."""
        _save(self.path, replace(self.record, status="complete"))
        self.record.status, self._complete = "complete", True

    def add(self, entry: Entry) -> None:
        assert self._journal, "begin() comes first"
        entries = getattr(self.record, journal.list_name(entry))
        self._journal.append(entry, len(entries))
        entries.append(entry)
        # A checkpoint rewrites the file, so they grow rarer as it grows, and the cost per reading stays flat.
        if len(self.record.readings) >= self._saved + max(FEWEST_BETWEEN_CHECKPOINTS, self._saved // 4):
            self.checkpoint()


@dataclass
class MemoryWriter:
    """For readings that no file keeps. Orders for the record at `path` still reach their scheduler."""

    record: Record
    path: Path | None = None

    def add(self, entry: Entry) -> None:
        getattr(self.record, journal.list_name(entry)).append(entry)

    def checkpoint(self) -> None:
        """There is nothing to write."""


def tidy(path: Path) -> None:
    """Fold in what is left by a script that is killed, or by a run just after its last checkpoint."""
    with RecordWriter(path) as writer:
        if writer.record.status == "complete" or writer.record.scripted:
            writer.checkpoint()
            _drop_journal(path)


def save_new(path: Path, record: Record) -> None:
    """Write a record that is already whole."""
    with RecordWriter(path, record) as writer:
        writer.checkpoint()
