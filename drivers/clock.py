"""Time is passed in, so that a night on a virtual rig runs in seconds."""

import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since 1970, for time stamps."""

    def ticks(self) -> float:
        """Seconds that never jump, for deadlines."""

    def sleep(self, seconds: float) -> None: ...

    def idle(self, seconds: float) -> None:
        """Sleep in real time too, while waiting for a person."""


class SystemClock:
    def now(self) -> float:
        return time.time()

    def ticks(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    idle = sleep


class VirtualClock:
    """Time passes only by sleeping. `pace` is the real seconds for each virtual one, for people to watch."""

    def __init__(self, start: float, pace: float = 0.0) -> None:
        self._start = start
        self._elapsed = 0.0
        self._pace = pace

    def now(self) -> float:
        return self._start + self._elapsed

    def ticks(self) -> float:
        return self._elapsed

    def sleep(self, seconds: float) -> None:
        self._elapsed += seconds
        if self._pace:
            time.sleep(seconds * self._pace)

    def idle(self, seconds: float) -> None:
        self._elapsed += seconds
        time.sleep(seconds)
