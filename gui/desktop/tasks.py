"""Services at work for the app: in a thread of its own, or for a run in a process that outlives it."""

import json
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from photopic.drivers.program import detached
from photopic.drivers.screens.launch import module_command
from photopic.drivers.screens.remote.address import Address
from photopic.formats.text.lines import Result
from photopic.gui.background import Background
from photopic.gui.desktop.worker import RunRequest
from photopic.measure.record.model import Event
from photopic.service.caller import ADDRESS, Caller, Message, event_line
from photopic.solvers.errors import STOPPED_EARLY

POLL_MILLISECONDS = 100


class Task(QObject):
    said = pyqtSignal()
    ended = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.lines: list[str] = []  # of its events, and at the end of its result
        self.request = ""  # what a meter waits for a person to do, such as to cover it
        self.address = ""  # for its remote painter
        self.trouble = ""  # why it could not do its work
        self.result: Any = None
        self.done = False
        self.cancel: Callable[[], None] | None = (
            None  # if it holds the rig, and has no other button to end it
        )

    def _hear(self, event: Event) -> None:
        if event.kind == "error":
            self.trouble = event.message
        elif event.kind == "request":
            self.request = event.message
        elif event.kind == ADDRESS:
            self.address = event.message.split()[-1]
        else:
            self.lines.append(event_line(event))
        self.said.emit()

    def _end(self, result: object = None, trouble: str = "") -> None:
        self.result, self.trouble, self.request, self.done = result, self.trouble or trouble, "", True
        self.ended.emit()
        self.deleteLater()

    def answer(self) -> None:
        self.request = ""
        self.said.emit()


class ThreadTask(Task):
    _heard = pyqtSignal(object)

    def __init__(
        self, parent: QObject, work: Callable[[Caller], object], address: Address | None = None
    ) -> None:
        super().__init__(parent)
        self._answers = threading.Semaphore(0)
        self._heard.connect(self._hear)
        self.caller = Caller(self._pass_on, partial(self._answers.acquire, blocking=False), address)
        self._result_lines: list[str] = []
        Background(self).run(partial(self._do, work), self._end, partial(self._end, None))

    def _do(self, work: Callable[[Caller], object]) -> object:
        """Putting a result into words takes time too, and may fail half-way."""
        if isinstance(result := work(self.caller), Result):
            self._result_lines.extend(result.lines())
        return result

    def _end(self, result: object = None, trouble: str = "") -> None:
        self.lines += self._result_lines
        super()._end(result, trouble)

    def _pass_on(self, event: Event) -> None:
        with suppress(RuntimeError):  # the window has gone meanwhile
            self._heard.emit(event)

    def answer(self) -> None:
        self._answers.release()
        super().answer()


class RunTask(Task):
    """Its events go to a file, since a pipe would break as the app closes."""

    def __init__(self, parent: QObject, request: RunRequest, events: Path) -> None:
        super().__init__(parent)
        self.address = request.address.url if request.address else ""
        with events.open("ab") as file:
            self._events, self._offset = events, file.tell()
            command = module_command("gui.desktop.worker")
            self.process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=file, stderr=file, bufsize=0, **detached()
            )
        self._send(json.dumps(asdict(request)))
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)
        self._timer.start(POLL_MILLISECONDS)

    def _send(self, line: str) -> None:
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.write(f"{line}\n".encode())

    def _poll(self) -> None:
        status = self.process.poll()
        with suppress(OSError), self._events.open("rb") as file:
            file.seek(self._offset)
            for line in (line for line in file if line.endswith(b"\n")):
                self._offset += len(line)
                with suppress(ValueError, TypeError):  # libraries print here too
                    self._hear(Message(**json.loads(line)))
        if status is not None:
            self._timer.stop()
            assert self.process.stdin
            self.process.stdin.close()
            self._end(status == 0, "It was stopped." * (status not in (0, STOPPED_EARLY)))

    def answer(self) -> None:
        self._send("")
        super().answer()
