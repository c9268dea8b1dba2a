"""The run's side of a remote painter."""

import math
from typing import Any

from photopic.drivers.screens.notices import NoticeScreen, taken
from photopic.drivers.screens.remote import pictures
from photopic.drivers.screens.remote.exchange import Exchange, Window
from photopic.drivers.screens.screen import Spot
from photopic.drivers.screens.stimulus import Patch, Stimulus

BROWSER = "browser"  # as that painter names itself


class RemoteScreen(NoticeScreen):
    progress_key = "Enter"

    def __init__(self, exchange: Exchange, window: Window) -> None:
        self._exchange, self._pixels, self._told = exchange, (window.width, window.height), 0
        self._shown: Stimulus = Patch((0, 0, 0), top=255)
        self.esc_stops = window.painter != BROWSER  # there it leaves full screen
        self.confirmed = exchange.keys["enter"]
        self.about: dict[str, Any] = {
            "name": "painter",
            "painter": window.painter,
            "remote": True,
            "pixels": list(self._pixels),
            "hertz": window.hertz or None,
            "window": window.description,
        }

    def _allow_for_new_painter(self) -> None:
        """Until it joined, the screen held a desktop, a welcome page or the browser's notice."""
        if self._exchange.painter_is_new():
            self._text_gone = math.inf

    def since_text(self) -> float:
        self._allow_for_new_painter()
        return super().since_text()

    def _draw(self, stimulus: Stimulus) -> None:
        self._allow_for_new_painter()
        self._shown = stimulus
        self._exchange.post(pictures.of_stimulus(stimulus, self._pixels))
        self._exchange.confirm()

    def _draw_notice(self, text: str, place: Spot) -> None:
        self._exchange.post(pictures.of_notice(text, place, self._shown, self._pixels))

    def _draw_aiming_pattern(self, message: str, area: float, spot: Spot | None) -> None:
        self._exchange.post(pictures.of_aiming_pattern(message, spot or (0.5, 0.5), self._pixels))

    def key_pressed(self) -> bool:
        return taken(self.confirmed)

    def check(self) -> None:
        self._exchange.confirm(afresh=True)

    def present(self) -> bool:
        return self._exchange.present()

    def escaped(self) -> bool:
        return self._exchange.keys["escape"].is_set()

    def news(self) -> list[str]:
        """Why painters were turned away."""
        refusals = list(self._exchange.refusals)
        new, self._told = refusals[self._told :], len(refusals)
        return new
