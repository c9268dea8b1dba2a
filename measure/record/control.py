"""The small files beside a live record, through which other processes and computers reach its run."""

import platform
import shlex
import threading
import time
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from photopic.drivers.disk import remove, write_atomically
from photopic.solvers.errors import InputError

BEAT_SECONDS = 10.0
GRACE_SECONDS = 1.0  # a reader holds the lock for an instant, to see whether it is free
SILENCE_SECONDS = 120.0  # it allows for a share's caches, and for clocks that differ a little


def _beside(record: Path, ending: str) -> Path:
    return record.with_name(f"{record.name}.{ending}")


def command_for(name: str, record: Path) -> str:
    """Ready to be typed."""
    return f"photopic {name} {shlex.quote(record.as_posix())}"


def busy_error(record: Path) -> InputError:
    """For whoever needs a record that a run holds. A paused one would be waited for in vain."""
    stop = f"end it with `{command_for('stop', record)}`"
    if standing_order(record) == "pause":
        go_on = f"Let it finish with `{command_for('continue', record)}`"
        return InputError(f"Another run is using {record}, and is paused. {go_on}, or {stop}.")
    return InputError(f"Another run is using {record}. Wait for it, or {stop}.")


def _lock(record: Path) -> BaseFileLock:
    return FileLock(_beside(record, "lock"), thread_local=False)


def _beats_elsewhere(record: Path) -> bool:
    """A lock may not reach through a shared folder, so another computer's run is known by its heartbeat."""
    beat = _beside(record, "live")
    with suppress(OSError):
        fresh = abs(time.time() - beat.stat().st_mtime) < SILENCE_SECONDS
        return fresh and beat.read_bytes() != platform.node().encode()
    return False


def is_live(record: Path) -> bool:
    """Whether a run holds the record now. The system frees a dead run's lock."""
    lock = _lock(record)
    if _beats_elsewhere(record):
        return True
    if not Path(lock.lock_file).exists():
        return False
    try:
        with lock.acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # the folder is not ours to write in
        with suppress(OSError):
            return time.time() - _beside(record, "live").stat().st_mtime < SILENCE_SECONDS
        return False


def stays_live(record: Path) -> bool:
    """For as long as a claim would wait for it."""
    end = time.monotonic() + GRACE_SECONDS
    while (live := is_live(record)) and time.monotonic() < end:
        time.sleep(0.05)
    return live


class Claim:
    """One run's hold on a record."""

    def __init__(self, record: Path) -> None:
        self._record, self._lock, self._released = record, _lock(record), threading.Event()
        if _beats_elsewhere(record):
            raise busy_error(record)
        try:
            self._lock.acquire(timeout=GRACE_SECONDS)
        except Timeout:
            raise busy_error(record) from None
        remove(_beside(record, "order"))
        with suppress(OSError):
            _beside(record, "live").write_bytes(platform.node().encode())
        self._heart = threading.Thread(target=self._beat, daemon=True)
        self._heart.start()

    def _beat(self) -> None:
        while not self._released.wait(BEAT_SECONDS):
            with suppress(OSError):
                _beside(self._record, "live").touch()

    def release(self) -> None:
        self._released.set()
        self._heart.join()
        for ending in ("order", "live"):
            with suppress(OSError):
                remove(_beside(self._record, ending))
        self._lock.release()
        with suppress(OSError):
            remove(Path(self._lock.lock_file))


def standing_order(record: Path) -> str:
    """ "pause", "stop", or nothing."""
    try:
        with open(f"{record}.order", "rb") as file:  # noqa: PTH123  (it is polled, and this is quicker)
            return file.read(16).decode(errors="replace")
    except OSError:
        return ""


def give_order(record: Path, order: str) -> None:
    """The order is "pause", "continue" or "stop", and the record is live."""
    write_atomically(_beside(record, "order"), order.encode())
