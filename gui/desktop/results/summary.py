"""A record's results in words, and a check of whether they still hold."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from photopic.gui.desktop import widgets
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import button, column, row
from photopic.gui.sizing import Paragraph
from photopic.measure.measurements import linear_check
from photopic.measure.record.model import Record
from photopic.service.records.checking import CheckResult, check_display
from photopic.service.records.viewing import summarise

CHECKS = {
    "same": "Is the display still as it was?",
    "painter": "Is my experiment's window linear?",
    "ramp": "Is the loaded video ramp linear?",
}
HINTS = {
    "same": "About 20 readings, with no table loaded.",
    "painter": "Open your window as the experiment does, with its table loaded. Then press Check, and give "
    "the address to the painter.",
    "ramp": "Load the table into the video ramp first. Photopic's own window draws through it.",
}
UNFINISHED = "A check needs a finished calibration."


class SummaryTab(Tab):
    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.question, self.hint = widgets.choice(CHECKS), Paragraph(role="hint")
        self.question.setAccessibleName("What to check")
        self.question.currentIndexChanged.connect(self._offer)
        self.check, self.back = button("Chec&k", self._check), button("Summary", self._show)
        self.painters = button("Save painters…", self.console.save_painters)
        orders = row(self.question, self.check, self.painters, self.back, stretch=self.question)
        self.setLayout(column(self.console, orders, self.hint, stretch=self.console))
        self._shown: object = None

    def changed(self, record: Record) -> None:
        super().changed(record)
        self._offer()
        # A live run changes with every reading, and a summary takes a second or two.
        state = self.path, record.created, record.status, record.status == "running" or len(record.marks)
        if state != self._shown or not self.console.task:
            self._shown = state
            self._show()

    def _offer(self) -> None:
        finished, asked = (
            self.record.status == "complete" and bool(self.record.fit),
            self.question.currentData(),
        )
        for part in (self.question, self.check):
            part.setEnabled(finished)
        self.painters.setVisible(asked == "painter")
        self.hint.setText(HINTS[asked] if finished else UNFINISHED)

    def _show(self) -> None:
        self.back.hide()
        path = self.path
        self.console.run(lambda: replace(summarise(path), path=Path(path.name)), "Summing up…")

    def _check(self) -> None:
        def judge(result: CheckResult) -> None:
            (self.console.say if result.found.passed else self.console.complain)(result.outcome)

        with self.console.guard():
            linear = (asked := self.question.currentData()) != "same"
            task = self.shared.measure_for(
                self.record,
                partial(check_display, self.path, linear=linear),
                painter=asked == "painter" if linear else None,
                bits=linear_check.BITS if linear else None,
            )
            self.console.follow(task, "Checking…", judge)
            self.back.show()
