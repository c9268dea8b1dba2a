"""The Results page: a record's plots, and what can be done with it."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QStackedWidget, QTabWidget, QWidget

from photopic.formats.writers.export import ORIGINS
from photopic.gui.desktop import widgets
from photopic.gui.desktop.console import Console
from photopic.gui.desktop.results.comparing import FitsTab, OlderTab
from photopic.gui.desktop.results.cones import ConesTab
from photopic.gui.desktop.results.converting import ConvertTab
from photopic.gui.desktop.results.exporting import ExportTab
from photopic.gui.desktop.results.findings import FindingsTab
from photopic.gui.desktop.results.importing import ImportDialog
from photopic.gui.desktop.results.plots import ResultPlots
from photopic.gui.desktop.results.readings import ReadingsTab
from photopic.gui.desktop.results.summary import SummaryTab
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import button, column, panel, row
from photopic.gui.live.follower import Snapshot
from photopic.gui.live.verdict import Verdict
from photopic.gui.live.view import Feed
from photopic.gui.sizing import FileName, Paragraph, scrolling
from photopic.measure.findings import Assessment
from photopic.service.records.transfer import Wrote, report

NO_RECORD = (
    "Open a record, or import another program's measurements. A run's results come here by themselves."
)


class ResultsPage(QWidget):
    run_wanted = pyqtSignal(Path)

    def __init__(self, shared: SharedState) -> None:
        super().__init__()
        self._shared, self._new, self.feed = shared, True, Feed(self)
        self.feed.changed.connect(self._changed)
        self.feed.failed.connect(self._unreadable)
        self.choose, self.bring = button("&Open…", self._choose), button("&Import…", self._import)
        self.report = button("Open the &report", self._report)
        self.go_on = button("&Go on with it…", lambda: self.run_wanted.emit(self.feed.path), "main")
        self.go_on.hide()
        self.title, self.about = FileName("heading"), Paragraph(role="hint", most_lines=2)
        self.verdict, self.findings = Verdict(), FindingsTab(shared)
        self.verdict.judged.connect(self._judged)
        self.console, self.plots, self.tabs = Console(with_text=False), ResultPlots(), QTabWidget()
        self.summary, self.fits, self.older = (
            SummaryTab(shared),
            FitsTab(shared, self.plots),
            OlderTab(shared, self.plots),
        )
        self.readings, self.convert, self.export = (
            ReadingsTab(shared, self.plots),
            ConvertTab(shared),
            ExportTab(shared),
        )
        self.cones = ConesTab(shared)
        self._tabs: dict[str, Tab] = {
            "Summary": self.summary,
            "Findings": self.findings,
            "Fits": self.fits,
            "Older record": self.older,
            "Readings": self.readings,
            "Convert": self.convert,
            "Cones": self.cones,
            "Export": self.export,
        }
        for name, tab in self._tabs.items():
            self.tabs.addTab(tab, name)
        self.plots.picked.connect(self._picked)
        self.empty, self._stack = Paragraph(NO_RECORD, "hint", 12, centred=True), QStackedWidget()
        halves = row(self.plots, self.tabs)
        halves.setStretch(0, 2)
        halves.setStretch(1, 3)
        self._stack.addWidget(widgets.centred(self.empty))
        self._stack.addWidget(scrolling(panel(halves)))
        head = row(
            self.title, self.about, self.go_on, self.choose, self.bring, self.report, stretch=self.about
        )
        head.setSpacing(10)
        self.setLayout(column(head, self.verdict, self.console, self._stack, stretch=self._stack))
        self.report.setEnabled(False)

    def open(self, path: Path) -> None:
        self._new = True
        self.title.setText(path.name)
        self.about.clear()
        self.go_on.hide()
        self.verdict.forget()
        self.tabs.setTabText(self.tabs.indexOf(self.findings), "Findings")
        self.empty.setText("Reading the record…")
        self._stack.setCurrentIndex(0)
        self.report.setEnabled(False)
        self.console.reset()
        self.feed.follow(path)

    def _changed(self, snapshot: Snapshot) -> None:
        path, record = self.feed.path, snapshot.record
        assert path
        if self._new:
            self._new = False
            self._shared.remember(results=str(path))
            for tab in self._tabs.values():
                tab.opened(path, record)
        self.tabs.setTabEnabled(
            self.tabs.indexOf(self.fits), record.origin != "by-eye" and not record.scripted
        )
        self.tabs.setTabEnabled(
            self.tabs.indexOf(self.readings), record.origin != "by-eye" or bool(record.readings)
        )
        self.go_on.setVisible(snapshot.state == "interrupted" and not record.scripted)
        self.verdict.judge(record)
        self.about.setText(f"{snapshot.state}  ·  {ORIGINS.get(record.origin)}  ·  {record.created[:10]}")
        self.plots.draw(snapshot)
        for tab in self._tabs.values():
            tab.changed(record)
        self._stack.setCurrentIndex(1)
        self.report.setEnabled(True)

    def _judged(self, assessment: Assessment) -> None:
        count = len(assessment.findings)
        self.tabs.setTabText(self.tabs.indexOf(self.findings), "Findings" + f" ({count})" * bool(count))
        self.findings.list(assessment)

    def _unreadable(self, words: str) -> None:
        self.verdict.forget()
        self.empty.setText(words)
        self._stack.setCurrentIndex(0)
        self.report.setEnabled(False)

    def _picked(self, place: int) -> None:
        self.tabs.setCurrentWidget(self.readings)
        self.readings.table.selectRow(place)

    def _choose(self) -> None:
        if path := widgets.file_to_open(self, "Open a record", self.feed.path, widgets.RECORDS):
            self.open(path)

    def _import(self) -> None:
        if file := widgets.file_to_open(self, "Import measurements", self.feed.path):
            self.importing = ImportDialog(self, file)
            self.importing.imported.connect(self.open)
            self.importing.open()

    def _report(self) -> None:
        """It is written afresh, since a reading may have been excluded since the last."""

        def show(wrote: Wrote) -> None:
            if widgets.open_in_browser(page := wrote.file):
                self._shared.told.emit(f"Wrote {page}.")
            else:
                self.console.complain(f"No browser could be started. Open {page} in one.")

        assert self.feed.path
        self.console.run(partial(report, self.feed.path), "Writing the report…", show)
