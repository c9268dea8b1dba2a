"""What the scheduler needs of a screen."""

import math
from typing import Protocol

from photopic.drivers.screens.stimulus import Stimulus

Spot = tuple[float, float]  # shares of the width from the left, and of the height from the top


class ScreenError(Exception):
    """The screen is gone, or could not show a stimulus."""


class ScreenLost(ScreenError):
    """It may come back, as a remote painter does."""


class Screen(Protocol):
    progress_key: str = "Space"
    esc_stops: bool = True

    def show(self, stimulus: Stimulus) -> None:
        """Return once it is on screen."""

    def show_notice(self, text: str) -> None:
        """Over the picture, until the next is shown. A screen that draws no text ignores it."""
        return

    def since_text(self) -> float:
        """Seconds for which it has held no text, which is 0 while it does."""
        return math.inf

    def key_pressed(self) -> bool:
        """Whether someone has asked for progress since this was last called."""
        return False

    def check(self) -> None:
        """Raise ScreenError if what was shown may be gone."""
        return

    def present(self) -> bool:
        """Whether it is back, after ScreenLost."""
        return True

    def news(self) -> list[str]:
        """Notes for the record, each given once."""
        return []

    def draws_drive_alone(self) -> bool:
        """Whether it has shown pictures as if each were one colour."""
        return False

    def escaped(self) -> bool:
        """Whether someone has pressed Esc or closed the window."""
        return False
