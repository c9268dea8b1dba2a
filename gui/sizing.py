"""Parts whose size does not follow their content, so that a window fits a small screen whatever it shows.

A QLabel is for words of our own. What a record, a file's name or an error says goes into one of these.
"""

import math

from PyQt5.QtCore import QSize, Qt, QTimer
from PyQt5.QtGui import QPainter, QTextOption
from PyQt5.QtWidgets import QLabel, QScrollArea, QSizePolicy, QTextEdit, QWidget

LEAST_WINDOW = (480, 320)


class Paragraph(QTextEdit):
    """Plain text that can be copied. It breaks even within a path, and scrolls beyond `most_lines`."""

    def __init__(self, text: str = "", role: str = "", most_lines: int = 4, *, centred: bool = False) -> None:
        super().__init__()
        self._most_lines = most_lines
        self.setProperty("role", role)
        self.setReadOnly(True)
        self.setFrameShape(QTextEdit.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(80)
        document = self.document()
        assert document
        document.setDocumentMargin(0)
        if centred:
            document.setDefaultTextOption(QTextOption(Qt.AlignmentFlag.AlignHCenter))
        self.setWordWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout = document.documentLayout()
        assert layout
        layout.documentSizeChanged.connect(lambda size: self._fit(math.ceil(size.height())))
        self._fit(self.fontMetrics().lineSpacing())
        self.setText(text)

    def _fit(self, height: int) -> None:
        most, bar = self._most_lines * (self.fontMetrics().lineSpacing() + 1), Qt.ScrollBarPolicy
        self.setFixedHeight(min(height, most))
        self.setVerticalScrollBarPolicy(bar.ScrollBarAlwaysOn if height > most else bar.ScrollBarAlwaysOff)

    def text(self) -> str:
        return self.toPlainText()

    def setText(self, text: str | None) -> None:
        """The same text again keeps its place and its selection."""
        if text != self.text():
            self.setPlainText(text)

    def say(self, text: str) -> None:
        """With nothing to say, it takes no room."""
        self.setText(text)
        self.setVisible(bool(text))


class FileName(QLabel):
    """One line, which loses its middle if there is no room."""

    MOST_LETTERS = 32

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def sizeHint(self) -> QSize:
        font = self.fontMetrics()
        width = min(font.horizontalAdvance(self.text()) + 2, self.MOST_LETTERS * font.averageCharWidth())
        return QSize(width, font.height())

    def paintEvent(self, event: object) -> None:
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self.width())
        QPainter(self).drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, shown)


def take_what_is_left(widget: QWidget, least_width: int, least_height: int) -> None:
    """Beside a label that wraps, Qt would take the height that a plot or table likes for its least."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    widget.setMinimumSize(least_width, least_height)


def scrolling(content: QWidget) -> QScrollArea:
    """Each window has its content in one, so nothing that it shows can change its least size."""
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    take_what_is_left(area, 200, 120)
    return area


def bring_into_view(part: QWidget) -> None:
    """Once the layout has made room for it."""

    def scroll() -> None:
        timer.deleteLater()
        holder = part.parentWidget()
        while holder is not None:
            if isinstance(holder, QScrollArea) and part.isVisible():
                holder.ensureWidgetVisible(part)
            holder = holder.parentWidget()

    timer = QTimer(part)
    timer.setSingleShot(True)
    timer.timeout.connect(scroll)
    timer.start(50)
