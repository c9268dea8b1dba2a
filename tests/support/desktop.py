"""An X server for one test."""

import os
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from support.frame_buffer import read_pixels
from support.machine import need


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
    need("Xvfb", *(["openbox"] if window_manager else []))
    layout = [word for i, size in enumerate(screens or ["320x240x24"]) for word in ("-screen", str(i), size)]
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-fbdir", folder, *layout]
    with ExitStack() as stack:
        server = stack.enter_context(running(command, stdout=subprocess.PIPE, text=True))
        made = Desktop(f":{int(server.stdout.readline())}", Path(folder))
        if window_manager:
            ready = ["openbox", "--sm-disable", "--startup", "echo ready"]
            stack.enter_context(running(ready, env=made.env, stdout=subprocess.PIPE)).stdout.readline()
        yield made
