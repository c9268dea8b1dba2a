"""The scheduler alone paints, waits, retries and records. Procedures only ask it for readings."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from threading import Event as Flag
from typing import TypeVar

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Disconnected, GarbledReply, Measurement, Meter, NoReply, TakeBack
from photopic.drivers.screen import Screen
from photopic.measure.record.control import standing_order
from photopic.measure.record.model import Event, Mark, Reading
from photopic.measure.record.store import RecordWriter
from photopic.solvers.arrays import Code, Triple, as_triple

BLACK: Code = (0, 0, 0)
RETRY_PAUSES = (1.0, 2.0)  # seconds
LONGEST_PAUSE = 60.0  # between tries while the run is suspended
MOST_SPOILT = 3  # tries at a patch that gives no usable reading
REPLAYED = ("ramp", "mixed", "search", "verify", "contrast")  # the other steps ask how the display is now

T = TypeVar("T")
Measure = Callable[[Code], Reading]


class RunStopped(Exception):
    """The run ends early, and can be resumed. The message says why."""


class StoppedByUser(RunStopped):
    """Nothing went wrong, so nobody need be told."""


class Rewind(Exception):
    """Readings were set aside, so the procedure that had them starts again, and is replayed the others."""


@dataclass
class Rig:
    screen: Screen
    meter: Meter
    clock: Clock
    stop: Flag = field(default_factory=Flag)  # set by Ctrl-C
    ramp_changed: Callable[[], bool] = lambda: False  # and if so, it has been put right
    news: Callable[[], list[tuple[str, str]]] = list  # of the machine: events' kinds and messages
    by_hand: bool = False  # a person gives each reading


@lru_cache(maxsize=8192)  # so that a long record's repeats share one
def _drive(code: Code, dither: float, top: int) -> Triple:
    return as_triple([(level + dither) / top for level in code])


class Scheduler:
    def __init__(
        self,
        rig: Rig,
        writer: RecordWriter,
        settle: float,
        on_reading: Callable[[Reading], None] = lambda _: None,
        on_event: Callable[[Event], None] = lambda _: None,
    ) -> None:
        self.clock, self.record = rig.clock, writer.record
        self.settle = settle  # seconds
        self.rest = 0.0  # seconds of black before each patch
        self.patience = 0.0  # seconds for which a suspended run waits
        self.breaks = 0  # pauses and suspensions so far
        self.fresh: Callable[[Code, str, int, float], Reading] = self.take  # how a new reading is got
        self._rig, self._writer, self._first = rig, writer, len(writer.record.readings)
        self._on_reading, self._on_event = on_reading, on_event
        self._taken: dict[tuple[str, int, Triple], list[Reading]] = defaultdict(list)

    def perform(self, procedure: Callable[[], T]) -> T:
        """Run a procedure to its end. It is answered from the record where that has the reading already."""
        while True:
            self._taken.clear()
            for reading in reversed(self.record.in_steps(*REPLAYED)):
                if math.isfinite(reading.luminance):
                    self._taken[reading.step, reading.target, reading.drive].append(reading)
            with suppress(Rewind):
                return procedure()

    def log(self, kind: str, message: str) -> None:
        event = Event(self.clock.now(), kind, message)
        try:
            self._writer.add(event)
        finally:  # a full disk is news too
            self._on_event(event)

    def log_news(self) -> None:
        for kind, message in self._rig.news():
            self.log(kind, message)

    def set_aside(self, place: int, reason: str) -> None:
        self._writer.add(Mark(place % len(self.record.readings), reason))

    def step(self, name: str, target: int = -1) -> Measure:
        """What a procedure is handed."""
        return lambda code: self.measure(code, name, target)

    def measure(self, code: Code, step: str, target: int = -1, dither: float = 0.0) -> Reading:
        """A reading that has a luminance: from the record if it is there, or else a new one."""
        earlier = self._taken.get((step, target, _drive(code, dither, self.record.top)))
        return (earlier.pop() if earlier else self.fresh(code, step, target, dither)).usable

    def take(self, code: Code, step: str, target: int = -1, dither: float = 0.0) -> Reading:
        """A new reading, whatever the record holds."""
        for _ in range(MOST_SPOILT):
            try:
                found = self._read(lambda: self._paint(code, dither))
            except TakeBack:
                for place in self._withdrawable(step)[-1:]:
                    self.set_aside(place, "withdrawn")
                raise Rewind from None
            drive, now = _drive(code, dither, self.record.top), self.clock.now()
            reading = Reading(
                drive,
                found.xyY,
                found.quality,
                step,
                now,
                found.reply,
                target,
                found.uncorrected,
                found.spectrum,
            )
            self._writer.add(reading)
            self._on_reading(reading)
            ramp_changed = self._rig.ramp_changed()
            self.log_news()
            if ramp_changed:
                trouble = (
                    "Another program changed the video ramp. Turn off any night light or colour manager."
                )
            elif not math.isfinite(reading.luminance):
                trouble = f"The patch {code} is too bright for the meter. Dim the display, or fit a filter."
            else:
                return reading.usable
            self.set_aside(-1, trouble)
            self.log("fault", trouble)
        raise RunStopped(trouble)

    def _withdrawable(self, step: str) -> list[int]:
        """A later addition, such as room light, must not take back a reading of the calibration."""
        if step in ("sight", *REPLAYED):
            return self.record.places("sight", *REPLAYED)
        return [place for place in self.record.places(step) if place >= self._first]

    def hold(self, code: Code, seconds: float) -> None:
        """Show a patch for a time, and take no reading."""
        self._rig.screen.show(code)
        self.wait(seconds)

    def _paint(self, code: Code, dither: float) -> None:
        self._obey()
        if self.rest:
            self.hold(BLACK, self.rest)
        self._rig.screen.show(code, dither)
        self._sleep(self.settle, self._check_stop)

    def wait(self, seconds: float) -> None:
        self._sleep(seconds, self._obey)

    def _sleep(self, seconds: float, meanwhile: Callable[[], None]) -> None:
        end = self.clock.ticks() + seconds
        while (left := end - self.clock.ticks()) > 1e-6:
            self.clock.sleep(min(left, 0.25))
            meanwhile()

    def _check_stop(self) -> None:
        if self._rig.stop.is_set():
            raise StoppedByUser("Stopped on request.")
        if self._rig.screen.escaped():
            raise StoppedByUser("Stopped with Esc.")

    def _order(self) -> str:
        self._check_stop()
        if (order := standing_order(self._writer.path)) == "stop":
            raise StoppedByUser("Stopped with `photopic stop`.")
        return order

    def _obey(self) -> None:
        if self._order() == "pause":
            self._rig.screen.show(BLACK)
            self.log("pause", "Paused. `photopic continue` goes on.")
            while self._order() == "pause":
                self.clock.idle(0.1)
            self.breaks += 1
            self.log("continue", "Going on after the pause.")

    def suspend(self, reason: str, attempt: Callable[[], T | str], shown: Code = BLACK) -> T:
        """Wait until `attempt` gives something other than a new reason, or patience runs out."""
        if not self.patience:
            raise RunStopped(reason)
        minutes = f"{self.patience / 60:g} min"
        self.log("suspend", f"{reason} The run is suspended, and waits for up to {minutes}.")
        end, pause = self.clock.ticks() + self.patience, RETRY_PAUSES[-1]
        while (left := end - self.clock.ticks()) > 0:
            self.hold(shown, min(pause, left))
            if not isinstance(found := attempt(), str):
                self.breaks += 1
                self.log("continue", "The trouble has passed, and the run goes on.")
                return found
            reason, pause = found, min(2 * pause, LONGEST_PAUSE)
        raise RunStopped(f"{reason} It was no better after {minutes}.")

    def _read(self, paint: Callable[[], None]) -> Measurement:
        meter, trouble = self._rig.meter, ""

        def reconnect() -> Measurement | str:
            try:
                meter.close()
                meter.open()
                if not self._rig.by_hand:  # a Minolta may leave remote mode if its first reading is dark
                    self._rig.screen.show((self.record.top,) * 3)
                    self._sleep(self.settle, self._check_stop)
                    meter.read()
                paint()
                return meter.read()
            except (NoReply, GarbledReply, Disconnected) as error:
                return str(error)

        paint()
        for pause in (*RETRY_PAUSES, 0.0):
            try:
                return meter.read()
            except (NoReply, GarbledReply, Disconnected) as error:
                self.log("fault", trouble := str(error))
                self._sleep(pause, self._check_stop)
                if isinstance(error, Disconnected):
                    break
        self._check_stop()
        found = reconnect()
        return self.suspend(trouble, reconnect) if isinstance(found, str) else found
