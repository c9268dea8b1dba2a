"""A display test, laid over the patch window."""

import numpy as np
from PyQt5.QtCore import QMargins, QPoint, Qt, QTimer
from PyQt5.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PyQt5.QtWidgets import QWidget

from photopic.drivers.screens.patterns.display_test import WARNING, DisplayTest
from photopic.drivers.screens.qt.patch_window import exact_image, packed

KEYS: dict[int, str] = {
    Qt.Key.Key_Up: "up",
    Qt.Key.Key_Down: "down",
    Qt.Key.Key_Left: "left",
    Qt.Key.Key_Right: "right",
    Qt.Key.Key_Space: "space",
}
WRAPPED = int(Qt.TextFlag.TextWordWrap)


class PatternView(QWidget):
    def __init__(self, window: QWidget, test: DisplayTest, refresh: float) -> None:
        super().__init__(window)
        self._test, self._refresh, self._step = test, refresh if refresh > 1 else 60.0, 0
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setGeometry(window.rect())
        self.show()
        self.setFocus()
        self._present()

    def _present(self) -> None:
        self._timer.stop()
        if rate := self._test.steps_a_second(self._refresh):
            self._timer.start(round(1000 / rate))
        self.repaint()

    def _advance(self) -> None:
        self._step += 1
        self.repaint()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Escape:
            self._timer.stop()
            self.hide()  # at once: the window itself goes a moment later
            event.ignore()
        elif event and not event.isAutoRepeat():  # a held key would make a still pattern flicker
            self._test.press(KEYS.get(event.key(), event.text().lower()))
            self._present()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            if self._test.warning:
                painter.fillRect(self.rect(), QColor(30, 30, 30))
                self._write(painter, WARNING, 28, int(Qt.AlignmentFlag.AlignCenter), self.width() // 8)
                return
            self._draw_pattern(painter)
            if self._test.captioned:
                foot = int(Qt.AlignmentFlag.AlignBottom) | int(Qt.AlignmentFlag.AlignHCenter)
                self._write(painter, self._test.caption, 50, foot, 8)

    def _draw_pattern(self, painter: QPainter) -> None:
        """On the screen's own pixels, since any scaling would blend the finest gratings."""
        test, ratio = self._test, self.devicePixelRatioF()
        width, height = round(ratio * self.width()), round(ratio * self.height())
        along, across = (height, width) if test.turned else (width, height)
        bands = packed(test.codes(along, self._step), test.bits)
        band_of = np.arange(across) * len(bands) // across
        image = exact_image(bands.T.take(band_of, axis=1) if test.turned else bands[band_of], test.bits)
        image.setDevicePixelRatio(ratio)
        painter.drawImage(QPoint(0, 0), image)

    def _write(self, painter: QPainter, text: str, lines: int, align: int, margin: int) -> None:
        """In letters of 1 / `lines` of the height."""
        font = painter.font()
        font.setPixelSize(max(self.height() // lines, 9))
        painter.setFont(font)
        room = self.rect() - QMargins(margin, 4, margin, 4)
        painter.fillRect(
            painter.boundingRect(room, align | WRAPPED, text) + QMargins(8, 4, 8, 4), QColor(30, 30, 30)
        )
        painter.setPen(QColor(200, 200, 200))
        painter.drawText(room, align | WRAPPED, text)
