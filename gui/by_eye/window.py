"""The full-screen window in which a person does the tasks."""

from PyQt5.QtCore import QPoint, QRect, Qt, QTimer
from PyQt5.QtGui import QColor, QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PyQt5.QtWidgets import QApplication, QWidget

from photopic.measure.by_eye.pages import SKIP_KEY, WIDEST, Frame, Image, Page
from photopic.measure.by_eye.session import Session

KEYS: dict[int, str] = {
    Qt.Key.Key_Up: "up",
    Qt.Key.Key_Down: "down",
    Qt.Key.Key_Left: "left",
    Qt.Key.Key_Right: "right",
    Qt.Key.Key_Return: "enter",
    Qt.Key.Key_Enter: "enter",
    Qt.Key.Key_Backspace: "backspace",
}
ALWAYS = "Backspace: undo     Esc: stop, and go on another time"
PICTURE = 0.56  # of the screen's height
CENTRED, FLUSH_LEFT = int(Qt.AlignmentFlag.AlignCenter), int(Qt.AlignmentFlag.AlignVCenter)


def _grey(code: int) -> QColor:
    return QColor(code, code, code)


class TaskWindow(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Photopic by eye")
        self.setWindowFlag(Qt.WindowType.FramelessWindowHint)
        self._session: Session | None = None
        self._warned = False  # whether a page that flickers may be shown
        self._frames = [Frame(None)]
        self._picture = QRect()
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._next_frame)

    @property
    def _page(self) -> Page | None:
        page = self._session.task.page if self._session else None
        return page.warning if page and page.warning and not self._warned else page

    def start(self, session: Session) -> None:
        self._session = session
        self._present()

    def _present(self) -> None:
        page = self._page
        if not self._session or not page:
            return
        room = int(self.devicePixelRatioF() * min(PICTURE * self.height(), self.width() / WIDEST))
        self._frames = page.draw(self._session.task.number, room) if page.draw else [Frame(None)]
        clickable = page.dial and page.dial.columns
        self.setCursor(Qt.CursorShape.ArrowCursor if clickable else Qt.CursorShape.BlankCursor)
        self._show_frame()

    def _next_frame(self) -> None:
        self._frames = self._frames[1:]
        self._show_frame()

    def _show_frame(self) -> None:
        self._timer.stop()
        if len(self._frames) > 1:
            self._timer.start(round(1000 * self._frames[0].seconds))
        if self._frames[0].beep:
            QApplication.beep()
        self.update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._present()

    def _press(self, session: Session, key: str, held: bool) -> None:
        """A task warns before its own flicker, but knows nothing of who resumes it or undoes back into it."""
        page = session.task.page
        if self._page is not page and key.lower() not in (SKIP_KEY, "backspace"):
            self._warned = key in ("enter", " ") and not held
            return
        flickering = bool(page and page.warning and self._warned)
        session.task.press(key, held)
        session.settle()
        if session.task.page is not page:
            self._warned = flickering or key != "backspace"

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if not event or not self._session:
            return
        task, page = self._session.task, self._page
        before = task.number
        key = KEYS.get(event.key(), event.text() if event.text().isprintable() else "")
        if event.key() != Qt.Key.Key_Escape:
            self._press(self._session, key, event.isAutoRepeat())
        if event.key() == Qt.Key.Key_Escape or not self._page:
            self.close()
        elif self._page is not page or task.number != before or key == " ":
            self._present()
        self.update()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        dial = self._page.dial if self._page else None
        if event and self._session and dial and dial.columns and self._picture.contains(event.pos()):
            within = event.pos() - self._picture.topLeft()
            column, row = (dial.columns * at // self._picture.width() for at in (within.x(), within.y()))
            self._session.task.turn_to(row * dial.columns + column)
            self._present()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        page = self._page
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), _grey(page.surround if page else 0))
            if not page or not self._session:
                return
            frame, task = self._frames[0], self._session.task
            if frame.image is not None:
                self._draw_picture(painter, frame.image)
            painter.setPen(_grey(page.ink))
            self._write(painter, page.title, 0.01, 0.08, 24)
            if page.draw:
                self._write(painter, page.text, 0.08, 0.21, 32)
            else:
                self._write(painter, page.text, 0.12, 0.78, 30, FLUSH_LEFT if "\n" in page.text else CENTRED)
            self._write(painter, f"{task.typed}_" if page.parse else frame.caption, 0.785, 0.86, 24)
            self._write(painter, task.complaint or page.keys, 0.865, 0.935, 32)
            self._write(painter, ALWAYS, 0.94, 0.99, 48)

    def _draw_picture(self, painter: QPainter, codes: Image) -> None:
        """On whole pixels of the screen's own, since any scaling would blend the one-pixel lines."""
        height, width, _ = codes.shape
        ratio, content = self.devicePixelRatioF(), codes.tobytes()
        left, top = (round(ratio * self.width()) - width) // 2, (round(ratio * self.height()) - height) // 2
        painter.save()
        painter.scale(1 / ratio, 1 / ratio)
        painter.drawImage(
            QPoint(left, top), QImage(content, width, height, 3 * width, QImage.Format.Format_RGB888)
        )
        painter.restore()
        self._picture = QRect(*(round(length / ratio) for length in (left, top, width, height)))

    def _write(
        self, painter: QPainter, text: str, top: float, bottom: float, lines: int, align: int = CENTRED
    ) -> None:
        """Between two shares of the height, in letters of 1 / `lines` of it, or smaller if need be."""
        margin = self.width() // 14
        box = QRect(
            margin,
            round(top * self.height()),
            self.width() - 2 * margin,
            round((bottom - top) * self.height()),
        )
        flags, font = align | Qt.TextFlag.TextWordWrap, painter.font()
        for size in range(max(self.height() // lines, 7), 6, -1):
            font.setPixelSize(size)
            painter.setFont(font)
            if box.contains(painter.boundingRect(box, flags, text)):
                break
        painter.drawText(box, flags, text)
