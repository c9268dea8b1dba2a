"""What the measured screen holds: a stimulus, or text, which is kept well clear of any reading."""

import math
from collections.abc import Callable
from contextlib import suppress

from photopic.drivers.clock import Clock
from photopic.drivers.screens.screen import Screen, ScreenLost
from photopic.drivers.screens.stimulus import Stimulus

AFTER_TEXT = 2.0  # the fewest seconds between any text on the screen and a reading
PROGRESS_SECONDS = 4.0  # for which a key shows progress
# Each answer costs readings, and a stuck key, a button box or a scanner's trigger may ask all night.
FREE_ANSWERS, ANSWER_SECONDS = 5, 300.0  # so many at any pace, and then one in so long


class Presenter:
    def __init__(self, screen: Screen, clock: Clock, black: Stimulus, sleep: Callable[[float], None]) -> None:
        self._screen, self._clock, self._black, self._sleep = screen, clock, black, sleep
        self.shown: Stimulus | None = None  # None if that is not known
        self.changes = 0  # of the picture, so far
        self._paid_off = -math.inf  # the tick by which the answers so far would be over, at the slow pace

    def show(self, stimulus: Stimulus) -> None:
        self.changes += stimulus != self.shown
        self.shown = stimulus
        self._screen.show(stimulus)

    def show_to_read(self, stimulus: Stimulus, settle: float) -> None:
        """The display gets twice as long to forget any text as to forget a patch."""
        self._clear_text()
        self._sleep(max(AFTER_TEXT - settle, settle) - self._screen.since_text())
        self.show(stimulus)
        self._sleep(settle)

    def tell(self, *lines: str) -> None:
        """Until the next stimulus."""
        self._screen.key_pressed()  # this answers it
        self._screen.show_notice(
            "\n".join(filter(None, [*lines, "Esc stops the run." * self._screen.esc_stops]))
        )

    def _clear_text(self) -> None:
        if not self._screen.since_text():
            self.show(self.shown or self._black)

    def end_notice(self) -> None:
        with suppress(ScreenLost):  # the next stimulus waits for it
            self._clear_text()

    def _seconds_to_next_answer(self) -> float:
        return self._paid_off - (FREE_ANSWERS - 1) * ANSWER_SECONDS - self._clock.ticks()

    def answer_key(self, progress: Callable[[], str]) -> bool:
        """Returns whether someone had asked, and has been shown it."""
        if self._seconds_to_next_answer() > 0 or not self._screen.key_pressed():
            return False
        self._paid_off = max(self._paid_off, self._clock.ticks()) + ANSWER_SECONDS
        wait = self._seconds_to_next_answer()
        later = (
            f"Each look slows the run, so the next can be in {math.ceil(wait / 60)} min." if wait > 0 else ""
        )
        self.tell(progress(), later)
        self._sleep(PROGRESS_SECONDS)
        self._screen.key_pressed()
        self.end_notice()
        return True
