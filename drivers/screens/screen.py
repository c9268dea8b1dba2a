"""What the scheduler needs of a screen."""

from typing import Protocol

from photopic.drivers.screens.stimulus import Stimulus

Spot = tuple[float, float]  # shares of the width from the left, and of the height from the top


class ScreenError(Exception):
    """The screen is gone, or could not show a stimulus."""


class ScreenLost(ScreenError):
    """It may come back, as a remote painter does."""


class Screen(Protocol):
    def show(self, stimulus: Stimulus) -> None:
        """Return once it is on screen."""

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
