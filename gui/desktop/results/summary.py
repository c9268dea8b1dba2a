"""A record's results in words, and a check of whether they still hold."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt5.QtWidgets import QCheckBox

from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import button, column, row
from photopic.measure.record.model import Record
from photopic.service.records.checking import CheckResult, check_display
from photopic.service.records.viewing import Summary, summarise


class SummaryTab(Tab):
    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.check, self.back = (
            button("Chec&k the display against it", self._check),
            button("Summary", self._show),
        )
        self.check.setToolTip("Takes about 20 readings, and says whether the display is still as it was.")
        self.linear = QCheckBox("With its table loaded")
        self.linear.setToolTip(
            "Whether the light is linear, through the painter that is chosen under Set up."
        )
        self.setLayout(
            column(self.console, row(self.check, self.linear, self.back, None), stretch=self.console)
        )
        self._shown: object = None

    def changed(self, record: Record) -> None:
        super().changed(record)
        self.check.setEnabled(record.status == "complete")
        # A live run changes with every reading, and a summary takes a second or two.
        state = self.path, record.created, record.status, record.status == "running" or len(record.marks)
        if state != self._shown or not self.console.task:
            self._shown = state
            self._show()

    def _show(self) -> None:
        self.back.hide()
        path = self.path
        self.console.run(lambda: replace(summarise(path), path=Path(path.name)), "Summing up…", self._judge)

    def _judge(self, summary: Summary) -> None:
        if summary.assessment.verdict in ("care", "failed"):
            self.console.complain(summary.assessment.headline)

    def _check(self) -> None:
        def judge(result: CheckResult) -> None:
            if not result.found.passed:
                self.console.complain("The check did not pass.")

        with self.console.guard():
            linear = self.linear.isChecked()
            task = self.shared.measure_for(
                self.record, partial(check_display, self.path, linear=linear), linear
            )
            self.console.follow(task, "Checking…", judge)
            self.back.show()
