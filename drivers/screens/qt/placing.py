"""Choosing a screen, and filling it with a window."""

import time
from typing import Any

from PyQt5.QtGui import QGuiApplication, QScreen
from PyQt5.QtWidgets import QWidget

from photopic.drivers.screens.launch import UNSEEN_PLATFORMS
from photopic.drivers.screens.screen import ScreenError


def describe(screen: QScreen) -> dict[str, Any]:
    ratio = screen.devicePixelRatio()
    return {
        "name": screen.name(),
        "model": f"{screen.manufacturer()} {screen.model()}".strip(),
        "serial": screen.serialNumber(),
        "pixels": [round(screen.size().width() * ratio), round(screen.size().height() * ratio)],
        "millimetres": [round(screen.physicalSize().width()), round(screen.physicalSize().height())],
        "hertz": screen.refreshRate(),
        "depth": screen.depth(),
        "platform": QGuiApplication.platformName(),
    }


def choose_screen(number: int, bits: int = 8) -> QScreen:
    screens = QGuiApplication.screens()
    if QGuiApplication.platformName() in UNSEEN_PLATFORMS:
        raise ScreenError("Qt is set to paint off screen, where no meter can see. Unset QT_QPA_PLATFORM.")
    if number >= len(screens):
        listed = "; ".join(
            f"{i}: {s.name()}, {s.size().width()}x{s.size().height()}" for i, s in enumerate(screens)
        )
        raise ScreenError(f"There is no screen {number}. Choose with --screen from {listed}.")
    depth = screens[number].depth()
    if depth < 24 or (bits == 10 and depth != 30):  # a depth of 32 is 8 bits and alpha
        raise ScreenError(
            f"Screen {number} has a depth of {depth}, so it cannot show {bits}-bit codes. "
            f"Set the desktop to {3 * bits}-bit colour{', or use 8 bits' if bits == 10 else ''}."
        )
    return screens[number]


def spare_screen(measured: QScreen) -> int | None:
    """Another screen, if there is one that does not mirror the measured one."""
    for number, screen in enumerate(QGuiApplication.screens()):
        mirrors = screen in measured.virtualSiblings() and screen.geometry().intersects(measured.geometry())
        if screen is not measured and not mirrors:
            return number
    return None


def put_on(window: QWidget, screen: QScreen) -> None:
    window.winId()  # makes the native window, which is what has a screen
    handle = window.windowHandle()
    assert handle
    handle.setScreen(screen)


def covers(window: QWidget, screen: QScreen) -> bool:
    handle = window.windowHandle()
    return (
        handle is not None and handle.isExposed() and window.geometry().contains(screen.geometry().center())
    )


def fill_screen(window: QWidget, screen: QScreen) -> None:
    put_on(window, screen)
    window.setGeometry(screen.geometry())  # with no window manager, showFullScreen() does not resize
    window.showFullScreen()
    window.activateWindow()
    deadline = time.monotonic() + 10
    while not covers(window, screen):
        if time.monotonic() > deadline:
            raise ScreenError(
                f"The window did not appear on {screen.name()}. Check that the screen is awake."
            )
        QGuiApplication.sync()
        time.sleep(0.01)
