"""The display tests that a meter does by itself: choosing them, and their results."""

from dataclasses import replace
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QGroupBox

from photopic.formats.text.lines import Caution
from photopic.gui.desktop import widgets
from photopic.gui.desktop.console import Console
from photopic.gui.desktop.state import SharedState, screen_of
from photopic.gui.desktop.tasks import RunTask
from photopic.gui.desktop.widgets import button, column, row
from photopic.gui.desktop.worker import RunRequest
from photopic.measure.display_tests import result, suite
from photopic.measure.record.model import Record
from photopic.solvers.errors import InputError


class UnattendedTests(QGroupBox):
    started = pyqtSignal(Path, RunTask)

    def __init__(self, shared: SharedState) -> None:
        super().__init__("With a meter, unattended")
        self._shared = shared
        self._opened: tuple[Path, Record] | None = None
        self.chosen = {name: QCheckBox(name.capitalize()) for name in suite.TESTS}
        for name, box in self.chosen.items():
            box.setChecked(True)
            box.setToolTip(suite.TESTS[name].question)
        self.minutes, self.spot = (
            widgets.number(1, 600, 0, "Hold ", " min"),
            widgets.number(0, 100, 1, "Spot ", " %"),
        )
        self.minutes.setValue(10)
        self.spot.setSpecialValueText("Spot not given")
        self.spot.setToolTip("How much of the screen's area the meter sees.")
        self.start = button("&Run the tests", self._start, "main")
        self.console = Console("The results go into the finished record that is open under Results.")
        head = row(*self.chosen.values(), self.minutes, self.spot, None, self.start)
        self.setLayout(column(head, self.console, stretch=self.console))

    def show_record(self, opened: tuple[Path, Record] | None) -> None:
        self._opened = opened
        self.start.setEnabled(bool(opened))
        lines = zip(result.of(opened[1]).values(), suite.lines(opened[1]), strict=True) if opened else ()
        self.console.write(Caution(line) if found.failed else line for found, line in lines)

    def _start(self) -> None:
        assert self._opened
        (path, record), shared = self._opened, self._shared
        self.console.say()
        with self.console.guard():
            if not (only := ",".join(name for name, box in self.chosen.items() if box.isChecked())):
                raise InputError("No test is chosen. Tick one or more.")
            minutes, spot = self.minutes.value(), self.spot.value() / 100 or None
            flags = replace(
                shared.flags_for(record), only=only, hold_minutes=minutes, spot=spot, notify=shared.notify
            )
            request = RunRequest("test", str(path), flags, address=shared.address(record))
            self.started.emit(path, shared.start_run(request, screen_of(record), path))
