"""A screen that a user's own function draws on."""

from collections.abc import Callable
from typing import Any

from photopic.drivers.screens.screen import Screen, ScreenError
from photopic.drivers.screens.stimulus import Stimulus
from photopic.solvers.arrays import Floats


class PaintersStimulus:
    """All that a painter may rely on, as `Stimulus` describes it."""

    def __init__(self, stimulus: Stimulus, image: Callable[[int, int], Floats]) -> None:
        self.drive, self.uniform, self.image = stimulus.drive, stimulus.uniform, image


Painter = Callable[[PaintersStimulus], object]  # it draws, flips and returns


def drawn_by(about: dict[str, Any]) -> str:
    """In words, from what a screen says about itself. Two that differ in these may give other light."""
    if "remote" in about:
        return "a {painter} window of {pixels[0]} x {pixels[1]} pixels".format(**about)
    return "a script's window" if "painter" in about else "Photopic's own window"


class PainterScreen(Screen):
    def __init__(self, painter: Painter) -> None:
        self._painter = painter
        name = getattr(painter, "__name__", type(painter).__name__)
        self.about: dict[str, Any] = {"name": "painter", "painter": name}
        self._given_picture = self._asked_for_one = False

    def draws_drive_alone(self) -> bool:
        return self._given_picture and not self._asked_for_one

    def show(self, stimulus: Stimulus) -> None:
        def image(width: int, height: int) -> Floats:
            self._asked_for_one = True
            return stimulus.image(width, height)

        self._given_picture |= not stimulus.uniform
        try:
            self._painter(PaintersStimulus(stimulus, image))
        except Exception as error:
            raise ScreenError(f"The painter raised {type(error).__name__}: {error}") from error


class MirroredScreen(Screen):
    """A painter draws what a virtual display is shown, so that it can be tried with no meter."""

    def __init__(self, painted: Screen, virtual: Screen) -> None:
        self._painted, self._virtual = painted, virtual

    def show(self, stimulus: Stimulus) -> None:
        self._painted.show(stimulus)
        self._virtual.show(stimulus)

    def check(self) -> None:
        self._painted.check()

    def present(self) -> bool:
        return self._painted.present()

    def escaped(self) -> bool:
        return self._painted.escaped()
