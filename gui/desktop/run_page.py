"""The Run page: the live view, and the orders that a run takes."""

from functools import partial
from pathlib import Path
from typing import Literal

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QStackedWidget, QWidget

from photopic.formats.text.lines import resume_advice
from photopic.gui.background import Background
from photopic.gui.desktop import widgets
from photopic.gui.desktop.console import Console
from photopic.gui.desktop.state import SharedState, screen_of
from photopic.gui.desktop.tasks import RunTask
from photopic.gui.desktop.widgets import button, column, panel, row
from photopic.gui.desktop.worker import RunRequest
from photopic.gui.live.follower import Snapshot
from photopic.gui.live.placing import measured_screen
from photopic.gui.live.view import LiveView
from photopic.gui.sizing import FileName, Paragraph
from photopic.measure.record.results import FIRST_PLAN
from photopic.service.flags import Flags
from photopic.service.runs.ordering import order
from photopic.service.runs.status import status_path
from photopic.solvers.errors import InputError

NO_RUN = "No run yet. Start one under Set up, or watch one that was started elsewhere."
PORT_FIX = "Plug the meter in, and if its port has changed, type the new one below."


class RunPage(QWidget):
    results_wanted = pyqtSignal(Path)
    finished = pyqtSignal(Path)

    def __init__(self, shared: SharedState) -> None:
        super().__init__()
        self._shared, self._background, self._state = shared, Background(self), ""
        self.view, self._stack = LiveView(), QStackedWidget()
        self.waiting = Paragraph(NO_RUN, "hint", 12, centred=True)
        self._empty = widgets.centred(self.waiting)
        for part in (self._empty, self.view):
            self._stack.addWidget(part)
        self.view.feed.changed.connect(self._changed)
        self.view.feed.failed.connect(self._unreadable)
        self.console, self._name = Console(with_text=False), FileName("hint")
        self.watch = button("&Watch a record…", self._choose)
        self.status_page = button("Status pa&ge", self._open_status_page)
        self.status_page.setToolTip(
            "A page beside the record, to follow the run from a shared or synced folder."
        )
        self.painters = button("Save painters…", self.console.save_painters)
        self.pause, self.stop = button("&Pause", self._pause), button("&Stop", self._stop)
        self.resume = button("&Resume", self._resume, "main")
        self.port, self.accept = (
            widgets.entry("Port, if it has changed"),
            QCheckBox("Even if the display has changed"),
        )
        self.port.setAccessibleName("Port")
        self.port.setMinimumWidth(self.fontMetrics().horizontalAdvance(self.port.placeholderText()) + 20)
        self.delay = widgets.time_to_leave()
        self.results = button("See the r&esults", self._to_results, "main")
        self._resuming = panel(row(self.port, self.delay, self.accept))
        orders = (self._resuming, self.resume, self.pause, self.stop, self.results)
        foot = row(self.watch, self.status_page, self.painters, self._name, None, *orders)
        self.setLayout(column(self._stack, self.console, foot, stretch=self._stack))
        self._offer()

    def follow(self, path: Path) -> None:
        self._state, self._shared.watching_this_rig = "", False
        self._shared.remember(run=str(path))
        self._name.setText(path.name)
        self.port.clear()
        self.console.reset()
        self.waiting.setText("Reading the record…")
        self._stack.setCurrentWidget(self._empty)
        self.view.follow(path)
        self._offer()

    def started(self, path: Path, task: RunTask) -> None:
        self.follow(path)
        self._attend(task)

    def _attend(self, task: RunTask) -> None:
        def said() -> None:
            """Until the first reading, there are only the run's events."""
            if task is not self.console.task or task.done:
                return
            self.waiting.setText("\n".join(["Starting…\n", *task.lines]))
            if self._state == "interrupted" and not task.request:
                self.console.say(task.lines[-1] if task.lines else "Resuming…")

        def ended() -> None:
            if task is self.console.task and not task.result and not self._path().exists():
                self.waiting.setText("The run did not start. Change its settings under Set up.")
                self.console.complain(task.trouble or "It was stopped before the first reading.")
            self._offer()

        self.console.follow(task, "")
        task.said.connect(said)
        task.ended.connect(ended)
        said()
        self._offer()

    def leave(self) -> None:
        self.console.reset()
        self.view.follow(None)

    def _path(self) -> Path:
        assert self.view.feed.path
        return self.view.feed.path

    def _unreadable(self, words: str) -> None:
        self._state, self._shared.watching_this_rig = "", False
        if not self.view.feed.latest and not self.console.task:
            self.waiting.setText(words)

    def _changed(self, snapshot: Snapshot) -> None:
        self._stack.setCurrentWidget(self.view)
        before, self._state = self._state, snapshot.state
        if before == self._state:
            return
        if self._state == "interrupted":
            self.delay.setValue(snapshot.record.plan.get("delay", 0))
        if self.console.note.text():
            self.console.say()
        self._shared.watching_this_rig = measured_screen(snapshot.record) is not None
        if self._shared.watching_this_rig and not snapshot.record.painted:  # whose screen is not known
            self._shared.painting.emit(screen_of(snapshot.record))
        if self._state == "complete" and (before or self.console.task):
            self.finished.emit(self._path())
        self._offer()

    def _offer(self) -> None:
        now, starting = self.view.feed.latest, self.console.busy
        live, stopped = bool(now and now.live), bool(now and now.state == "interrupted" and not starting)
        stopped &= not (now and now.record.scripted)
        by_eye = bool(now and now.record.origin == "by-eye" and not now.record.plan)  # Esc stops that
        self.pause.setText("&Continue" if self._state == "paused" else "&Pause")
        self.pause.setVisible(live and not by_eye)
        self.stop.setVisible((live and not by_eye) or (starting and not live and self._state != "complete"))
        self.resume.setVisible(stopped)
        for part in (self.port, self.delay):
            part.setVisible(bool(now and screen_of(now.record) is not None))
        self.status_page.setVisible(
            bool(now) and ((live and not by_eye) or status_path(self._path()).exists())
        )
        self._resuming.setVisible(stopped and not by_eye)
        self.painters.setVisible(starting and not live and bool(self.console.address.text()))
        self.results.setVisible(self._state == "complete")
        self.watch.setEnabled(not starting or live or self._state == "complete")

    def _choose(self) -> None:
        if path := widgets.file_to_open(self, "Watch a record", self.view.feed.path, widgets.RECORDS):
            self.follow(path)

    def _open_status_page(self) -> None:
        if not (page := status_path(self._path())).exists():
            self.console.complain(f"{page} is not there. The run writes it if it can; try again in a moment.")
        elif widgets.open_in_browser(page):
            self.console.say(f"To follow the run from home, open {page} from a shared or synced folder.")
        else:
            self.console.complain(f"No browser could be started. Open {page} in one.")

    def _order(self, what: Literal["pause", "continue", "stop"]) -> None:
        self._background.run(partial(order, self._path(), what), self.console.say, self.console.complain)

    def _pause(self) -> None:
        self._order("continue" if self._state == "paused" else "pause")

    def _stop(self) -> None:
        if self.view.feed.latest and self.view.feed.latest.live:
            self._order("stop")
        elif isinstance(self.console.task, RunTask):  # it is not measuring yet, so it takes no orders
            self.console.task.process.terminate()

    def _resume(self) -> None:
        assert self.view.feed.latest
        path, port = self._path(), self.port.text().strip()
        flags = Flags(port=port or None, delay=self.delay.value(), notify=self._shared.notify)
        record, options = self.view.feed.latest.record, {"accept_change": self.accept.isChecked()}
        with self.console.guard():
            if record.painted and not (record.painted_remotely or FIRST_PLAN in record.results):
                raise InputError(f"A script drew this run's patches. {resume_advice(path, record)}")
            address = self._shared.address(record) if record.plan else None  # else it is by eye
            if record.plan:
                self._shared.check_rig(record, flags, address, port_fix=PORT_FIX)
            request = RunRequest("resume", str(path), flags, options, address)
            self._attend(self._shared.start_run(request, screen_of(record), path))
            self.accept.setChecked(False)

    def _to_results(self) -> None:
        self.results_wanted.emit(self._path())
