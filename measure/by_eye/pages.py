"""What a task shows and asks. A task is a generator: it yields pages, and is sent the answers."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.uint8]  # (height, width, 3) codes, one for each of the screen's own pixels
SKIP_KEY = "s"  # on a page that flickers, and on its warning
WIDEST = 1.7  # a picture's width, as a multiple of the room that it is given


@dataclass(frozen=True)
class Frame:
    image: Image | None
    seconds: float = 0.0  # the last frame stays
    caption: str = ""
    beep: bool = False


@dataclass(frozen=True)
class Dial:
    """A whole number that the arrow keys change, and Enter confirms."""

    start: int
    lowest: int
    highest: int
    steps: Mapping[str, int]
    columns: int = 0  # if the numbers are the cells of a square picture, which can then be clicked


@dataclass(frozen=True)
class Page:
    """Keys have the names up, down, left, right, enter and backspace, or their own letter."""

    task: str  # names the answer in the record
    title: str
    text: str
    keys: str  # what to press, in words
    choices: Mapping[str, Any] = field(default_factory=lambda: {"enter": True})  # each key's answer
    draw: Callable[[int, int], list[Frame]] | None = None  # for the dial's number, and a height in pixels
    dial: Dial | None = None
    parse: Callable[[str], Any] | None = None  # makes an answer of typed text, or raises InputError
    surround: int = 48  # the grey around the picture
    ink: int = 215
    # A page that flickers has one. It comes first for whoever resumes at this page, or undoes back to it.
    warning: "Page | None" = None


T = TypeVar("T")
Task: TypeAlias = Generator[Page, Any, T]


def still(picture: Callable[[int, int], Image]) -> Callable[[int, int], list[Frame]]:
    return lambda value, room: [Frame(picture(value, room))]
