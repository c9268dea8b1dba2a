"""A `photopic` command in a process of its own, which outlives the app."""

import json
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from photopic.gui.launch import ANSWERED_BY_APP, PRESS_ENTER
from photopic.solvers.errors import BAD_INPUT, CHECK_FAILED, STOPPED_EARLY

POLL_MILLISECONDS = 100


def _detached() -> dict[str, Any]:
    """Neither Ctrl-C in the app's terminal nor the closing of it reaches such a process."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


class Command(QObject):
    """Its output goes to a file, since a pipe would break as the app closes."""

    said = pyqtSignal()
    ended = pyqtSignal()

    def __init__(self, parent: QObject, arguments: list[object], output: Path) -> None:
        super().__init__(parent)
        self.text, self._output, self._answered = "", output, 0
        self.status: int | None = None
        self.aliases: dict[str, str] = {}  # words for files that the user has never seen
        environment = {**os.environ, "PYTHONIOENCODING": "utf-8", "NO_COLOR": "1", ANSWERED_BY_APP: "1"}
        environment.pop("FORCE_COLOR", None)
        with output.open("ab") as file:
            self._start = file.tell()
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-m", "photopic", *map(str, arguments)],
                stdin=subprocess.PIPE,
                stdout=file,
                stderr=file,
                bufsize=0,
                env=environment,
                **_detached(),
            )
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)
        self._timer.start(POLL_MILLISECONDS)

    def _poll(self) -> None:
        self.status, before = self.process.poll(), self.text
        with suppress(OSError), self._output.open("rb") as file:
            file.seek(self._start)
            self.text = file.read().decode(errors="replace").replace("\r\n", "\n").strip()
        for name, words in self.aliases.items():
            self.text = self.text.replace(name, words)
        if self.text != before:
            self.said.emit()
        if self.status is not None:
            self._timer.stop()
            assert self.process.stdin
            self.process.stdin.close()
            self.ended.emit()
            self.deleteLater()

    @property
    def request(self) -> str:
        """What a meter waits for a person to do, such as to cover it."""
        if self.status is None and self.text[self._answered :].endswith(PRESS_ENTER):
            return self.text.splitlines()[-1].removesuffix(PRESS_ENTER).strip()
        return ""

    def answer(self) -> None:
        assert self.process.stdin
        if self.request:
            self._answered = len(self.text)
            with suppress(OSError):
                self.process.stdin.write(b"\n")
            self.said.emit()

    @property
    def trouble(self) -> str:
        """Why it could not do its work. A failed check, or a run that stopped, has told its own story."""
        if "Traceback (most recent call last)" in self.text:
            return f"Photopic met a fault of its own ({self.text.splitlines()[-1]}). Please report it."
        if self.status == BAD_INPUT:
            return re.split(r"^Error: ", self.text, maxsplit=1, flags=re.MULTILINE)[-1]
        return "" if self.status in (None, 0, CHECK_FAILED, STOPPED_EARLY) else "It was stopped."

    def json(self) -> Any:
        """What --json printed, after any words to the person at the rig."""
        return json.JSONDecoder().raw_decode(self.text, f"\n{self.text}".index("\n{"))[0]
