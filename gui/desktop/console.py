"""Where a command's words appear. Nothing pops up, since a meter may be looking."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PyQt5.QtGui import QColor, QSyntaxHighlighter, QTextCursor
from PyQt5.QtWidgets import QWidget

from photopic.drivers.screen import ScreenError
from photopic.gui import theme
from photopic.gui.background import in_words
from photopic.gui.desktop.command import Command
from photopic.gui.desktop.widgets import button, column, row, text_box
from photopic.solvers.errors import BAD_INPUT, InputError


class _Warnings(QSyntaxHighlighter):
    def highlightBlock(self, text: str | None) -> None:
        if text and text.lower().startswith(("warning", "problem")):
            self.setFormat(0, len(text), QColor(theme.ORANGE))


class Console(QWidget):
    def __init__(self, idle: str = "", *, with_text: bool = True) -> None:
        super().__init__()
        self.command: Command | None = None
        self.note, self.trouble = theme.label(role="hint"), theme.label(role="trouble")
        self.request = theme.label(role="heading")
        self.done = button("Done, go on", self._answer, "main")
        self.text = text_box("Output")
        self.text.setPlaceholderText(idle)
        self._warnings = _Warnings(self.text.document())
        asking = row(self.request, self.done, stretch=self.request)
        layout = column(self.note, self.trouble, asking, self.text, stretch=self.text)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        if not with_text:
            self.text.hide()
        self.say()

    @property
    def busy(self) -> bool:
        return self.command is not None and self.command.status is None

    def say(self, note: str = "", *, trouble: str = "", request: str = "") -> None:
        for label, words in ((self.note, note), (self.trouble, trouble), (self.request, request)):
            label.setText(words)
            label.setVisible(bool(words))
        self.done.setVisible(bool(request))
        if request:
            self.done.setFocus()

    def complain(self, words: str) -> None:
        self.say(trouble=words)

    def reset(self) -> None:
        self.command = None
        self.text.clear()
        self.say()

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Bad input within is shown here."""
        try:
            yield
        except (InputError, ScreenError, OSError) as error:
            self.complain(in_words(error))

    def follow(self, command: Command, note: str, then: Callable[[Command], object] = lambda _: None) -> None:
        """`then` is called unless the command met trouble, or another has taken its place here."""

        def said() -> None:
            if command is self.command:
                self.text.setPlainText(command.text)
                if command.status is None:
                    self.text.moveCursor(QTextCursor.MoveOperation.End)
                self.say("" if command.request else note, request=command.request)

        def ended() -> None:
            if command is self.command:
                self.text.setPlainText(command.text if command.status != BAD_INPUT else "")
                self.say(trouble=command.trouble)
                if not command.trouble:
                    then(command)

        self.command = command
        command.said.connect(said)
        command.ended.connect(ended)
        said()

    def _answer(self) -> None:
        if self.command:
            self.command.answer()
