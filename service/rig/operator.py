"""The person at the rig, as a meter or a procedure reaches them: through the caller and the patch window."""

import queue
import time
from collections.abc import Callable
from contextlib import suppress

from photopic.drivers.meter import nobody_there
from photopic.drivers.screens.remote.screen import RemoteScreen
from photopic.drivers.screens.screen import Screen, ScreenLost, Spot
from photopic.drivers.screens.window import WindowScreen
from photopic.measure.scheduler import StoppedByUser
from photopic.service.caller import Caller, Cancelled

POLL = 0.05  # seconds


class Operator:
    def __init__(self, caller: Caller, area: float = 1.0) -> None:
        self._caller, self._area = caller, area  # of the patch
        self.window: WindowScreen | RemoteScreen | None = None  # once it is up
        self._warning = ""

    def attend(self, screen: Screen) -> None:
        """A script's painter has no aiming pattern, and no keys."""
        self.window = screen if isinstance(screen, WindowScreen | RemoteScreen) else None

    def warn(self, message: str) -> None:
        """The latest goes on the aiming pattern too, since that may hide the terminal."""
        self._caller.tell(message, kind="warning")
        self._warning = f"\nWarning: {message}"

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

    def _check(self, window: Screen) -> None:
        with suppress(ScreenLost):  # the painter gets its picture again when it is back
            window.check()
        if window.escaped() or self._caller.stop.is_set():
            raise StoppedByUser("Stopped with Esc." if window.escaped() else "Stopped on request.")

    def entry(self, prompt: str) -> str:
        window = self.window if isinstance(self.window, WindowScreen) else nobody_there(prompt)
        window.show_entry_field(prompt)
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
        assert self.window
        self.window.show_aiming_pattern(message + self._warning, self._area, spot)
        self._caller.tell(message)
        while not (self.window.confirmed.is_set() or self._confirmed()):
            wait(POLL)
            self._check(self.window)

    def aim(self, unit: str | None = None) -> None:
        """`unit` is what the meter must be switched to, if its readings do not tell."""
        check = f"Check that it is switched to {unit.replace('2', '²')}. " if unit else ""
        message = (
            f"Aim the meter at the cross and focus it. {check}Darken the room, then press Enter. Esc stops."
        )
        try:
            if self.window and self._caller.confirmed:
                self.wait_for_enter(message)
        except StoppedByUser as stop:
            raise Cancelled(str(stop)) from None
