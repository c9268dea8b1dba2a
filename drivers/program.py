"""Another program's pipes, made to look like a serial port."""

import errno
import shutil
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from photopic.drivers.meter import Disconnected
from photopic.drivers.transport import LONGEST_LINE, POLL_SECONDS, traffic


def detached() -> dict[str, Any]:
    """Popen's options for a process that neither Ctrl-C in this terminal nor the closing of it reaches."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def end_process(process: "subprocess.Popen[bytes]", seconds: float) -> None:
    """Close its input, and kill it if it has not left within `seconds`."""
    assert process.stdin
    with suppress(OSError):
        process.stdin.close()
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Program:
    """Its output and errors are read as one stream. Commands are far too short to fill a pipe and block."""

    def __init__(self, command: list[str], advice: str, environment: dict[str, str] | None = None) -> None:
        self._command, self._name = command, command[0]
        path = shutil.which(self._name)
        if path is None:
            raise Disconnected(f"The program {self._name} is not found. {advice}")
        traffic.debug("start %r", command)
        try:
            self._process = subprocess.Popen(
                [path, *command[1:]],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=environment,
                **detached(),  # Ctrl-C is for the run, which finishes its reading first
            )
        except OSError as error:
            raise Disconnected(f"{path} does not start: {error.strerror}. {advice}") from error
        self._unread = self._start = b""
        self._ended = False
        self._news = threading.Condition()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as output:
            while not self._ended:
                data = output.read(4096)
                with self._news:
                    self._unread = (self._unread + data)[-4 * LONGEST_LINE :]
                    self._start = (self._start + data)[:LONGEST_LINE]
                    self._ended = not data
                    self._news.notify()

    def _last_words(self) -> str:
        """A program that cannot start says why near the beginning, often amid its usage text."""
        lines = [line.strip() for line in self._start.decode(errors="replace").splitlines() if line.strip()]
        reasons = [
            line for line in lines if any(word in line.lower() for word in ("diagnostic", "fail", "fatal"))
        ]
        return " ".join(reasons[-2:] or lines[-1:])[:300]

    def output(self, seconds: float) -> str:
        """Once it has ended."""
        with self._news:
            if not self._news.wait_for(lambda: self._ended, seconds):
                raise Disconnected(f"{self._name} hangs. Try it in a terminal: {' '.join(self._command)}")
            traffic.debug("< %r", self._unread)
            return self._unread.decode(errors="replace")

    @property
    def in_waiting(self) -> int:
        with self._news:
            if self._ended and not self._unread:
                raise OSError(errno.EPIPE, f"{self._name} has ended: {self._last_words()}")
            return len(self._unread)

    def read(self, size: int = 1, /) -> bytes:
        with self._news:
            self._news.wait_for(lambda: self._unread or self._ended, POLL_SECONDS)
            data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def write(self, data: bytes, /) -> int | None:
        assert self._process.stdin
        return self._process.stdin.write(data)

    def close(self) -> None:
        end_process(self._process, 1.0)
