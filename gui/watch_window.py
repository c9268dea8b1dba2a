"""The window of `photopic watch`. It follows a record's journal, and knows nothing else of the run."""

import sys
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication

from photopic.drivers.screens.qt.placing import spare_screen
from photopic.gui.application import start_application
from photopic.gui.live.follower import Snapshot
from photopic.gui.live.placing import centre_on, measured_screen
from photopic.gui.live.view import LiveView
from photopic.gui.sizing import LEAST_WINDOW
from photopic.solvers.errors import InputError


class WatchWindow(LiveView):
    """It appears once the record is read, since only then is it known which screen to keep off."""

    def __init__(self, path: Path, screen: int = 0) -> None:
        super().__init__()
        self._number = screen
        self.setMinimumSize(*LEAST_WINDOW)
        self.setContentsMargins(4, 6, 4, 8)
        self.setWindowTitle(f"Photopic: {path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)  # Esc must reach the patch window
        self.feed.changed.connect(self._appear)
        self.follow(path)

    def _appear(self, snapshot: Snapshot) -> None:
        self.feed.changed.disconnect(self._appear)
        screens, measured = QApplication.screens(), measured_screen(snapshot.record)
        number = spare_screen(measured) if screens[self._number] is measured and measured else self._number
        self.setWindowFlag(Qt.WindowType.WindowStaysOnBottomHint, number is None)
        centre_on(self, screens[self._number if number is None else number], 1400, 820)
        self.show()
        if number is None:
            self.lower()


def watch(path: Path, screen: int = 0) -> None:
    """Until the window is closed. A record that cannot be read even once is bad input."""
    application, refusals = start_application(), []
    window = WatchWindow(path, screen)

    def refuse(words: str) -> None:
        if window.feed.latest is None:
            refusals.append(words)
            application.quit()

    window.feed.failed.connect(refuse)
    application.exec()
    if refusals:
        raise InputError(refusals[0])


if __name__ == "__main__":
    watch(Path(sys.argv[1]), int(sys.argv[2]))
