"""An IL1700 as the manual of its successor describes the lines. Their rate is made up."""

from photopic.drivers.virtual.port import Answer, Emulator
from photopic.drivers.virtual.sensor import Sensor

INTERVAL = 0.5  # seconds


class IL1700Emulator(Emulator):
    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self._next: float | None = None
        self._displayed = 0.0

    def receive(self, data: bytes) -> Answer:
        return b"", 0.0

    def unasked(self, now: float) -> list[tuple[float, bytes]]:
        """Each line has the light of the interval before it, so the first after a new patch is stale."""
        lines = []
        self._next = now if self._next is None else max(self._next, now - 100 * INTERVAL)
        while self._next <= now:
            lines.append((self._next, f"{self._displayed:+.3e}\r".encode()))
            self._next += INTERVAL
        if lines:
            self._displayed = self._sensor.luminance()
        return lines
