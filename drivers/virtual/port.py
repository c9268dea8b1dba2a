"""A serial port with an emulated meter at its far end."""

import errno
import re
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Disconnected
from photopic.drivers.transport import POLL_SECONDS, SerialFormat
from photopic.drivers.virtual.faults import Fault, Replies, active, queue_reply, unplugged_between

Answer = tuple[bytes, float]  # a reply, and the seconds that it takes to come


class Emulator(ABC):
    reports_battery = False
    flat = False
    is_program = False  # it starts afresh with each opening, and what it still had to say is lost

    @abstractmethod
    def receive(self, data: bytes) -> Answer: ...

    def greeting(self) -> Answer:
        """What it says when its port is opened."""
        return b"", 0.0

    def unasked(self, now: float) -> list[tuple[float, bytes]]:
        """What it has said of its own accord since the last call, with the times."""
        return []


class LineEmulator(Emulator):
    """A meter whose commands are lines of text."""

    command_end = rb"[\r\n]"
    _heard = b""

    @abstractmethod
    def answer(self, command: bytes) -> Answer: ...

    def receive(self, data: bytes) -> Answer:
        *commands, self._heard = re.split(self.command_end, self._heard + data)
        answers = [self.answer(command) for command in commands if command]
        return b"".join(reply for reply, _ in answers), sum(seconds for _, seconds in answers)


class EmulatedPort:
    """The meter answers in order, and a reply on its way outlasts the closing of the port."""

    def __init__(self, emulator: Emulator, clock: Clock, faults: Sequence[Fault] = ()) -> None:
        self._emulator = emulator
        self._clock = clock
        self._faults = faults
        self._coming: Replies = deque()
        self._arrived = b""
        self._opened = clock.ticks()

    def open(self, _: SerialFormat | None = None) -> "EmulatedPort":
        now = self._clock.ticks()
        if active(self._faults, "unplugged", now):
            raise Disconnected("The emulated meter is unplugged.")
        self._opened = now
        self._collect()
        self._arrived = b""
        if self._emulator.is_program:
            self._coming.clear()
        self._queue(*self._emulator.greeting(), now)
        return self

    def _check_plug(self) -> None:
        if unplugged_between(self._faults, self._opened, self._clock.ticks()):
            raise OSError(errno.EIO, "Input/output error")

    def _queue(self, reply: bytes, seconds: float, sent: float) -> None:
        if self._emulator.reports_battery or not active(self._faults, "flat", sent):
            queue_reply(self._coming, self._faults, reply, sent, seconds)

    def _collect(self) -> None:
        now = self._clock.ticks()
        for time, line in self._emulator.unasked(now):
            self._queue(line, 0.0, time)
        while self._coming and self._coming[0][0] <= now + 1e-9:
            self._arrived += self._coming.popleft()[1]

    @property
    def in_waiting(self) -> int:
        self._check_plug()
        self._collect()
        return len(self._arrived)

    def read(self, size: int = 1, /) -> bytes:
        if not self.in_waiting:
            due = self._coming[0][0] - self._clock.ticks() if self._coming else POLL_SECONDS
            self._clock.sleep(max(min(due, POLL_SECONDS), 0.0))
        count = min(size, self.in_waiting)
        data, self._arrived = self._arrived[:count], self._arrived[count:]
        return data

    def write(self, data: bytes, /) -> int:
        self._check_plug()
        now = self._clock.ticks()
        self._emulator.flat = bool(active(self._faults, "flat", now))
        self._queue(*self._emulator.receive(data), now)
        return len(data)

    def close(self) -> None:
        self._arrived = b""
