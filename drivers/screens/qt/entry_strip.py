"""The field for typed readings: a dim strip at the foot of the patch window, far from the measured spot."""

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QKeyEvent
from PyQt5.QtWidgets import QApplication, QFrame, QHBoxLayout, QLabel, QLineEdit, QWidget

from photopic.drivers.meters.typed import BACK

TOO_EARLY = "This came before the patch was ready. Press Enter if it still holds, or type over it."
STYLE = """
* {{ background: black; color: #808080; font-size: {size}px; }}
QLineEdit {{ border: 1px solid #505050; padding: 2px; selection-background-color: #303030; }}
"""


class EntryStrip(QFrame):
    """Once shown it stays, so that it adds the same little light to every patch."""

    entered = pyqtSignal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._asking = self._early = False
        self._prompt = QLabel()
        self._prompt.setTextFormat(Qt.TextFormat.PlainText)
        self._prompt.setWordWrap(True)
        self._field = QLineEdit()
        self._field.setMaxLength(60)
        self._field.returnPressed.connect(lambda: self._submit(self._field.text()))
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 8, 0)
        row.addWidget(self._field, 1)
        row.addWidget(self._prompt, 4)
        self.hide()

    def ask(self, prompt: str) -> None:
        height = max(self._window.height() // 16, 36)
        self.setStyleSheet(STYLE.format(size=height // 3))
        self.setGeometry(0, self._window.height() - height, self._window.width(), height)
        self._prompt.setText(TOO_EARLY if self._early else prompt)
        self._asking, self._early = True, False
        self.show()
        self._field.setFocus()
        self.repaint()

    def _submit(self, text: str) -> None:
        """The field takes keys at all times, since losing the first digit would leave a plausible number."""
        if not self._asking:
            self._field.selectAll()
            self._early = bool(self._field.text().strip())
        elif text.strip():
            self._asking = False
            self._field.clear()
            self._prompt.setText("Wait for the next patch.")
            self.repaint()
            QApplication.sync()  # the old prompt is gone before the patch changes
            self.entered.emit(text)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Up and not event.isAutoRepeat():
            self._submit(BACK)
        else:
            super().keyPressEvent(event)
