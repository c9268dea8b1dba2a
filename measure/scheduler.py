"""The scheduler alone paints, waits, retries and records. Procedures only ask it for readings."""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event as Flag

from photopic.drivers.clock import Clock
from photopic.drivers.meter import GarbledReply, Measurement, Meter, NoReply
from photopic.drivers.screen import Screen
from photopic.measure.record.model import Event, Reading
from photopic.measure.record.store import RecordWriter
from photopic.solvers.arrays import Code

TRIES = 3
REPLAYED = ("ramp", "mixed", "search", "verify")  # the other steps ask how the display is now

Measure = Callable[[Code], Reading]


class RunStopped(Exception):
    """The run ends early, and can be resumed. The message says why."""


@dataclass
class Rig:
    screen: Screen
    meter: Meter
    clock: Clock
    stop: Flag = field(default_factory=Flag)  # set by Ctrl-C


class Scheduler:
    def __init__(
        self, rig: Rig, writer: RecordWriter, settle: float, on_reading: Callable[[Reading], None]
    ) -> None:
        self.clock = rig.clock
        self._rig = rig
        self._writer = writer
        self._settle = settle
        self._on_reading = on_reading
        self._top = writer.record.top
        # A resumed run asks for the same readings again, and gets those that were already taken.
        self._taken: dict[tuple[str, int, Code], deque[Reading]] = defaultdict(deque)
        for reading in writer.record.in_steps(*REPLAYED):
            if math.isfinite(reading.xyY[2]):
                self._taken[reading.step, reading.target, reading.code(self._top)].append(reading)

    def log(self, kind: str, message: str) -> None:
        self._writer.add(Event(self.clock.now(), kind, message))

    def step(self, name: str, target: int = -1) -> Measure:
        """What a procedure is handed."""
        return lambda code: self.measure(code, name, target)

    def measure(self, code: Code, step: str, target: int = -1) -> Reading:
        if earlier := self._taken.get((step, target, code)):
            return earlier.popleft()
        self._check_stop()
        self._rig.screen.show(code)
        self.wait(self._settle)
        found = self._read()
        drive = (code[0] / self._top, code[1] / self._top, code[2] / self._top)
        reading = Reading(drive, found.xyY, found.quality, step, self.clock.now(), found.reply, target)
        self._writer.add(reading)
        self._on_reading(reading)
        if not math.isfinite(found.xyY[2]):
            raise RunStopped(
                f"The patch {code} is too bright for the meter. Dim the display, or fit a filter."
            )
        return reading

    def wait(self, seconds: float) -> None:
        end = self.clock.ticks() + seconds
        while (left := end - self.clock.ticks()) > 1e-6:
            self.clock.sleep(min(left, 0.2))
            self._check_stop()

    def _check_stop(self) -> None:
        if self._rig.stop.is_set():
            raise RunStopped("Stopped on request.")
        if self._rig.screen.escaped():
            raise RunStopped("Stopped with Esc.")

    def _read(self) -> Measurement:
        for _ in range(TRIES - 1):
            try:
                return self._rig.meter.read()
            except (NoReply, GarbledReply) as error:
                self.log("note", f"{error} Trying again.")
                self._check_stop()
        return self._rig.meter.read()
