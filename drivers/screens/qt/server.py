"""The patch window's process. It paints what comes on standard input, and answers once that is on screen."""

import ctypes
import json
import os
import sys
import threading
from base64 import b64decode

import numpy as np
from PyQt5.QtCore import QObject, Qt, pyqtSignal
from PyQt5.QtGui import QScreen
from PyQt5.QtWidgets import QApplication

from photopic.drivers.screens.launch import ignore_signals
from photopic.drivers.screens.patterns.display_test import DisplayTest
from photopic.drivers.screens.qt.entry_strip import EntryStrip
from photopic.drivers.screens.qt.keyboard import KeyboardHold
from photopic.drivers.screens.qt.patch_window import PatchWindow
from photopic.drivers.screens.qt.pattern_view import PatternView
from photopic.drivers.screens.qt.placing import choose_screen, covers, describe, fill_screen, spare_screen
from photopic.drivers.screens.screen import ScreenError


def say(**message: object) -> None:
    print(json.dumps(message), flush=True)


class Server(QObject):
    requested = pyqtSignal(str)

    def __init__(self, window: PatchWindow, screen: QScreen) -> None:
        super().__init__()
        self._window, self._screen = window, screen
        self.requested.connect(self._serve)
        window.escaped.connect(lambda: say(key="escape"))
        window.confirmed.connect(lambda: say(key="confirm"))
        window.pressed.connect(lambda: say(key="other"))
        self._strip = EntryStrip(window)
        self._strip.entered.connect(lambda text: say(typed=text))

    def listen(self) -> None:
        for line in sys.stdin:
            self.requested.emit(line)
        os._exit(0)  # the run has ended or died, and nothing here needs saving

    def _serve(self, line: str) -> None:
        request = json.loads(line)
        if self._screen not in QApplication.screens() or not covers(self._window, self._screen):
            say(error="The patch window has left the measured screen. Check the screen's cable and power.")
            return
        if "aim" in request:
            self._window.paint_aiming_pattern(request["aim"], request["area"], request["spot"])
        elif "notice" in request:
            self._strip.hide()
            self._window.paint_notice(request["notice"], request["place"])
        elif "test" in request:
            PatternView(self._window, DisplayTest(**request["test"]), self._screen.refreshRate())
        elif "entry" in request:
            self._strip.ask(request["entry"])
        else:
            tile = np.frombuffer(b64decode(request["tile"]), np.uint16).reshape(request["shape"])
            self._window.paint_stimulus(tile, request["size"], request["surround"])
        QApplication.sync()  # a round trip: the window system now has the pixels
        if sys.platform == "win32":  # whose compositor takes them only at its next frame
            ctypes.windll.gdi32.GdiFlush()
            ctypes.windll.dwmapi.DwmFlush()
        say(shown=True)


def main() -> None:
    ignore_signals()
    number, bits = map(int, sys.argv[1:])
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DisableHighDpiScaling)
    application = QApplication(["photopic"])
    try:
        screen = choose_screen(number, bits)
        window = PatchWindow(bits)
        fill_screen(window, screen)
    except ScreenError as error:
        say(error=str(error))
        return
    server = Server(window, screen)
    threading.Thread(target=server.listen, daemon=True).start()
    if (spare := spare_screen(screen)) is None:
        KeyboardHold(window)
    say(about=describe(screen), spare=spare)
    application.exec()


if __name__ == "__main__":
    main()
