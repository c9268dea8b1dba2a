"""A screen that a user's own function draws on."""

from collections.abc import Callable

from photopic.drivers.screens.screen import Screen, ScreenError
from photopic.drivers.screens.stimulus import Stimulus

Painter = Callable[[Stimulus], object]  # it draws, flips and returns


class PainterScreen(Screen):
    def __init__(self, painter: Painter) -> None:
        self._painter = painter
        self.about = {"name": "painter", "painter": getattr(painter, "__name__", type(painter).__name__)}

    def show(self, stimulus: Stimulus) -> None:
        try:
            self._painter(stimulus)
        except Exception as error:
            raise ScreenError(f"The painter raised {type(error).__name__}: {error}") from error
