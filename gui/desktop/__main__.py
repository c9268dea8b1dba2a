"""The process of `photopic gui`."""

import signal
import sys
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from photopic.gui.background import in_words
from photopic.gui.desktop.window import AppWindow
from photopic.gui.theme import apply_theme


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threadpool_limits(1)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
    application = QApplication(["photopic"])
    apply_theme(application)
    window = AppWindow(Path(sys.argv[1]) if sys.argv[1:] else None)
    # Without this, PyQt aborts on any error that a slot lets through.
    sys.excepthook = lambda _, error, __: window.messages.showMessage(in_words(error))
    window.appear()
    application.exec()


if __name__ == "__main__":
    main()
