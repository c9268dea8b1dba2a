"""The scheduler alone paints, waits, retries and records. Procedures only ask it for readings."""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from threading import Event as Flag
from typing import Protocol, TypeVar

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Disconnected, GarbledReply, Measurement, Meter, NoReply, TakeBack
from photopic.drivers.screens.screen import Screen, ScreenLost
from photopic.drivers.screens.stimulus import Bitmap, Image, Stimulus
from photopic.measure.plan import ScreenSettings
from photopic.measure.presenter import Presenter
from photopic.measure.record.control import standing_order
from photopic.measure.record.journal import Entry
from photopic.measure.record.model import Event, Mark, Reading, Step
from photopic.measure.record.store import MemoryWriter, RecordWriter
from photopic.solvers.arrays import Code, Triple, as_triple
from photopic.solvers.finding import Finding, Severity

BLACK: Code = (0, 0, 0)
RETRY_PAUSES = (1.0, 2.0)  # seconds
LONGEST_PAUSE = 60.0  # between tries while the run is suspended
LEAD_IN = Step("lead-in")  # of a reading that only lets the patches before it fade
WITHDRAWN = "withdrawn"  # the mark of a typed reading that was taken back
MOST_SPOILT = 3  # tries at a patch that gives no usable reading
MOST_LOSSES = 10  # of the screen, over one patch
IMAGE_BYTES = 2**28  # compressed. Beyond that a record names its images, and does not keep them.

T = TypeVar("T")
Measure = Callable[[Code], Reading]


class RunStopped(Exception):
    """The run ends early, and can be resumed. The message says why."""


class StoppedByUser(RunStopped):
    """Nothing went wrong, so nobody need be told."""


class OverRange(RunStopped):
    """The stimulus is too bright for the meter."""


class Rewind(Exception):
    """Readings were set aside, so the procedure that had them starts again, and is replayed the others."""


@dataclass
class Rig:
    screen: Screen
    meter: Meter
    clock: Clock
    stop: Flag = field(default_factory=Flag)  # set by Ctrl-C
    ramp_changed: Callable[[], bool] = lambda: False  # and if so, it has been put right
    news: Callable[[], list[str | Finding]] = list  # notes and findings of the machine
    by_hand: bool = False  # a person gives each reading
    patience: float = 0.0  # seconds for which a lost screen is waited for, in any measurement
    progress: Callable[[], str] = str  # in words, for the screen


class Guard(Protocol):
    """Holds readings against references. Either method may set some aside, and raise Rewind."""

    accepted: int  # the readings before this place are sound

    def measure(self, stimulus: Stimulus, step: Step, target: int) -> Reading: ...

    def check(self) -> None: ...


@lru_cache(maxsize=8192)  # so that a long record's repeats share one
def _describe(stimulus: Stimulus) -> tuple[Triple, str]:
    return as_triple(stimulus.drive), sys.intern(json.dumps(stimulus.layout()))


def _recorded(stimulus: Stimulus) -> tuple[Triple, str]:
    """Its drive and its layout. An image is too large to be cached."""
    return (_describe.__wrapped__ if isinstance(stimulus, Image) else _describe)(stimulus)


class Scheduler:
    def __init__(
        self,
        rig: Rig,
        writer: RecordWriter | MemoryWriter,
        screen: ScreenSettings,
        replayed: Collection[Step] = (),
        on_reading: Callable[[Reading], None] = lambda _: None,
        on_event: Callable[[Event], None] = lambda _: None,
    ) -> None:
        """The `replayed` steps are answered from the record. The others ask how the display is now."""
        self.clock, self.by_hand, self.writer, self.record = rig.clock, rig.by_hand, writer, writer.record
        self.replayed = replayed
        self.guard: Guard | None = None
        self.started, self.first = rig.clock.now(), len(writer.record.readings)  # its time, and its place
        self.settle = screen.usual_settle  # seconds
        self.lead_in = 0  # readings of each patch before the one that counts
        self.rest = 0.0  # seconds of black before each patch
        self.suspend_seconds = 0.0  # for which a suspended run waits
        self.breaks = 0  # pauses and suspensions so far
        self.visits = 0  # times that someone has asked for progress
        self.progress_key = rig.screen.progress_key
        self.presenter = Presenter(rig.screen, rig.clock, screen.patch(BLACK), self._sleep)
        self._uninterrupted = False
        self._rig, self._on_reading, self._on_event = rig, on_reading, on_event
        self.patch = screen.patch
        self._taken: dict[tuple[Step, int, Triple, str], list[Reading]] = defaultdict(list)
        self._pending: list[tuple[int, Entry]] = []  # each with the length of the record at its end

    def perform(self, procedure: Callable[[], T]) -> T:
        """Run a procedure to its end. It is answered from the record where that has the reading already."""
        _, usual = _recorded(self.patch(BLACK))  # what format 1 showed, and did not say
        while True:
            self._taken.clear()
            self._pending.clear()
            for one in reversed(self.record.in_steps(*self.replayed)):
                if math.isfinite(one.luminance):
                    self._taken[one.step, one.target, one.drive, one.stimulus or usual].append(one)
            with suppress(Rewind):
                return procedure()

    def _add_event(self, event: Event) -> None:
        try:
            self.writer.add(event)
        finally:  # a full disk is news too
            self._on_event(event)

    def log(self, kind: str, message: str) -> None:
        self._add_event(Event(self.clock.now(), kind, message))

    def warn(self, kind: str, message: str, advice: str, severity: Severity = "care") -> None:
        self._add_event(Event.of(Finding(kind, message, advice, severity), self.clock.now()))

    def log_news(self) -> None:
        for said in self._rig.news():
            self._add_event(Event.of(said, self.clock.now()))

    def set_aside(self, place: int, reason: str) -> None:
        self.writer.add(Mark(place % len(self.record.readings), reason))

    def check_references(self) -> None:
        """Return only if the readings so far are sound."""
        if self.guard:
            self.guard.check()
        self._add_accepted()

    def add_once_accepted(self, result: Entry) -> None:
        """A result is kept only once the references have borne out the readings that it rests on."""
        self._pending.append((len(self.record.readings), result))
        self._add_accepted()

    def _add_accepted(self) -> None:
        while self._pending and (not self.guard or self._pending[0][0] <= self.guard.accepted):
            self.writer.add(self._pending.pop(0)[1])

    def _stimulus(self, shown: Code | Stimulus) -> Stimulus:
        """A code stands for a patch of the run's own size and surround."""
        return shown if isinstance(shown, Stimulus) else self.patch(shown)

    def draws_drive_alone(self) -> bool:
        return self._rig.screen.draws_drive_alone()

    def is_own_patch(self, reading: Reading) -> bool:
        """Whether it is of the run's own size and surround, so that its drive says what was shown."""
        return reading.stimulus in ("", _recorded(self.patch(BLACK))[1])

    def measure(self, shown: Code | Stimulus, step: Step, target: int = -1) -> Reading:
        """A reading that has a luminance: from the record if it is there, or else a new one."""
        stimulus = self._stimulus(shown)
        if earlier := self._taken.get((step, target, *_recorded(stimulus))):
            return earlier.pop().usable
        return (self.guard.measure if self.guard else self.take)(stimulus, step, target)

    def _keep_image(self, bitmap: Bitmap) -> None:
        images = self.record.images
        if bitmap not in images and sum(len(one.deflated) for one in (*images, bitmap)) <= IMAGE_BYTES:
            self.writer.add(bitmap)

    def take(self, shown: Code | Stimulus, step: Step, target: int = -1) -> Reading:
        """A new reading, whatever the record holds."""
        stimulus = self._stimulus(shown)
        if isinstance(stimulus, Image):
            self._keep_image(stimulus.bitmap)

        def led_in() -> Reading:
            for _ in range(self.lead_in):
                self._take(stimulus, LEAD_IN, target)
            return self._take(stimulus, step, target)

        with self.uninterrupted():
            return self._on_screen(led_in)

    @contextmanager
    def uninterrupted(self) -> Iterator[None]:
        """For readings whose order or timing matters. Progress is shown before them or after."""
        self._answer_key()
        before, self._uninterrupted = self._uninterrupted, True
        try:
            yield
        finally:
            self._uninterrupted = before

    def _answer_key(self) -> None:
        if not self._uninterrupted and self.presenter.answer_key(self._rig.progress):
            self.visits += 1
            self.log("progress", "Someone asked for the progress on the screen.")

    def _on_screen(self, work: Callable[[], T]) -> T:
        """If the screen is lost meanwhile, the work starts again once it is back."""
        for _ in range(MOST_LOSSES):
            try:
                return work()
            except ScreenLost as lost:
                reason = str(lost)
            end = self._log_suspension(reason, self._rig.patience)
            while not self._rig.screen.present():
                if self.clock.ticks() > end:
                    raise RunStopped(f"{reason} It was not back after {self._rig.patience / 60:g} min.")
                self.clock.idle(0.05)
                self._obey()
                self.log_news()
            self._log_recovery()
        raise RunStopped(f"{reason} That keeps happening, so the run gets no further.")

    def _take(self, stimulus: Stimulus, step: Step, target: int) -> Reading:
        drive, layout = _recorded(stimulus)
        for _ in range(MOST_SPOILT):
            try:
                found = self._read(stimulus)
            except TakeBack:
                for place in self._withdrawable(step)[-1:]:
                    self.set_aside(place, WITHDRAWN)
                raise Rewind from None
            self._rig.screen.check()  # or else the reading may be of the desktop
            reading = Reading(
                drive, step=step, time=self.clock.now(), target=target, stimulus=layout, **vars(found)
            )
            self.writer.add(reading)
            self._on_reading(reading)
            ramp_changed = self._rig.ramp_changed()
            self.log_news()
            if ramp_changed:
                stop = RunStopped(
                    "Another program changed the video ramp. Turn off any night light or colour manager."
                )
            elif not math.isfinite(reading.luminance):
                code = reading.code(self.record.top)
                stop = OverRange(
                    f"The patch {code} is too bright for the meter. Dim the display, or fit a filter."
                )
            else:
                return reading.usable
            self.set_aside(-1, str(stop))
            self.log("fault", str(stop))
        raise stop

    def _withdrawable(self, step: Step) -> list[int]:
        """A later addition, such as room light, must not take back a reading of the calibration."""
        record = self.record
        earlier = record.places(*self.replayed) if record.fit is None or step in self.replayed else []
        return sorted({*earlier, *range(self.first, len(record.readings))} - set(record.set_aside))

    def hold(self, code: Code, seconds: float, notice: Callable[[], str] | None = None) -> None:
        """Show a patch for a time, and take no reading. A notice stays until the next patch."""

        def meanwhile() -> None:
            self._obey()
            self.presenter.tell(notice()) if notice else self._answer_key()

        self._on_screen(lambda: self.presenter.show(self.patch(code)))
        if notice:
            self.presenter.tell(notice())
        self._sleep(seconds, meanwhile)

    def _paint(self, stimulus: Stimulus) -> None:
        self._obey()
        if self.rest:
            self.hold(BLACK, self.rest)
        self.presenter.show_to_read(stimulus, self.settle)

    def wait(self, seconds: float) -> None:
        self._sleep(seconds, self._obey)

    def _sleep(self, seconds: float, meanwhile: Callable[[], None] | None = None) -> None:
        end = self.clock.ticks() + seconds
        while (left := end - self.clock.ticks()) > 1e-6:
            self.clock.sleep(min(left, 0.25))
            (meanwhile or self._check_stop)()

    def _check_stop(self) -> None:
        if self._rig.stop.is_set():
            raise StoppedByUser("Stopped on request.")
        if self._rig.screen.escaped():
            raise StoppedByUser("Stopped with Esc.")

    def _order(self) -> str:
        self._check_stop()
        if (order := standing_order(self.writer.path) if self.writer.path else "") == "stop":
            raise StoppedByUser("Stopped with `photopic stop`.")
        return order

    def _obey(self) -> None:
        if self._order() == "pause":
            with suppress(ScreenLost):
                self.presenter.show(self.patch(BLACK))
            self.log("pause", "Paused. `photopic continue` goes on.")
            while self._order() == "pause":
                self.presenter.tell("Paused. `photopic continue` goes on.", self._rig.progress())
                self.clock.idle(0.1)
            self.presenter.end_notice()
            self.breaks += 1
            self.log("continue", "Going on after the pause.")

    def _log_suspension(self, reason: str, seconds: float) -> float:
        """Returns the tick at which it runs out."""
        if not seconds:
            raise RunStopped(reason)
        self.log("suspend", f"{reason} The run is suspended, and waits for up to {seconds / 60:g} min.")
        return self.clock.ticks() + seconds

    def _log_recovery(self) -> None:
        self.breaks, self.presenter.shown = self.breaks + 1, None
        self.log("continue", "The trouble has passed, and the run goes on.")

    def suspend(self, reason: str, attempt: Callable[[], T | str], shown: Code = BLACK) -> T:
        """Wait until `attempt` gives something other than a new reason, or the time for that runs out."""
        end, pause = self._log_suspension(reason, self.suspend_seconds), RETRY_PAUSES[-1]

        def notice() -> str:
            minutes = max(math.ceil((end - self.clock.ticks()) / 60), 0)
            waiting = f"It goes on by itself once that is mended, and waits for {minutes} min more."
            return f"The run is suspended. {reason}\n{waiting}\n{self._rig.progress()}".rstrip()

        while (left := end - self.clock.ticks()) > 0:
            self.hold(shown, min(pause, left), notice)
            if not isinstance(found := attempt(), str):
                self._log_recovery()
                return found
            reason, pause = found, min(2 * pause, LONGEST_PAUSE)
        raise RunStopped(f"{reason} It was no better after {self.suspend_seconds / 60:g} min.")

    def _read(self, stimulus: Stimulus) -> Measurement:
        meter, trouble = self._rig.meter, ""

        def reconnect() -> Measurement | str:
            try:
                meter.close()
                meter.open()
                if not self._rig.by_hand:  # a Minolta may leave remote mode if its first reading is dark
                    self.presenter.show_to_read(self.patch((self.record.top,) * 3), self.settle)
                    meter.read()
                self._paint(stimulus)
                return meter.read()
            except (NoReply, GarbledReply, Disconnected) as error:
                return str(error)

        self._paint(stimulus)
        for pause in (*RETRY_PAUSES, 0.0):
            try:
                return meter.read()
            except (NoReply, GarbledReply, Disconnected) as error:
                self.log("fault", trouble := str(error))
                self._sleep(pause)
                if isinstance(error, Disconnected):
                    break
        self._check_stop()
        found = reconnect()
        return self.suspend(trouble, reconnect) if isinstance(found, str) else found
