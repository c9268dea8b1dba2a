"""The scheduler alone paints, waits, retries and records. Procedures only ask it for readings."""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event as Flag
from typing import TypeVar

from photopic.drivers.clock import Clock
from photopic.drivers.meter import GarbledReply, Measurement, Meter, NoReply, TakeBack
from photopic.drivers.screen import Screen
from photopic.measure.analysis import FITTED_STEPS
from photopic.measure.record.model import Event, Mark, Reading
from photopic.measure.record.store import RecordWriter
from photopic.solvers.arrays import Code, Triple, as_triple

TRIES = 3
REPLAYED = ("ramp", "mixed", "search", "verify", "contrast")  # the other steps ask how the display is now

T = TypeVar("T")
Measure = Callable[[Code], Reading]


class RunStopped(Exception):
    """The run ends early, and can be resumed. The message says why."""


class Rewind(Exception):
    """Readings were set aside, so the procedure that had them starts again, and is replayed the others."""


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
        self._taken: dict[tuple[str, int, Triple], deque[Reading]] = defaultdict(deque)

    def perform(self, procedure: Callable[[], T]) -> T:
        """Run a procedure to its end. It is answered from the record where that has the reading already."""
        while True:
            self._taken.clear()
            for reading in self._writer.record.in_steps(*REPLAYED):
                if math.isfinite(reading.xyY[2]):
                    self._taken[reading.step, reading.target, reading.drive].append(reading)
            with suppress(Rewind):
                return procedure()

    def log(self, kind: str, message: str) -> None:
        self._writer.add(Event(self.clock.now(), kind, message))

    def step(self, name: str, target: int = -1) -> Measure:
        """What a procedure is handed."""
        return lambda code: self.measure(code, name, target)

    def measure(self, code: Code, step: str, target: int = -1, dither: float = 0.0) -> Reading:
        drive = as_triple([(level + dither) / self._top for level in code])
        if earlier := self._taken.get((step, target, drive)):
            return earlier.popleft()
        self._check_stop()
        self._rig.screen.show(code, dither)
        self.wait(self._settle)
        try:
            found = self._read()
        except TakeBack:
            for place in self._writer.record.places(step, *FITTED_STEPS * (step in FITTED_STEPS))[-1:]:
                self._writer.add(Mark(place, "withdrawn"))
            raise Rewind from None
        reading = Reading(
            drive,
            found.xyY,
            found.quality,
            step,
            self.clock.now(),
            found.reply,
            target,
            found.uncorrected,
            found.spectrum,
        )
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
