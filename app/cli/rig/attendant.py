"""The person at the rig, as a meter sees them."""

import os
import queue
import select
import sys
import threading
from contextlib import suppress

from photopic.cli.terminal import out
from photopic.drivers.meter import nobody_there
from photopic.gui.launch import ANSWERED_BY_APP, PRESS_ENTER
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.scheduler import StoppedByUser


def attended() -> bool:
    if sys.stdin is None or not sys.stdin.isatty():
        return False
    if sys.platform == "win32":  # where NUL passes for a terminal too
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


def can_ask() -> bool:
    """Whether a person can be asked to do something at the rig: in a terminal, or through the desktop app."""
    return attended() or ANSWERED_BY_APP in os.environ


def enter_pressed() -> bool:
    """Never waits. A thread left waiting on the terminal would swallow the answer to the next question."""
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.kbhit() and msvcrt.getwch() == "\r"
    return bool(select.select([sys.stdin], [], [], 0)[0] and sys.stdin.readline())


def wait_for_enter(screen: PatchScreen, message: str) -> bool:
    """On the aiming pattern or in the terminal. False if Esc came instead."""
    screen.show_aiming_pattern(message)
    out.print(message)
    while not (screen.confirmed.wait(0.05) or enter_pressed()):
        screen.check()
        if screen.escaped():
            return False
    return True


class Attendant:
    def __init__(self) -> None:
        self.screen: PatchScreen | None = None  # once the patch window is up
        self.stop = threading.Event()

    def ask(self, request: str) -> None:
        """Only before the patch window is up: later it hides the terminal, and the person may have left."""
        if self.screen or not can_ask():
            nobody_there(request)
        out.print(f"{request} {PRESS_ENTER}")
        if not sys.stdin.readline():
            nobody_there(request)

    def screen_hertz(self) -> float | None:
        return self.screen.about["hertz"] if self.screen else None

    def entry(self, prompt: str) -> str:
        screen = self.screen or nobody_there(prompt)
        screen.show_entry_field(prompt)
        while True:
            with suppress(queue.Empty):
                return screen.typed.get(timeout=0.1)
            screen.check()
            if screen.escaped() or self.stop.is_set():
                raise StoppedByUser("Stopped with Esc." if screen.escaped() else "Stopped on request.")

    def aim(self, unit: str | None) -> None:
        """`unit` is what the meter must be switched to, if its readings do not tell."""
        screen = self.screen
        if screen is None or not can_ask():
            return
        check = f"Check that it is switched to {unit.replace('2', '²')}. " if unit else ""
        message = (
            f"Aim the meter at the cross and focus it. {check}Darken the room, then press Enter. Esc stops."
        )
        if not wait_for_enter(screen, message):
            raise KeyboardInterrupt
