"""Where a task's words appear. Nothing pops up, since a meter may be looking."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from PyQt5.QtGui import QColor, QFont, QTextCharFormat, QTextCursor
from PyQt5.QtWidgets import QWidget

from photopic.formats.text.lines import Caution, Heading, Result
from photopic.gui import theme
from photopic.gui.desktop.tasks import Task, ThreadTask
from photopic.gui.desktop.widgets import button, column, entry, panel, row, text_box
from photopic.service.caller import REFUSALS, in_words


class Console(QWidget):
    def __init__(self, idle: str = "", *, with_text: bool = True) -> None:
        super().__init__()
        self.task: Task | None = None
        self.note, self.trouble = theme.label(role="hint"), theme.label(role="trouble")
        self.request = theme.label(role="heading")
        self.done = button("Done, go on", self._answer, "main")
        self.text = text_box("Output")
        self.text.setPlaceholderText(idle)
        asking = row(self.request, self.done, stretch=self.request)
        self.address = entry()
        self.address.setReadOnly(True)
        self.address.setAccessibleName("The painter's address")
        words = theme.label("Painter's address", wrap=False)
        self._painter = panel(row(words, self.address, button("Copy", self._copy), stretch=self.address))
        layout = column(self._painter, self.note, self.trouble, asking, self.text, stretch=self.text)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        if not with_text:
            self.text.hide()
        self.say()

    @property
    def busy(self) -> bool:
        return self.task is not None and not self.task.done

    def say(self, note: str = "", *, trouble: str = "", request: str = "") -> None:
        for label, words in ((self.note, note), (self.trouble, trouble), (self.request, request)):
            label.setText(words)
            label.setVisible(bool(words))
        self.done.setVisible(bool(request))
        address = self.task.address if self.task and self.busy else ""
        if address != self.address.text():
            self.address.setText(address)
            self.address.setCursorPosition(0)
        self._painter.setVisible(bool(address))
        if request:
            self.done.setFocus()

    def complain(self, words: str) -> None:
        self.say(trouble=words)

    def reset(self) -> None:
        self.task = None
        self.text.clear()
        self.say()

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Bad input within is shown here."""
        try:
            yield
        except REFUSALS as error:
            self.complain(in_words(error))

    def write(self, lines: Iterable[str]) -> None:
        self.text.clear()
        cursor = QTextCursor(self.text.document())
        for line in lines:
            look = QTextCharFormat()
            look.setForeground(QColor(theme.ORANGE if isinstance(line, Caution) else theme.TEXT))
            look.setFontWeight(QFont.Weight.Bold if isinstance(line, Heading) else QFont.Weight.Normal)
            cursor.insertText("\n" * (not cursor.atStart()) + line, look)
        self.text.moveCursor(QTextCursor.MoveOperation.End if self.busy else QTextCursor.MoveOperation.Start)

    def follow(self, task: Task, note: str, then: Callable[[Any], object] = lambda _: None) -> None:
        """`then` gets the result, unless the task met trouble, or another has taken its place here."""

        def said() -> None:
            if task is self.task:
                self.write(task.lines)
                self.say("" if task.request else note, request=task.request)

        def ended() -> None:
            if task is self.task:
                self.write([*task.lines, *(task.result.lines() if isinstance(task.result, Result) else ())])
                self.say(trouble=task.trouble)
                if not task.trouble:
                    then(task.result)

        self.task = task
        task.said.connect(said)
        task.ended.connect(ended)
        said()

    def run(
        self, work: Callable[[], object], note: str, then: Callable[[Any], object] = lambda _: None
    ) -> Task:
        """For work that needs no rig."""
        self.follow(task := ThreadTask(self, lambda _: work()), note, then)
        return task

    def _copy(self) -> None:
        self.address.selectAll()
        self.address.copy()

    def _answer(self) -> None:
        if self.task and self.task.request:
            self.task.answer()
