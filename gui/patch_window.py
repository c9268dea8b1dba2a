"""The full-screen window that the meter looks at."""

import numpy as np
from numpy.typing import NDArray
from PyQt5.QtCore import QPoint, QRect, QSize, Qt, pyqtSignal
from PyQt5.QtGui import QBrush, QCloseEvent, QColor, QImage, QKeyEvent, QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import QWidget

from photopic.measure.plan import ScreenSettings
from photopic.solvers.arrays import Code, as_code

CONFIRMING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)


def exact_colour(code: Code, bits: int) -> QColor:
    """Qt keeps 16 bits a channel. Repeating a code's bits gives it back whether Qt then rounds or cuts."""
    red, green, blue = (level << (16 - bits) | level >> (2 * bits - 16) for level in code)
    return QColor.fromRgba64(red, green, blue)


def packed(codes: NDArray[np.integer], bits: int) -> NDArray[np.uint32]:
    """Codes (..., 3) as the words of the screen's own pixels."""
    red, green, blue = np.moveaxis(codes.astype(np.uint32), -1, 0)
    return np.asarray(
        (0xFFFFFFFF << 3 * bits & 0xFFFFFFFF) | red << 2 * bits | green << bits | blue, np.uint32
    )


def exact_image(words: NDArray[np.uint32], bits: int) -> QImage:
    form = QImage.Format.Format_RGB30 if bits == 10 else QImage.Format.Format_RGB32
    return QImage(words.tobytes(), words.shape[1], words.shape[0], form).copy()


def dither_tile(code: Code, share: float, bits: int, side: int = 256) -> QImage:
    """Noise in which exactly that share of the pixels is one code higher. Its pixels are the screen's."""
    order = np.random.default_rng(0).permutation(side * side).reshape(side, side, 1)
    return exact_image(packed(np.array(code) + (order < round(share * side * side)), bits), bits)


def patch_rectangle(screen: QSize, area: float) -> QRect:
    """A centred square with that share of the screen's area, stretched if it would not fit."""
    pixels = area * screen.width() * screen.height()
    short = max(min(round(pixels**0.5), screen.width(), screen.height()), 1)
    long = max(round(pixels / short), 1)
    width, height = (long, short) if screen.width() >= screen.height() else (short, long)
    return QRect((screen.width() - width) // 2, (screen.height() - height) // 2, width, height)


class PatchWindow(QWidget):
    escaped = pyqtSignal()
    confirmed = pyqtSignal()

    def __init__(self, settings: ScreenSettings) -> None:
        super().__init__()
        self.setWindowTitle("Photopic patch")
        self.setWindowFlag(Qt.WindowType.FramelessWindowHint)
        self.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.BlankCursor)  # it starts on the very spot that is measured
        self._settings = settings
        levels = settings.surround if isinstance(settings.surround, list) else [settings.surround] * 3
        self._surround = as_code([round(level * (2**settings.bits - 1)) for level in levels])
        self._brush = QBrush(QColor("black"))
        self._message: str | None = None
        self._spot: tuple[float, float] | None = None

    def paint_patch(self, code: Code, dither: float) -> None:
        bits = self._settings.bits
        if dither:
            tile = dither_tile(code, dither, bits)
            tile.setDevicePixelRatio(self.devicePixelRatioF())
        self._brush, self._message = QBrush(tile) if dither else QBrush(exact_colour(code, bits)), None
        self.repaint()

    def paint_aiming_pattern(self, message: str, spot: tuple[float, float] | None = None) -> None:
        """`spot` is where to aim, in shares of the width and the height, if not at the patch."""
        self._message, self._spot = message, spot
        self.repaint()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        patch = patch_rectangle(self.size(), self._settings.area)
        with QPainter(self) as painter:
            if self._message is not None:
                self._draw_aiming_pattern(painter, patch, self._message)
                return
            if patch != self.rect():
                painter.fillRect(self.rect(), exact_colour(self._surround, self._settings.bits))
            painter.fillRect(patch, self._brush)

    def _draw_aiming_pattern(self, painter: QPainter, patch: QRect, message: str) -> None:
        """Rings and a cross to centre and focus on, inside the patch's outline."""
        painter.fillRect(self.rect(), QColor(40, 40, 40))
        painter.fillRect(patch, QColor(110, 110, 110))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor("white"), 2))
        across, down = self._spot or (0.5, 0.5)
        centre = QPoint(int(across * self.width()), int(down * self.height()))
        unit = min(self.width(), self.height()) // 24
        rings = (1, 2) if self._spot else (1, 3, 6)
        for ring in rings:
            painter.drawEllipse(centre, ring * unit, ring * unit)
        reach = (rings[-1] + 1) * unit
        for arm in (QPoint(reach, 0), QPoint(0, reach)):
            painter.drawLine(centre - arm, centre + arm)
        font = painter.font()
        font.setPixelSize(max(unit * 2 // 3, 12))
        painter.setFont(font)
        top = centre.y() + reach + unit if down <= 0.5 else centre.y() - reach - 3 * unit
        box = QRect(unit, top, self.width() - 2 * unit, 4 * unit)
        painter.drawText(box, Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap, message)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        elif event and event.key() in CONFIRMING and not event.isAutoRepeat():
            self.confirmed.emit()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """Stay up until the run has stopped, or the reading in progress would be of the desktop."""
        if event:
            event.ignore()
        self.escaped.emit()
