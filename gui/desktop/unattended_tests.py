"""The display tests that a meter does by itself: choosing them, and their results."""

from dataclasses import replace
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QGridLayout, QGroupBox

from photopic.formats.text.lines import Caution
from photopic.gui import theme
from photopic.gui.desktop import widgets
from photopic.gui.desktop.console import Console
from photopic.gui.desktop.state import SharedState, screen_of
from photopic.gui.desktop.tasks import RunTask
from photopic.gui.desktop.widgets import button, column, row
from photopic.gui.desktop.worker import RunRequest
from photopic.measure.display_tests import result, suite
from photopic.measure.record.model import Record
from photopic.service.flags import stored_settings
from photopic.solvers.errors import InputError

MORE = {"pixels": " It shows fine stripes."}


class UnattendedTests(QGroupBox):
    started = pyqtSignal(Path, RunTask)

    def __init__(self, shared: SharedState) -> None:
        super().__init__("With a meter, unattended")
        self._shared = shared
        self._opened: tuple[Path, Record] | None = None
        self.chosen = {name: QCheckBox(name.capitalize()) for name in suite.TESTS}
        self.outcomes = {name: theme.label(wrap=False) for name in suite.TESTS}
        tests = QGridLayout()
        tests.setColumnStretch(1, 1)
        tests.setVerticalSpacing(2)
        tests.setHorizontalSpacing(14)
        for place, (name, box) in enumerate(self.chosen.items()):
            box.setChecked(True)
            tests.addWidget(box, place, 0)
            tests.addWidget(theme.label(suite.TESTS[name].question + MORE.get(name, ""), "hint"), place, 1)
            tests.addWidget(self.outcomes[name], place, 2)
        self.minutes, self.spot = (
            widgets.number(1, 600, 0, "Hold ", " min"),
            widgets.number(0, 100, 1, "Spot ", " %"),
        )
        self.minutes.setValue(10)
        self.white = QCheckBox("White too")
        self.white.setToolTip("Holds white too, which can burn into an OLED.")
        for part in (self.minutes, self.white):
            self.chosen["hold"].toggled.connect(part.setEnabled)
        self.spot.setSpecialValueText("Spot not given")
        self.spot.setToolTip("How much of the screen's area the meter sees.")
        self.delay = widgets.time_to_leave()
        self.delay.setValue(10)
        self.start = button("&Run the tests", self._start, "main")
        self.console = Console("The results appear here.")
        orders = row(self.minutes, self.white, self.spot, self.delay, None, self.start)
        self.setLayout(column(tests, orders, self.console, stretch=self.console))

    def show_record(self, opened: tuple[Path, Record] | None) -> None:
        self._opened = opened
        self.start.setEnabled(bool(opened))
        tested = result.of(opened[1]) if opened else {}
        for name, label in self.outcomes.items():
            found = tested.get(name)
            label.setText(found.outcome + " (brief)" * found.brief if found else "")
            label.setStyleSheet(f"color: {theme.ORANGE if found and found.failed else theme.TEXT}")
        lines = zip(tested.values(), suite.lines(opened[1]), strict=True) if opened else ()
        self.console.write(Caution(line) if found.failed else line for found, line in lines)

    def _start(self) -> None:
        assert self._opened
        (path, record), shared = self._opened, self._shared
        self.console.say()
        with self.console.guard():
            if not (only := ",".join(name for name, box in self.chosen.items() if box.isChecked())):
                raise InputError("No test is chosen. Tick one or more.")
            flags = replace(
                shared.flags_for(record),
                only=only,
                hold_minutes=self.minutes.value(),
                hold_white=self.white.isChecked(),
                spot=self.spot.value() / 100 or None,
                delay=self.delay.value(),
                notify=shared.notify,
            )
            if not suite.wanted(flags.plan(stored_settings(record, flags.meter))):
                raise InputError("These tests need a meter that reads by itself, and this one is typed in.")
            request = RunRequest("test", str(path), flags, address=shared.address(record))
            shared.check_rig(record, flags, request.address)
            self.started.emit(path, shared.start_run(request, screen_of(record), path))
