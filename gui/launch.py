"""Windows run in processes of their own.

Qt aborts its process when there is no display, and a window that shares a process with a slow meter stops
answering the desktop. This module does not load Qt.
"""

import os
import subprocess
import sys
from pathlib import Path

# Each would make Qt scale what it paints.
SCALING = (
    "QT_SCALE_FACTOR",
    "QT_SCREEN_SCALE_FACTORS",
    "QT_AUTO_SCREEN_SCALE_FACTOR",
    "QT_ENABLE_HIGHDPI_SCALING",
    "QT_DEVICE_PIXEL_RATIO",
)
UNSEEN_PLATFORMS = ("offscreen", "minimal")


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM") in UNSEEN_PLATFORMS:
        return False
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def module_command(module: str, *arguments: object) -> list[str]:
    """-P keeps a user's own files in the current folder from standing in for Python's modules."""
    return [sys.executable, "-P", "-m", f"photopic.gui.{module}", *map(str, arguments)]


def unscaled_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name not in SCALING}


def why_no_window(stderr: str) -> str:
    if "could not connect to display" in stderr:
        return (
            "There is no display to open a window on. Run this on the computer's own desktop, or set DISPLAY."
        )
    if "platform plugin" in stderr or "cannot open shared object" in stderr:
        said = stderr.strip().splitlines()[0 if "plugin" in stderr else -1]
        return (
            "Qt cannot start, probably for want of its system libraries. On Debian or Ubuntu: "
            f"sudo apt install libqt5gui5. Qt said: {said}"
        )
    return f"The window closed unexpectedly. {' '.join(stderr.strip().splitlines()[-1:])}"


def start_watcher(record: Path, screen: int) -> "subprocess.Popen[bytes]":
    """Live plots that neither hold up the run nor end with it."""
    return subprocess.Popen(
        module_command("watch_window", record.resolve(), screen),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
