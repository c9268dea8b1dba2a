"""Keeping the keys for a window that covers the only screen, where no other window can be seen."""

import ctypes
import sys

from PyQt5.QtCore import QTimer

from photopic.drivers.screens.qt.patch_window import PatchWindow

LOOK_MILLISECONDS = 50  # a key stays down for longer
LOOKS_BETWEEN_CLAIMS = 10
VK_ESCAPE, DOWN = 0x1B, 0x8000


def escape_is_down() -> bool:
    """Windows may refuse a window the focus, but tells anyone of a key."""
    return sys.platform == "win32" and bool(ctypes.windll.user32.GetAsyncKeyState(VK_ESCAPE) & DOWN)


class KeyboardHold(QTimer):
    """After Alt+Tab, or a program that takes the focus, Esc would go to a window that nobody sees."""

    def __init__(self, window: PatchWindow) -> None:
        super().__init__(window)
        self._window, self._looks, self._grabbed = window, 0, False
        self.timeout.connect(self._look)
        self.start(LOOK_MILLISECONDS)

    def _look(self) -> None:
        window, handle = self._window, self._window.windowHandle()
        # On X11 this also keeps the task switcher from opening over the measured spot.
        self._grabbed = self._grabbed or bool(handle and handle.setKeyboardGrabEnabled(True))
        if window.isActiveWindow():
            return
        if escape_is_down():
            window.escaped.emit()
        self._looks += 1
        if self._looks % LOOKS_BETWEEN_CLAIMS == 1:
            window.raise_()
            window.activateWindow()
