"""What the scheduler needs of a screen."""

from typing import Protocol

from photopic.solvers.arrays import Code


class ScreenError(Exception):
    """The patch window is gone or does not answer."""


class Screen(Protocol):
    def show(self, code: Code, dither: float = 0.0) -> None:
        """Return once the patch is on screen. A share `dither` of its pixels is at code + (1, 1, 1)."""

    def escaped(self) -> bool:
        """Whether someone has pressed Esc or closed the window."""
