"""Writing files so that none is ever half written, on systems where other programs can hold them open."""

import errno
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from photopic.drivers import machine

T = TypeVar("T")

# A virus scanner or a search index lets go within moments. These add up to 2.5 s.
PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 0.9)


class HeldOpen(PermissionError):
    """Windows neither replaces nor deletes a file that another program has open."""


def patiently(action: Callable[[], T], path: Path) -> T:
    """Do something to a file that may be held for a moment. Windows calls that a denial of access."""
    if not machine.WINDOWS:
        return action()
    for pause in PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    try:
        return action()
    except PermissionError as error:
        raise HeldOpen(errno.EACCES, "It is open in another program, or protected", str(path)) from error


def sync(handle: int) -> None:
    """Onto the disk itself. On macOS fsync stops at the drive's cache, as its manual page says."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # some shares and disks have no such call
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)
            return
    os.fsync(handle)


def sync_folder(folder: Path) -> None:
    """Make a new name survive a power cut. Windows and some shares have no such call."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            sync(handle)
        finally:
            os.close(handle)


def move(source: Path, path: Path) -> None:
    patiently(lambda: source.replace(path), path)
    sync_folder(path.parent)


def remove(path: Path) -> None:
    patiently(lambda: path.unlink(missing_ok=True), path)


def write_atomically(path: Path, content: bytes) -> None:
    partial = path.with_name(path.name + ".partial")
    try:
        with patiently(lambda: partial.open("wb"), partial) as file:
            file.write(content)
            file.flush()
            sync(file.fileno())
        move(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()
