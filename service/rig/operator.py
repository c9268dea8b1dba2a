"""The person at the rig, as a meter or a procedure reaches them: through the caller and the patch window."""

import queue
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from photopic.drivers.meter import Meter, nobody_there
from photopic.drivers.screens.notices import taken
from photopic.drivers.screens.remote.screen import RemoteScreen
from photopic.drivers.screens.screen import Screen, ScreenError, ScreenLost, Spot
from photopic.drivers.screens.stimulus import Patch
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.findings import Assessment
from photopic.measure.progress import Progress
from photopic.measure.scheduler import StoppedByUser
from photopic.service.caller import Caller, Cancelled
from photopic.service.rig.live_reading import LiveReading

POLL = 0.05  # seconds
VERDICT_SECONDS = 20.0
MOST_WARNINGS, LONGEST_WARNING = 3, 300  # beside the verdict; the second in characters


def verdict_text(assessment: Assessment) -> str:
    """It fits a small screen."""
    warnings = [
        textwrap.shorten(one.message, LONGEST_WARNING, placeholder=" …") for one in assessment.warnings
    ]
    more = [f"The report has {len(warnings) - MOST_WARNINGS} more."] * (len(warnings) > MOST_WARNINGS)
    lines = ["The run is complete.", assessment.headline, *warnings[:MOST_WARNINGS], *more]
    return "\n".join([*lines, "Enter closes this."])


class Operator:
    def __init__(self, caller: Caller, area: float = 1.0) -> None:
        self._caller, self._area = caller, area  # of the patch
        self.window: WindowScreen | RemoteScreen | None = None  # once it is up
        self.meter: Meter | None = None  # one that reads by itself, for a live reading as it is aimed
        self.progress: Callable[[], Progress] | None = None  # of what is being measured, if that is known
        self._warnings: dict[str, None] = {}

    def attend(self, screen: Screen) -> None:
        """A script's painter has no aiming pattern, and no keys."""
        self.window = screen if isinstance(screen, WindowScreen | RemoteScreen) else None

    def warn(self, message: str) -> None:
        """It goes on the aiming pattern too, since that may hide the terminal."""
        self._caller.tell(message, kind="warning")
        self._warnings[f"Warning: {message}"] = None

    def ask(self, request: str) -> None:
        """Only before the patch window is up: later it hides the terminal, and the person may have left."""
        if self.window or not (confirmed := self._caller.confirmed):
            nobody_there(request)
        self._caller.tell(request, kind="request")
        try:
            while not confirmed():
                if self._caller.stop.wait(POLL):
                    raise Cancelled("Stopped on request.")
        except EOFError:
            nobody_there(request)

    def screen_hertz(self) -> float | None:
        return self.window.about["hertz"] if self.window else None

    @property
    def esc_hint(self) -> str:
        return " Esc stops." if self.window and self.window.esc_stops else ""

    def progress_text(self) -> str:
        if not self.progress:
            return "Measuring."
        now = self.progress()
        left = f" {now.time_left[0].upper()}{now.time_left[1:]}." if now.time_left else ""
        doing = "" if now.activity in ("paused", "suspended") else f": {now.activity}"
        return f"{now.done} of {now.total} readings{doing}.{left}"

    def _check(self, window: Screen) -> None:
        with suppress(ScreenLost):  # the painter gets its picture again when it is back
            window.check()
        if window.escaped() or self._caller.stop.is_set():
            raise StoppedByUser("Stopped with Esc." if window.escaped() else "Stopped on request.")

    def entry(self, prompt: str) -> str:
        window = self.window if isinstance(self.window, WindowScreen) else nobody_there(prompt)
        now = self.progress() if self.progress else None
        window.show_entry_field(
            f"{now.done + 1} of {max(now.total, now.done + 1)}. {prompt}" if now else prompt
        )
        while True:
            with suppress(queue.Empty):
                return window.typed.get(timeout=POLL)
            self._check(window)

    def _confirmed(self) -> bool:
        with suppress(EOFError):
            return bool(self._caller.confirmed and self._caller.confirmed())
        return False

    def forget_enter(self) -> None:
        """So that one that was pressed twice does not answer the next request."""
        while self._confirmed():
            pass
        if self.window:
            self.window.confirmed.clear()

    def wait_for_enter(
        self, message: str, spot: Spot | None = None, wait: Callable[[float], None] = time.sleep
    ) -> None:
        """On the aiming pattern, or wherever the caller takes it."""
        window, shown = self.window, ""
        assert window
        live = LiveReading(self.meter) if self.meter else str
        while True:
            if (text := "\n".join([live(), message, *self._warnings])) != shown:
                window.show_aiming_pattern(text, self._area, spot)
                self._caller.tell(*[message] * (not shown))
                shown = text
            if taken(window.confirmed) or self._confirmed():
                return
            wait(POLL)
            self._check(window)

    def aim(self, unit: str | None = None) -> None:
        """`unit` is what the meter must be switched to, if its readings do not tell."""
        if not (self.window and self._caller.confirmed):
            return
        check = f" Check that it is switched to {unit.replace('2', '²')}." if unit else ""
        later = f" Later, {self.window.progress_key} shows progress." if self.meter else ""
        try:
            self.wait_for_enter(
                f"Aim the meter at the cross and focus it.{check}\n"
                f"Darken the room, then press Enter.{self.esc_hint}{later}"
            )
        except StoppedByUser as stop:
            raise Cancelled(str(stop)) from None

    @contextmanager
    def verdict_shown(self, assessment: Assessment) -> Iterator[None]:
        """While the files are written, and a little longer for someone who can see no other screen.

        The window then closes, since a script may have more to do.
        """
        window, end = self.window, time.monotonic() + VERDICT_SECONDS
        if not window:
            yield
            return
        self.forget_enter()
        window.key_pressed()
        with suppress(ScreenError):  # nothing is lost with the window now
            window.show(Patch((0, 0, 0), top=255))
            window.show_notice(verdict_text(assessment))
        yield
        if self._caller.confirmed and not (
            isinstance(window, WindowScreen) and window.spare_screen is not None
        ):
            with suppress(ScreenError, StoppedByUser):
                while time.monotonic() < end and window.present():
                    if window.key_pressed() or window.confirmed.is_set() or self._confirmed():
                        break
                    time.sleep(POLL)
                    self._check(window)
