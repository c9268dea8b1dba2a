"""Words for whoever is at the measured screen, which in a booth with one screen hides everything else."""

import math
import threading
import time
from abc import abstractmethod

from photopic.drivers.screens.screen import Screen, Spot
from photopic.drivers.screens.stimulus import Stimulus

INK = 170  # of 255, on black
# A notice may stand all night, so it moves and burns nothing in. Each is a share of the room left around it.
PLACES: tuple[Spot, ...] = ((0.5, 0.92), (0.1, 0.08), (0.9, 0.92), (0.5, 0.08), (0.1, 0.92), (0.9, 0.08))
SECONDS_IN_PLACE = 30.0


def font_pixels(height: int) -> int:
    return max(height // 36, 12)


def corner(place: Spot, size: tuple[int, int], screen: tuple[int, int]) -> tuple[int, int]:
    """The left and top of a notice of that size, in pixels."""
    left, top = (
        max(int(share * (whole - own)), 0) for share, own, whole in zip(place, size, screen, strict=True)
    )
    return left, top


def taken(key: threading.Event) -> bool:
    """Whether it was pressed, which then counts no more."""
    if pressed := key.is_set():
        key.clear()
    return pressed


class NoticeScreen(Screen):
    """One that can draw text, and knows how long ago it last did."""

    _text_gone = -math.inf  # when. It is infinite while there is text.
    _notice: tuple[str, Spot] | None = None
    _notice_time = _notice_seconds = 0.0  # when one was last asked for, and how long they have stood in all

    @abstractmethod
    def _draw(self, stimulus: Stimulus) -> None: ...

    @abstractmethod
    def _draw_notice(self, text: str, place: Spot) -> None: ...

    @abstractmethod
    def _draw_aiming_pattern(self, message: str, area: float, spot: Spot | None) -> None: ...

    def show(self, stimulus: Stimulus) -> None:
        self._notice = None
        self._draw(stimulus)
        self._text_gone = min(self._text_gone, time.monotonic())

    def show_notice(self, text: str) -> None:
        now = time.monotonic()
        self._notice_seconds += now - self._notice_time if self._notice else 0
        self._notice_time = now
        notice = text, PLACES[int(self._notice_seconds / SECONDS_IN_PLACE) % len(PLACES)]
        if notice != self._notice:
            self._notice, self._text_gone = notice, math.inf
            self._draw_notice(*notice)

    def show_aiming_pattern(self, message: str, area: float, spot: Spot | None = None) -> None:
        """At a patch of that share of the screen, or else at a `spot`."""
        self._notice, self._text_gone = None, math.inf
        self._draw_aiming_pattern(message, area, spot)

    def since_text(self) -> float:
        return max(time.monotonic() - self._text_gone, 0.0)
