"""Keeping a window out of the meter's sight."""

import platform

from PyQt5.QtCore import QMargins, QPoint, QRect, QSize
from PyQt5.QtGui import QGuiApplication, QScreen
from PyQt5.QtWidgets import QWidget

from photopic.drivers.screens.qt.placing import put_on
from photopic.measure.record.model import Record

FRAME = QMargins(6, 34, 6, 6)  # a title bar and borders, whose size is not known before a window is shown


def measured_screen(record: Record) -> QScreen | None:
    """The screen of this computer at which a live record's meter looks."""
    here = record.setup.get("computer", {}).get("name") == platform.node()
    if record.status != "running" or not record.plan or record.plan.get("virtual", {}).get("display"):
        return None
    number, screens = record.plan.get("screen", {}).get("number", 0), QGuiApplication.screens()
    return screens[number] if here and number < len(screens) else None


def centre_on(window: QWidget, screen: QScreen, width: int, height: int) -> None:
    put_on(window, screen)
    room = screen.availableGeometry().marginsRemoved(FRAME)
    inside = QRect(QPoint(), QSize(width, height).boundedTo(room.size()))
    inside.moveCenter(room.center())
    window.setGeometry(inside)
