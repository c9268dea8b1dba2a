"""A run's windows have processes of their own.

Qt aborts its process when there is no display, and a window that shares a process with a slow meter stops
answering the desktop. This module does not load Qt.
"""

import importlib.util
import os
import signal
import subprocess
import sys
from pathlib import Path

from photopic.drivers.screens.screen import ScreenError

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
    return [sys.executable, "-P", "-m", f"photopic.{module}", *map(str, arguments)]


def unscaled_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name not in SCALING}


def _unloadable_library() -> str:
    """Qt says only that its X11 plug-in failed. Loading that by itself gives the library's name."""
    package = importlib.util.find_spec("PyQt5")
    folders = package.submodule_search_locations if package else None
    for plugin in Path(folders[0]).glob("Qt*/plugins/platforms/libqxcb.so") if folders else ():
        load = [sys.executable, "-P", "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])", str(plugin)]
        said = subprocess.run(load, capture_output=True, text=True, errors="replace").stderr
        return said.strip().rpartition("OSError: ")[2]
    return ""


def why_no_window(stderr: str) -> str:
    last = " ".join(stderr.strip().splitlines()[-1:])
    if "could not connect to display" in stderr:
        return (
            "There is no display to open a window on. Run this on the computer's own desktop, or set DISPLAY."
        )
    if "No module named 'PyQt5" in last:
        return "PyQt5 is not installed, and windows need it. Install it with: pip install PyQt5"
    if "platform plugin" in stderr or ("ImportError" in last and ".so" in last):
        said = last if "ImportError" in last else _unloadable_library() or stderr.strip().splitlines()[0]
        return (
            f"Qt cannot start, probably for want of its system libraries ({said}). On Debian or Ubuntu: "
            "sudo apt install libqt5gui5"
        )
    return f"The window closed unexpectedly. {last}"


def check_qt_starts() -> None:
    """Try it in another process, before this one opens a window."""
    trial = [sys.executable, "-P", "-c", "from PyQt5.QtWidgets import QApplication; QApplication([''])"]
    tried = subprocess.run(trial, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    if tried.returncode:
        raise ScreenError(why_no_window(tried.stderr))


def ignore_signals() -> None:
    """For a window's process. Whatever started it gets the same signals, and decides when it goes."""
    for name in {"SIGINT", "SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, name), signal.SIG_IGN)
