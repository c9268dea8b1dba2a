"""A record's results in words, and a check of whether they still hold."""

from photopic.gui.desktop.bench import Bench
from photopic.gui.desktop.command import Command
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.widgets import button, column, row
from photopic.measure.record.model import Record


class SummaryTab(Tab):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.check, self.back = (
            button("Chec&k the display against it", self._check),
            button("Summary", self._show),
        )
        self.check.setToolTip("Takes about 20 readings, and says whether the display is still as it was.")
        self.setLayout(column(self.console, row(self.check, self.back, None), stretch=self.console))
        self._shown: object = None

    def changed(self, record: Record) -> None:
        super().changed(record)
        self.check.setEnabled(record.status == "complete")
        # A live run changes with every reading, and a summary takes a second or two.
        state = self.path, record.created, record.status, record.status == "running" or len(record.marks)
        if state != self._shown or not self.console.command:
            self._shown = state
            self._show()

    def _show(self) -> None:
        self.back.hide()
        with self.console.guard():
            command = self.bench.start(["show", self.path])
            command.aliases[str(self.path)] = self.path.name
            self.console.follow(command, "Summing up…", self._count_warnings)

    def _count_warnings(self, command: Command) -> None:
        if count := command.text.count("\nWarning: "):
            self.console.complain(f"Read the {count} warning(s) at the end before you trust these numbers.")

    def _check(self) -> None:
        def judge(command: Command) -> None:
            if command.status:
                self.console.complain("The check did not pass.")

        with self.console.guard():
            self.console.follow(self.bench.measure_for(self.record, ["check", self.path]), "Checking…", judge)
            self.back.show()
