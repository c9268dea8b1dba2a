"""The user's own ramps, kept on disk while runs hold their screens, so that a crash does not lose them."""

import json
import platform
import uuid
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np
from filelock import BaseFileLock, FileLock, Timeout
from platformdirs import user_state_path

from photopic.drivers.disk import remove, write_atomically
from photopic.drivers.machine.ramp import Ramp

TURN_SECONDS = 10.0


class SavedRamps:
    """A folder for each screen, with its ramp and a lock for each run on it. A dead run's lock is free."""

    def __init__(self, desktop: str) -> None:
        place = quote(f"{platform.node()} {desktop}", safe="")  # a lab's computers may share a home folder
        self._folder = user_state_path("photopic", appauthor=False) / "video-ramps" / place
        self._claims: dict[str, BaseFileLock] = {}

    def _file(self, name: str) -> Path:
        return self._folder / quote(name, safe="") / "ramp.json"

    def turn(self) -> AbstractContextManager[object]:
        """All else here is done within a turn, so that runs which start or end together do not interleave."""
        self._folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self._folder / "turn.lock", timeout=TURN_SECONDS)

    def names(self) -> list[str]:
        return [unquote(file.parent.name) for file in sorted(self._folder.glob("*/ramp.json"))]

    def claim(self, name: str) -> None:
        self._file(name).parent.mkdir(exist_ok=True)
        lock = FileLock(self._file(name).with_name(f"{uuid.uuid4().hex}.lock"), thread_local=False)
        lock.acquire(timeout=0)
        self._claims[name] = lock

    def release(self, name: str) -> None:
        if lock := self._claims.pop(name, None):
            lock.release()

    def is_claimed(self, name: str) -> bool:
        for file in self._file(name).parent.glob("*.lock"):
            try:
                with FileLock(file, timeout=0):
                    pass
            except Timeout:
                return True
            remove(file)
        return False

    def read(self, name: str) -> Ramp | None:
        """None if there is none, or it is damaged."""
        with suppress(FileNotFoundError, ValueError, TypeError, OverflowError):
            ramp = np.array(json.loads(self._file(name).read_bytes()), np.uint16)
            if ramp.ndim == 2 and len(ramp) == 3 and ramp.shape[1] > 1:
                return ramp
        return None

    def write(self, name: str, ramp: Ramp) -> None:
        write_atomically(self._file(name), json.dumps(ramp.tolist()).encode())

    def forget(self, name: str) -> None:
        remove(self._file(name))
