"""What a user must know of a result. Like the errors, it lives in the lowest layer, within reach of all."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["note", "care", "failed"]


@dataclass(frozen=True)
class Finding:
    """Something that a user must know of a calibration.

    Attributes:
        kind: A fixed name for its cause, such as "limited-range".
        message: What was seen.
        advice: What to do about it.
        severity: "note", "care" or "failed".
    """

    kind: str  # docs/findings.md lists them
    message: str
    advice: str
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
