"""Where a task's words appear. Nothing pops up, since a meter may be looking."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from PyQt5.QtGui import QColor, QFont, QTextBlockFormat, QTextCharFormat, QTextCursor
from PyQt5.QtWidgets import QFileDialog, QTextEdit, QWidget

from photopic.formats.text.lines import Caution, Heading
from photopic.gui import theme
from photopic.gui.desktop.tasks import Task, ThreadTask
from photopic.gui.desktop.widgets import button, column, entry, panel, row, text_box
from photopic.gui.sizing import Paragraph, bring_into_view
from photopic.service.caller import REFUSALS, in_words
from photopic.service.rig.painters import write_painters


class Console(QWidget):
    def __init__(self, idle: str = "", *, with_text: bool = True) -> None:
        """With no words for when it is `idle`, its text takes room only once there is some."""
        super().__init__()
        self.task: Task | None = None
        self._with_text, self._stays = with_text, with_text and bool(idle)
        self.note, self.trouble = Paragraph(role="hint"), Paragraph(role="trouble")
        self.request = Paragraph(role="heading")
        self.done, self.cancel = button("Done, go on", self._answer, "main"), button("Cancel", self._cancel)
        self.text = text_box(QTextEdit(), "Output")
        self.text.setPlaceholderText(idle)
        self.address, self.copy = entry(), button("Copy", self._copy)
        self.address.setReadOnly(True)
        self.address.setAccessibleName("The painter's address")
        words = theme.label("Painter's address", wrap=False)
        self._painter = panel(row(words, self.address, self.copy, stretch=self.address))
        now = row(column(self.note, self.request), self.done, self.cancel)
        now.setStretch(0, 1)
        layout = column(self._painter, now, self.trouble, self.text, stretch=self.text)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.write([])
        self.say()

    @property
    def busy(self) -> bool:
        return self.task is not None and not self.task.done

    def say(self, note: str = "", *, trouble: str = "", request: str = "") -> None:
        for label, words in ((self.note, note), (self.trouble, trouble), (self.request, request)):
            if words and words != label.text():
                bring_into_view(label)
            label.say(words)
        self.cancel.setVisible(bool(self.task and self.task.cancel and self.busy))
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
        self.write([])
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
        space = self.text.fontMetrics().horizontalAdvance(" ")
        for count, line in enumerate(lines):
            look, shape = QTextCharFormat(), QTextBlockFormat()
            hanging = space * (len(line) - len(line.lstrip(" ")) + 2)  # a line that wraps stays one item
            shape.setLeftMargin(hanging)
            shape.setTextIndent(-hanging)
            (cursor.insertBlock if count else cursor.setBlockFormat)(shape)
            look.setForeground(QColor(theme.ORANGE if isinstance(line, Caution) else theme.TEXT))
            look.setFontWeight(QFont.Weight.Bold if isinstance(line, Heading) else QFont.Weight.Normal)
            cursor.insertText(line, look)
        self.text.setVisible(self._stays or (self._with_text and not cursor.atStart()))
        self.text.moveCursor(QTextCursor.MoveOperation.End if self.busy else QTextCursor.MoveOperation.Start)

    def follow(self, task: Task, note: str, then: Callable[[Any], object] = lambda _: None) -> None:
        """`then` gets the result, unless the task met trouble, or another has taken its place here."""

        def said() -> None:
            if task is self.task:
                self.write(task.lines)
                self.say("" if task.request else note, request=task.request)

        def ended() -> None:
            if task is self.task:
                self.write(task.lines)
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

    def save_painters(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Save the painters in"):
            with self.guard():
                lines = write_painters(Path(folder))[:-1]  # the last is for the command line
                self.write(lines)
                if not self._with_text:
                    self.note.say("\n".join(lines))

    def _cancel(self) -> None:
        if self.task and self.task.cancel:
            self.task.cancel()

    def _copy(self) -> None:
        self.address.selectAll()
        self.address.copy()

    def _answer(self) -> None:
        if self.task and self.task.request:
            self.task.answer()
