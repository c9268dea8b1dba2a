"""The window of `photopic watch`. It follows a record's journal, and knows nothing else of the run."""

import signal
import sys
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from photopic.gui.launch import REFUSAL
from photopic.gui.live.follower import Snapshot
from photopic.gui.live.placing import centre_on, measured_screen
from photopic.gui.live.view import LiveView
from photopic.gui.screens import spare_screen
from photopic.gui.theme import apply_theme


class WatchWindow(LiveView):
    """It appears once the record is read, since only then is it known which screen to keep off."""

    def __init__(self, path: Path, screen: int = 0) -> None:
        super().__init__()
        self._number = screen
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


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threadpool_limits(1)
    application = QApplication(["photopic"])
    apply_theme(application)
    window = WatchWindow(Path(sys.argv[1]), int(sys.argv[2]))

    def refuse(words: str) -> None:
        if window.feed.latest is None:
            print(REFUSAL + words, flush=True)
            application.exit(1)

    window.feed.failed.connect(refuse)
    sys.exit(application.exec())


if __name__ == "__main__":
    main()
