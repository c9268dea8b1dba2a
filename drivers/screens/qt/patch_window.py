"""The full-screen window that the meter looks at."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PyQt5.QtCore import QPoint, QRect, Qt, pyqtSignal
from PyQt5.QtGui import QBrush, QCloseEvent, QColor, QImage, QKeyEvent, QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import QWidget

from photopic.drivers.screens.notices import INK, corner, font_pixels
from photopic.drivers.screens.screen import Spot
from photopic.drivers.screens.stimulus import patch_size
from photopic.solvers.arrays import Code, as_code

ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def exact_colour(code: Code, bits: int) -> QColor:
    """Qt keeps 16 bits a channel. Repeating a code's bits gives it back whether Qt then rounds or cuts."""
    red, green, blue = (level << (16 - bits) | level >> (2 * bits - 16) for level in code)
    return QColor.fromRgba64(red, green, blue)


def packed(codes: NDArray[np.integer], bits: int) -> NDArray[np.uint32]:
    """Codes (..., 3) as the words of the screen's own pixels."""
    red, green, blue = np.moveaxis(codes.astype(np.uint32), -1, 0)
    opaque = 0xFFFFFFFF << 3 * bits & 0xFFFFFFFF
    return np.asarray(opaque | red << 2 * bits | green << bits | blue, np.uint32)


def exact_image(words: NDArray[np.uint32], bits: int) -> QImage:
    form = QImage.Format.Format_RGB30 if bits == 10 else QImage.Format.Format_RGB32
    return QImage(words.tobytes(), words.shape[1], words.shape[0], form).copy()


class PatchWindow(QWidget):
    escaped = pyqtSignal()
    confirmed = pyqtSignal()  # the aiming pattern
    pressed = pyqtSignal()  # a key, at any other time

    def __init__(self, bits: int) -> None:
        super().__init__()
        self.setWindowTitle("Photopic patch")
        self.setWindowFlag(Qt.WindowType.FramelessWindowHint)
        self.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.BlankCursor)  # it starts on the very spot that is measured
        self._bits, self._aiming = bits, False
        self._notice: tuple[str, Spot] | None = None
        self._draw: Callable[[QPainter], None] = self._draw_black

    def _draw_black(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor("black"))

    def _paint(self, draw: Callable[[QPainter], None], *, aiming: bool = False) -> None:
        self._draw, self._aiming, self._notice = draw, aiming, None
        self.repaint()

    def paint_stimulus(self, tile: NDArray[np.integer], size: tuple[int, int], surround: Code) -> None:
        brush = QBrush(exact_image(packed(tile, self._bits), self._bits))
        if tile.size == 3:  # a plain colour is filled far more quickly
            brush = QBrush(exact_colour(as_code(tile[0, 0]), self._bits))
        self._paint(
            lambda painter: self._draw_centred(painter, size, brush, exact_colour(surround, self._bits))
        )

    def paint_aiming_pattern(self, message: str, area: float, spot: Spot | None) -> None:
        self._paint(lambda painter: self._draw_aiming_pattern(painter, message, area, spot), aiming=True)

    def paint_notice(self, text: str, place: Spot) -> None:
        self._notice = text, place
        if self._aiming:
            self._draw, self._aiming = self._draw_black, False
        self.repaint()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self._draw(painter)
            if self._notice:
                self._draw_notice(painter, *self._notice)

    def _set_font(self, painter: QPainter) -> int:
        font = painter.font()
        font.setPixelSize(font_pixels(self.height()))
        painter.setFont(font)
        return font.pixelSize()

    def _draw_notice(self, painter: QPainter, text: str, place: Spot) -> None:
        margin, wrapped = self._set_font(painter), int(Qt.TextFlag.TextWordWrap)
        room = QRect(0, 0, min(40 * margin, self.width() - 2 * margin), self.height())
        box = painter.fontMetrics().boundingRect(room, wrapped, text).adjusted(0, 0, 2 * margin, margin)
        box.moveTo(*corner(place, (box.width(), box.height()), (self.width(), self.height())))
        painter.fillRect(box, QColor("black"))
        painter.setPen(QColor(INK, INK, INK))
        painter.drawText(room.translated(box.left() + margin, box.top() + margin // 2), wrapped, text)

    def _draw_centred(
        self, painter: QPainter, size: tuple[int, int], brush: QBrush, surround: QColor
    ) -> None:
        """In the screen's own pixels, since any scaling would blend the finest lines."""
        ratio = self.devicePixelRatioF()
        whole = self.size() * ratio
        middle = QRect((whole.width() - size[0]) // 2, (whole.height() - size[1]) // 2, *size)
        if middle.size() != whole:
            painter.fillRect(self.rect(), surround)
        painter.scale(1 / ratio, 1 / ratio)
        painter.setBrushOrigin(middle.topLeft())
        painter.fillRect(middle, brush)
        painter.resetTransform()

    def _draw_aiming_pattern(self, painter: QPainter, message: str, area: float, spot: Spot | None) -> None:
        """Rings and a cross to centre and focus on, inside the patch's outline."""
        whole = self.size() * self.devicePixelRatioF()
        size = patch_size(whole.width(), whole.height(), area)
        self._draw_centred(painter, size, QBrush(QColor(110, 110, 110)), QColor(40, 40, 40))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor("white"), 2))
        across, down = spot or (0.5, 0.5)
        centre = QPoint(int(across * self.width()), int(down * self.height()))
        unit = min(self.width(), self.height()) // 24
        rings = (1, 2) if spot else (1, 3, 5)
        for ring in rings:
            painter.drawEllipse(centre, ring * unit, ring * unit)
        reach = (rings[-1] + 1) * unit
        for arm in (QPoint(reach, 0), QPoint(0, reach)):
            painter.drawLine(centre - arm, centre + arm)
        self._set_font(painter)
        gap, below = reach + unit // 2, down <= 0.5
        box = QRect(
            unit,
            centre.y() + (gap if below else -gap - self.height()),
            self.width() - 2 * unit,
            self.height(),
        )
        side = Qt.AlignmentFlag.AlignTop if below else Qt.AlignmentFlag.AlignBottom
        painter.drawText(box, int(side) | Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap, message)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        elif not event or event.isAutoRepeat():
            return
        elif event.key() in ENTER or (self._aiming and event.key() == Qt.Key.Key_Space):
            self.confirmed.emit()
        elif event.text() and not self._aiming:
            self.pressed.emit()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """Stay up until the run has stopped, or the reading in progress would be of the desktop."""
        if event:
            event.ignore()
        self.escaped.emit()
