"""Starting Qt for a window that a person works in."""

import signal

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from photopic.gui.theme import apply_theme


def start_application() -> QApplication:
    for number in (signal.SIGINT, signal.SIGTERM):  # Python's handlers wait while Qt has the thread
        signal.signal(number, signal.SIG_DFL)
    threadpool_limits(1)  # the other cores are the run's
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
    application = QApplication(["photopic"])
    apply_theme(application)
    return application
