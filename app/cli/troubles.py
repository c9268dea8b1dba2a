"""A trouble is told once. Each of its events states it in full, since other readers may see only one."""

import os
import re
import sys
from contextlib import suppress
from dataclasses import replace

from photopic.measure.record.model import Event

TROUBLE = ("warning", "fault", "suspend")


def _sentences(text: str) -> list[str]:
    """Each keeps the space or line break after it."""
    return re.findall(r".+?(?:\.\s+|$)", text, re.DOTALL)


def _gist(sentence: str) -> str:
    """A second look at the same trouble gives slightly other figures."""
    return re.sub(r"[\d.]+", "", sentence).strip()


def share_a_place() -> bool:
    """Whether whoever reads standard error has seen standard output too."""
    if sys.stdout is sys.stderr:
        return True
    with suppress(OSError, ValueError, AttributeError):
        first, second = (os.fstat(stream.fileno()) for stream in (sys.stdout, sys.stderr))
        same_file = bool(first.st_ino) and os.path.samestat(first, second)  # Windows numbers no pipes
        return same_file or (sys.stdout.isatty() and sys.stderr.isatty())
    return False


class Troubles:
    """Remembers what was said of the present trouble, until the run gets on again."""

    def __init__(self) -> None:
        self._said: list[str] = []
        self._suspended = False

    def unsaid(self, text: str) -> str:
        known = {_gist(sentence) for said in self._said for sentence in _sentences(said)}
        return "".join(sentence for sentence in _sentences(text) if _gist(sentence) not in known).strip()

    def news_in(self, event: Event) -> Event | None:
        """The event, less what it repeats."""
        if event.kind == "continue" or (event.kind == "reading" and not self._suspended):
            self._said, self._suspended = [], False
        if event.kind not in TROUBLE:
            return event
        if event.message in self._said:
            return None
        message = self.unsaid(event.message) if event.kind == "suspend" else event.message
        self._said.append(event.message)
        self._suspended |= event.kind == "suspend"
        return replace(event, message=message) if message else None
