"""Telling someone how a run is going, through Apprise or a command of theirs.

URLs and commands hold secrets, and Apprise and its libraries repeat them in logs, warnings and errors. So
each message goes from a process of its own, whose output is thrown away and which can be ended if it hangs.
"""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from threading import Thread
from typing import Literal

from photopic.measure.plan import NotifySettings
from photopic.solvers.errors import InputError

Occasion = Literal["done", "suspended", "failed"]

LIMIT_SECONDS = 20.0
APPRISE = [sys.executable, "-P", "-m", "photopic.service.runs.notify"]
# By occasion or verdict. Services show them as colours or icons.
APPRISE_TYPES = {
    "done": "success",
    "fit": "success",
    "suspended": "warning",
    "care": "warning",
    "failed": "failure",
}


def _run(command: list[str], request: object = None) -> "subprocess.CompletedProcess[bytes]":
    """A request goes by standard input, since every user of a computer can list a process's arguments."""
    return subprocess.run(
        command,
        input=b"" if request is None else json.dumps(request).encode(),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        timeout=LIMIT_SECONDS,
        start_new_session=True,  # out of reach of Ctrl-C, and with no terminal to write to
        check=False,
    )


def _failure(command: list[str], request: object) -> str | None:
    """In our own words only: an exception's text would quote the command."""
    try:
        status = _run(command, request).returncode
    except subprocess.TimeoutExpired:
        return f"it took more than {LIMIT_SECONDS:g} s"
    except (OSError, ValueError):
        return "it could not be started"
    if status and request:
        return "the service refused it, or could not be reached"
    return f"it ended with status {status}" if status else None


class Notifier:
    def __init__(self, settings: NotifySettings) -> None:
        self._urls, command = settings.urls, settings.command
        self._command = [os.path.expanduser(word) for word in command[:1]] + command[1:]  # noqa: PTH111
        self._threads: list[Thread] = []
        self._failures: list[str] = []

    def check(self) -> None:
        """All that can be known without sending."""
        if self._command:
            self._check_command()
        if self._urls and not importlib.util.find_spec("apprise"):
            raise InputError(
                "notify.urls needs Apprise, which is not installed. Install Photopic with its extra "
                "`notify`, or: pip install apprise"
            )
        for number, url in enumerate(self._urls, 1):
            if _failure(APPRISE, {"url": url}):
                raise InputError(
                    f"Apprise does not understand URL {number} of notify.urls, or lacks a package for it. "
                    "`apprise --details` lists the form and the needs of each service."
                )

    def _check_command(self) -> None:
        program = None if "\0" in "".join(self._command) else shutil.which(self._command[0])
        if not program:
            raise InputError(
                "The first word of notify.command is not a program that can be run. Give its full path, "
                'and each argument as a word of its own, as in ["/path/to/program", "--flag"].'
            )
        if Path(program).suffix.lower() in (".bat", ".cmd"):
            raise InputError(
                "notify.command is a batch file, so a shell would read the message as commands. "
                "Name a program instead, such as python with your script."
            )

    def send(self, event: Occasion, title: str, body: str, verdict: str | None = None) -> None:
        """Returns at once. `close` tells of any failure."""
        title, body = (text.replace("\0", "").encode(errors="replace").decode() for text in (title, body))
        kind = APPRISE_TYPES[verdict if verdict and event == "done" else event]
        message = {"notify_type": kind, "title": title, "body": body or title}
        for number, url in enumerate(self._urls, 1):
            self._start(f"'{event}' to URL {number}", APPRISE, {"url": url, "message": message})
        if self._command:
            self._start(f"'{event}' by the command", [*self._command, event, title, body], None)

    def _start(self, what: str, command: list[str], request: object) -> None:
        def deliver() -> None:
            if failure := _failure(command, request):
                self._failures.append(f"The notification {what} failed: {failure}.")

        thread = Thread(target=deliver, daemon=True)
        try:
            thread.start()
        except RuntimeError:
            self._failures.append(f"The notification {what} failed: it could not be started.")
        else:
            self._threads.append(thread)

    def close(self) -> list[str]:
        """Waits for what is under way, which has LIMIT_SECONDS from its start, and says what failed."""
        while self._threads:
            self._threads.pop().join()
        failures, self._failures = self._failures, []
        return failures


def _through_apprise() -> bool:
    """The sending process. A request without a message only has its URL checked."""
    from apprise import Apprise

    request, service = json.load(sys.stdin), Apprise()
    if not service.add(request["url"]) or not len(service):
        return False
    return "message" not in request or bool(service.notify(**request["message"], body_format="text"))


if __name__ == "__main__":
    sys.exit(not _through_apprise())
