"""What a user must know of a result. Like the errors, it lives in the lowest layer, within reach of all."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["note", "care", "failed"]


@dataclass(frozen=True)
class Finding:
    kind: str  # docs/findings.md lists them
    message: str  # what was seen
    advice: str  # what to do about it
    severity: Severity = "care"

    def __str__(self) -> str:
        return f"{self.message} {self.advice}"


def listed(words: Iterable[str]) -> str:
    """
    >>> listed(["red", "green", "blue"]), listed(["red"])
    ('red, green and blue', 'red')
    """
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
