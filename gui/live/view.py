"""The live view: a record's state, its plots and its event log."""

from pathlib import Path

from PyQt5.QtCore import QObject, QTimer, pyqtSignal
from PyQt5.QtWidgets import QGridLayout, QHBoxLayout, QPlainTextEdit, QProgressBar, QVBoxLayout, QWidget

from photopic.gui import theme
from photopic.gui.background import Background
from photopic.gui.live.follower import MOST_EVENTS, Follower, Snapshot, clock_time
from photopic.gui.live.plots import ChromaticityPlot, DriftPlot, RampPlot, ResidualPlot, SearchPlot
from photopic.gui.live.verdict import Verdict
from photopic.gui.sizing import Paragraph, scrolling, take_what_is_left
from photopic.measure.record.model import Event
from photopic.solvers.words import counted

LOOK_MILLISECONDS = 300
NOTABLE = ("warning", "fault", "suspend")  # kinds of event
STATES = {
    "running": ("Live", theme.GREEN),
    "paused": ("Paused", theme.YELLOW),
    "suspended": ("Suspended", theme.ORANGE),
    "interrupted": ("Interrupted", theme.VERMILION),
    "complete": ("Complete", theme.SKY),
    "unreadable": ("Out of reach", theme.VERMILION),
    "reading": ("Reading…", theme.FAINT),
}


class Feed(QObject):
    """Snapshots of a record, made in another thread. The next is begun only once the last is drawn."""

    changed = pyqtSignal(Snapshot)
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.latest: Snapshot | None = None
        self._follower: Follower | None = None
        self._troubled = False
        self._background = Background(self)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._look)

    @property
    def path(self) -> Path | None:
        return self._follower.path if self._follower else None

    def follow(self, path: Path | None) -> None:
        self._follower, self.latest = Follower(path) if path else None, None
        self._timer.start(0)

    def _look(self) -> None:
        def arrived(outcome: Snapshot | str | None) -> None:
            if follower is self._follower:
                self._timer.start(LOOK_MILLISECONDS)
                self._tell(outcome)

        if follower := self._follower:
            self._background.run(follower.look, arrived, arrived)

    def _tell(self, outcome: Snapshot | str | None) -> None:
        """A shared folder may be away for a while, so a failure ends nothing."""
        troubled, self._troubled = self._troubled, isinstance(outcome, str)
        if isinstance(outcome, str):
            self.failed.emit(outcome)
        elif outcome or troubled:
            self.latest = outcome or self.latest
            self.changed.emit(self.latest)


def _log_line(event: Event) -> str:
    kind = f"{event.kind.upper()}: " if event.kind in NOTABLE else ""
    return f"{clock_time(event.time)}  {kind}{event.message}".strip()


class EventLog(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setAccessibleName("Event log")
        self.setMaximumBlockCount(MOST_EVENTS)
        take_what_is_left(self, 160, 60)
        self._count = 0

    def reset(self) -> None:
        self.clear()
        self._count = 0

    def draw(self, snapshot: Snapshot) -> None:
        new, self._count = snapshot.event_count - self._count, snapshot.event_count
        if new > 0:
            self.appendPlainText("\n".join(map(_log_line, snapshot.events[-new:])))


class LiveView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.feed = Feed(self)
        self.feed.changed.connect(self.draw)
        self.feed.failed.connect(lambda words: self._say("unreadable", words))
        self.state = theme.label(role="heading", wrap=False)
        self.status, self.verdict = Paragraph(most_lines=3), Verdict()
        self.bar = QProgressBar()
        self.bar.setFixedWidth(32 * self.fontMetrics().averageCharWidth())
        self.ramps, self.residuals, self.chromaticity = RampPlot(), ResidualPlot(), ChromaticityPlot()
        self.searches, self.drift, self.log = SearchPlot(), DriftPlot(), EventLog()
        self.residuals.setXLink(self.ramps)
        self._lay_out()

    def _lay_out(self) -> None:
        head = QHBoxLayout()
        head.setSpacing(16)
        for widget in (self.state, self.status, self.bar):
            head.addWidget(widget, int(widget is self.status))
        log = QVBoxLayout()
        log.setContentsMargins(12, 6, 0, 0)
        log.addWidget(theme.label("Event log"))
        log.addWidget(self.log, 1)
        grid = QGridLayout()
        for i, plot in enumerate((self.ramps, self.chromaticity, self.drift, self.residuals, self.searches)):
            grid.addWidget(plot, *divmod(i, 3))
            grid.setColumnStretch(i % 3, 1)
        grid.addLayout(log, 1, 2)
        grid.setRowStretch(0, 4)
        grid.setRowStretch(1, 3)
        whole = QVBoxLayout(content := QWidget())
        whole.setContentsMargins(6, 3, 6, 0)
        whole.addLayout(head)
        whole.addWidget(self.verdict)
        whole.addLayout(grid, 1)
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(scrolling(content))

    def follow(self, path: Path | None) -> None:
        self.log.reset()
        self.verdict.forget()
        self._say("reading", "")
        self.feed.follow(path)

    def _say(self, state: str, words: str) -> None:
        name, colour = STATES.get(state, (state, theme.FAINT))
        if name != self.state.text():
            self.state.setText(name)
            self.state.setStyleSheet(f"color: {colour}")
        self.status.setText(words)

    def draw(self, snapshot: Snapshot) -> None:
        self._say(snapshot.state, snapshot.words)
        if snapshot.state == "complete":
            self.verdict.judge(snapshot.record)
        else:
            self.verdict.forget()
        # The count towards the end leaves out the warm-up, so it is less than the summary's.
        whole = counted(len(snapshot.record.readings), "reading")
        self.bar.setFormat(whole if snapshot.state == "complete" else "%v of %m readings")
        self.bar.setRange(0, max(snapshot.progress.total, 1))
        self.bar.setValue(snapshot.progress.done)
        self.bar.setVisible(snapshot.progress.total > 0)
        self.ramps.draw(snapshot.ramps, snapshot.aside, relative=snapshot.record.relative)
        self.residuals.draw(snapshot.ramps)
        self.chromaticity.draw(snapshot.colours)
        self.searches.draw(snapshot.searches)
        self.drift.draw(snapshot.drift)
        self.log.draw(snapshot)
