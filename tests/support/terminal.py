"""Interrupting a process and typing to it, on any system."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from support.machine import COMMAND, WINDOWS

OWN_CONSOLE = {"creationflags": subprocess.CREATE_NO_WINDOW} if WINDOWS else {}
KILLED = 1 if WINDOWS else -signal.SIGKILL
SIGNALS = {"ctrl-c": "SIGINT", "ctrl-break": "SIGTERM", "close": "SIGHUP"}  # the nearest that POSIX has
# Popen cannot hand a process its own new console as input.
AT_THE_CONSOLE = """import os, sys
os.dup2(os.open("CONIN$", os.O_RDWR), 0)
sys.stdin = open("CONIN$")
from photopic.cli.main import main
main()"""


def at_its_console(process, *words):
    command = [sys.executable, Path(__file__).with_name("console.py"), str(process.pid), *words]
    return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=True).stdout


def interrupt(process, how):
    """`how` is "kill", or one of `SIGNALS`."""
    if how == "kill":
        process.kill()
    elif WINDOWS:
        at_its_console(process, how)
    else:
        process.send_signal(getattr(signal, SIGNALS[how]))


@contextmanager
def at_a_terminal(*arguments, env=None):
    """Yields the command's process, and a way to type to it."""
    ends = (subprocess.DEVNULL,) if WINDOWS else os.openpty()
    command = [*([sys.executable, "-c", AT_THE_CONSOLE] if WINDOWS else [COMMAND]), *map(str, arguments)]
    streams = {"stdin": ends[-1], "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}

    def type_in(text):
        at_its_console(process, "type", text) if WINDOWS else os.write(ends[0], text.encode())

    with subprocess.Popen(command, env=env, text=True, **streams, **OWN_CONSOLE) as process:
        try:
            yield process, type_in
        finally:
            process.kill()
            for end in () if WINDOWS else ends:
                os.close(end)
