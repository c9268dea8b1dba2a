"""A screen for one test: an X server of its own, or Wine's."""

import ctypes
import json
import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from support import wine
from support.commands import wait_until
from support.frame_buffer import read_pixels
from support.machine import WINDOWS, lacking, need

TURN = FileLock(Path(tempfile.gettempdir(), "photopic-tests-screen.lock"))
XORG_CONFIGURATION = """
Section "ServerFlags"
  Option "AutoAddDevices" "false"
  Option "AutoAddGPU" "false"
EndSection
Section "Device"
  Identifier "card"
  Driver "dummy"
  VideoRam 16384
EndSection
Section "Screen"
  Identifier "screen"
  Device "card"
  DefaultDepth 24
  SubSection "Display"
    Modes "640x480"
    Virtual 640 480
  EndSubSection
EndSection
"""


@dataclass
class Desktop:
    name: str
    folder: Path

    @property
    def env(self):
        return {**os.environ, "DISPLAY": self.name, "QT_QPA_PLATFORM": "xcb"}

    def frame_buffer(self, screen=0):
        return self.folder / f"Xvfb_screen{screen}"

    def pixels(self, screen=0):
        return read_pixels(self.frame_buffer(screen))[0]

    def xdotool(self, *arguments):
        need("xdotool")
        command = ["xdotool", *map(str, arguments)]
        return subprocess.run(command, env=self.env, capture_output=True, text=True, timeout=20).stdout


class WineDesktop(Desktop):
    @property
    def env(self):
        return {**os.environ, "QT_QPA_PLATFORM": "windows"}

    def xdotool(self, *arguments):
        return wine.host("xdotool").xdotool(json.dumps(list(map(str, arguments))))


@contextmanager
def wine_desktop(screens):
    """Wine has one screen, of 8 bits, which the tests take in turn."""
    (width, height, depth), *others = (map(int, size.split("x")) for size in screens)
    host = wine.host("Xvfb")
    if others or depth != 24:
        lacking("Xvfb is not installed, and Wine has only one screen, of 8 bits")
    with TURN:
        folder = Path(host.resize(width, height))
        wait_until(lambda: [ctypes.windll.user32.GetSystemMetrics(i) for i in (0, 1)] == [width, height])
        yield WineDesktop("", folder)


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def desktop(folder, *screens, window_manager=False):
    """Each screen is WIDTHxHEIGHTxDEPTH."""
    screens = screens or ["320x240x24"]
    if WINDOWS:
        with wine_desktop(screens) as made:
            yield made
        return
    need("Xvfb", *(["openbox"] if window_manager else []))
    layout = [word for i, size in enumerate(screens) for word in ("-screen", str(i), size)]
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-fbdir", folder, *layout]
    with ExitStack() as stack:
        server = stack.enter_context(running(command, stdout=subprocess.PIPE, text=True))
        made = Desktop(f":{int(server.stdout.readline())}", Path(folder))
        if window_manager:
            ready = ["openbox", "--sm-disable", "--startup", "echo ready"]
            stack.enter_context(running(ready, env=made.env, stdout=subprocess.PIPE)).stdout.readline()
        yield made


@contextmanager
def desktop_with_vidmode(folder):
    """Xorg with its dummy driver. Xvfb lacks the extension through which PsychoPy loads a table."""
    need("Xorg")
    (folder / "xorg.conf").write_text(XORG_CONFIGURATION)
    program = shutil.which("/usr/lib/xorg/Xorg") or "Xorg"  # Debian's wrapper wants a console
    files = ["-config", "xorg.conf", "-logfile", "xorg.log"]
    command = [program, *files, "-displayfd", "1", "-noreset", "-nolisten", "tcp"]
    with running(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        yield Desktop(f":{int(server.stdout.readline())}", folder)
