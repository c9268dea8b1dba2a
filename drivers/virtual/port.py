"""A serial port with an emulated meter at its far end."""

from typing import Protocol

from photopic.drivers.clock import Clock
from photopic.drivers.transport import POLL_SECONDS


class Emulator(Protocol):
    def receive(self, data: bytes) -> tuple[bytes, float]:
        """The meter's answer to some bytes, and the seconds that it takes to come."""


class EmulatedPort:
    def __init__(self, emulator: Emulator, clock: Clock) -> None:
        self._emulator = emulator
        self._clock = clock
        self._coming: list[tuple[float, bytes]] = []
        self._arrived = b""

    @property
    def in_waiting(self) -> int:
        while self._coming and self._coming[0][0] <= self._clock.ticks() + 1e-9:
            self._arrived += self._coming.pop(0)[1]
        return len(self._arrived)

    def read(self, size: int = 1, /) -> bytes:
        if not self.in_waiting:
            due = self._coming[0][0] - self._clock.ticks() if self._coming else POLL_SECONDS
            self._clock.sleep(min(due, POLL_SECONDS))
        count = min(size, self.in_waiting)
        data, self._arrived = self._arrived[:count], self._arrived[count:]
        return data

    def write(self, data: bytes, /) -> int:
        reply, seconds = self._emulator.receive(data)
        if reply:
            self._coming.append((self._clock.ticks() + seconds, reply))
        return len(data)

    def close(self) -> None:
        self._coming.clear()
