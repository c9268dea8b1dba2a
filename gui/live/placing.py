"""Keeping a window out of the meter's sight."""

import platform

from PyQt5.QtGui import QGuiApplication, QScreen
from PyQt5.QtWidgets import QWidget

from photopic.drivers.screens.qt.placing import put_on
from photopic.measure.record.model import Record


def measured_screen(record: Record) -> QScreen | None:
    """The screen of this computer at which a live record's meter looks."""
    here = record.setup.get("computer", {}).get("name") == platform.node()
    if record.status != "running" or not record.plan or record.plan.get("virtual", {}).get("display"):
        return None
    number, screens = record.plan.get("screen", {}).get("number", 0), QGuiApplication.screens()
    return screens[number] if here and number < len(screens) else None


def centre_on(window: QWidget, screen: QScreen, width: int, height: int) -> None:
    put_on(window, screen)
    room = screen.availableGeometry()
    window.resize(min(width, room.width() * 95 // 100), min(height, room.height() * 92 // 100))
    window.move(room.center() - window.rect().center())
