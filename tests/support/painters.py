"""The real programs as remote painters, and the command that waits for them."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

from support.commands import photopic, started, wait_until
from support.machine import need

PROGRAMS = ("psychtoolbox", "psychopy", "browser")
QUIET_PSYCHTOOLBOX = "Screen('Preference', 'SkipSyncTests', 2); Screen('Preference', 'VisualDebugLevel', 0);"
PLAIN_WINDOWS = {
    "psychtoolbox": "window = Screen('OpenWindow', screenNumber); LoadIdentityClut(window);",
    "psychopy": "from psychopy import visual\nwin = visual.Window(fullscr=True, checkTiming=False)",
}
MONO_PLUS_PLUS = """
BitsPlusPlus('ForceUnvalidatedRun');
PsychImaging('PrepareConfiguration');
PsychImaging('AddTask', 'General', 'FloatingPoint32Bit');
PsychImaging('AddTask', 'General', 'EnableBits++Mono++Output');
window = PsychImaging('OpenWindow', screenNumber);
"""
OFFLINE = "--disable-quic --disable-background-networking --disable-component-update --disable-sync"


class Waiting:
    """A command that has printed its painter's address."""

    def __init__(self, process):
        self.process, self.lines = process, []
        self._reading = threading.Thread(
            target=lambda: list(map(self.lines.append, process.stdout)), daemon=True
        )
        self._reading.start()
        self.address = self.hear(r"http://\S+")

    @property
    def text(self):
        return "".join(self.lines)

    def hear(self, pattern, times=1):
        wait_until(lambda: len(re.findall(pattern, self.text)) >= times or not self._reading.is_alive())
        found = re.findall(pattern, self.text)
        assert len(found) >= times, self.text
        return found[times - 1]

    def finish(self, status=0):
        self._reading.join(300)
        assert self.process.wait(10) == status, self.text
        assert "Traceback" not in self.text
        return self.text


@contextmanager
def waiting(*arguments):
    with started(*arguments, "--painter", "remote") as process:
        yield Waiting(process)


def _command(program, address, home, window, flags):
    if program == "psychtoolbox":
        need("octave-cli")
        script = f"{QUIET_PSYCHTOOLBOX} screenNumber = 0;\n{window}\nPhotopicPaint(window, '{address}'); sca;"
        return ["octave-cli", "--quiet", "--no-history", "--eval", script]
    if program == "psychopy":
        need("Xvfb")
        return [
            sys.executable,
            "-c",
            f"{window}\nimport photopic_paint\nphotopic_paint.paint(win, {address!r})",
        ]
    need("chromium")
    flags = [*flags, *OFFLINE.split(), "--no-first-run", "--no-proxy-server", "--test-type", "--disable-gpu"]
    return ["chromium", *flags, *["--no-sandbox"] * (os.geteuid() == 0), f"--user-data-dir={home}", address]


@contextmanager
def painting(program, address, desktop, window=None, flags=("--kiosk",)):
    """`window` is the code that opens one. What the program prints goes into painter.txt."""
    photopic("painters", ".")
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        Path("painter.txt").open("w") as log,
    ):
        command = _command(program, address, profile, window or PLAIN_WINDOWS.get(program), flags)
        desktop.xdotool("mousemove", 0, 0)  # a browser hides the pointer only once it has moved
        Path("home").mkdir(exist_ok=True)
        env = {**desktop.env, "HOME": str(Path("home").absolute())}
        with subprocess.Popen(command, env=env, stdout=log, stderr=log, start_new_session=True) as process:
            try:
                yield process
            finally:
                kill(process)


def kill(process):
    """With all that it has started."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


def returned(process):
    assert process.wait(30) == 0, Path("painter.txt").read_text()
