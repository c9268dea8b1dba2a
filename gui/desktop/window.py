"""The app's window: four pages, in the order of the work."""

import signal
import sys
from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QCloseEvent, QGuiApplication, QKeySequence
from PyQt5.QtWidgets import QMainWindow, QShortcut, QStatusBar, QTabWidget

from photopic.drivers.screens.qt.placing import spare_screen
from photopic.gui.application import start_application
from photopic.gui.desktop.display_tests import DisplayTestsPage
from photopic.gui.desktop.results.page import ResultsPage
from photopic.gui.desktop.run_page import RunPage
from photopic.gui.desktop.setup.page import SetupPage
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.tasks import RunTask
from photopic.gui.live.follower import Snapshot
from photopic.gui.live.placing import centre_on
from photopic.gui.sizing import LEAST_WINDOW, scrolling
from photopic.service.caller import in_words

SIZE = (1500, 900)  # where the screen has room
MESSAGE_MILLISECONDS = 10_000


class AppWindow(QMainWindow):
    def __init__(self, record: Path | None = None) -> None:
        super().__init__()
        self.setWindowTitle("Photopic")
        self.shared = shared = SharedState(self)
        self.setup, self.run, self.results = SetupPage(shared), RunPage(shared), ResultsPage(shared)
        self.display_tests = DisplayTestsPage(shared, self.results.feed)
        self.pages, self.messages = QTabWidget(), QStatusBar()
        self._add_pages()
        self.setStatusBar(self.messages)
        shared.told.connect(lambda words: self.messages.showMessage(words, MESSAGE_MILLISECONDS))
        self.display_tests.unattended.started.connect(self._started)
        shared.painting.connect(self._keep_off)
        self.setup.started.connect(self._started)
        self.run.finished.connect(self.results.open)
        self.run.results_wanted.connect(self._show_results)
        self.results.run_wanted.connect(self._show_run)
        if record:
            self._show_results(record)
        elif last := shared.remembered_record("results"):
            self.results.open(last)
        if last := shared.own_live_run() or shared.remembered_record("run"):
            self.run.follow(last)
            if not record:
                self.run.view.feed.changed.connect(self._offer_last_run)

    def _add_pages(self) -> None:
        pages = {
            "Set up": self.setup,
            "Run": self.run,
            "Results": self.results,
            "Display tests": self.display_tests,
        }
        for place, (name, page) in enumerate(pages.items()):
            self.pages.addTab(page, name)
            self.pages.setTabToolTip(place, f"Ctrl+{place + 1}")
            keys = QShortcut(QKeySequence(f"Ctrl+{place + 1}"), self)
            keys.activated.connect(partial(self.pages.setCurrentIndex, place))
        QShortcut(QKeySequence("Ctrl+Q"), self, self._quit)
        self.pages.setObjectName("pages")
        self.setCentralWidget(scrolling(self.pages))
        self.setMinimumSize(*LEAST_WINDOW)

    def appear(self) -> None:
        """A run that was left going may be measuring the very screen on which a window would open."""
        centre_on(self, QGuiApplication.screens()[0], *SIZE)
        measured = self.shared.choices.get("measured_screen", -1) if self.shared.own_live_run() else -1
        self._keep_off(measured)
        if self._lies_on(measured):
            self.showMinimized()
            self.lower()
        else:
            self.show()

    def _lies_on(self, number: int) -> bool:
        return self.screen() in QGuiApplication.screens()[number : number + 1]

    def _keep_off(self, number: int) -> None:
        """With no other screen to go to, the window stays, and the patch window covers it."""
        screens = QGuiApplication.screens()
        if self._lies_on(number) and (spare := spare_screen(screens[number])) is not None:
            shown = self.isVisible()
            self.hide()  # or it would vanish between X11 screens, and stay put if maximised
            self.setWindowState(Qt.WindowState.WindowNoState)
            centre_on(self, screens[spare], *SIZE)
            self.setVisible(shown)

    def _offer_last_run(self, snapshot: Snapshot) -> None:
        self.run.view.feed.changed.disconnect(self._offer_last_run)
        if snapshot.state != "complete":
            self.pages.setCurrentWidget(self.run)

    def _started(self, record: Path, task: RunTask) -> None:
        self.run.started(record, task)
        self.pages.setCurrentWidget(self.run)

    def _show_run(self, record: Path) -> None:
        """The run that the app has started keeps the page, since only there can it be attended to."""
        if record != self.run.view.feed.path and not self.run.console.busy:
            self.run.follow(record)
        self.pages.setCurrentWidget(self.run)

    def _show_results(self, record: Path) -> None:
        if record != self.results.feed.path:
            self.results.open(record)
        self.pages.setCurrentWidget(self.results)

    def _quit(self) -> None:
        self.close()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """A run is left going."""
        self.setup.leave()
        self.run.leave()
        self.results.feed.follow(None)
        self.shared.close()


def run_app(record: Path | None) -> None:
    application = start_application()
    window = AppWindow(record)
    # Without this, PyQt aborts on any error that a slot lets through.
    sys.excepthook = lambda _, error, __: window.messages.showMessage(in_words(error))
    for number in (signal.SIGINT, signal.SIGTERM):  # so that a check gives the video ramp back
        signal.signal(number, lambda *_: application.quit())
    waker = QTimer()  # Python handles a signal only while it runs
    waker.timeout.connect(lambda: None)
    waker.start(200)
    window.appear()
    application.exec()
    window.close()
