"""The run's side of a remote painter."""

from typing import Any

import numpy as np

from photopic.drivers.screens.remote.exchange import Answer, Exchange, Window
from photopic.drivers.screens.screen import Screen, Spot
from photopic.drivers.screens.stimulus import Stimulus
from photopic.solvers.arrays import Code, Ints

AIMING_GREY = 110  # of 255


def _picture(top: int, surround: Code, rect: list[int], tile: Ints) -> Answer:
    rows, columns, _ = tile.shape
    layout = {"top": top, "surround": list(surround), "rect": rect, "columns": columns, "rows": rows}
    return {**layout, "tile": tile.ravel().tolist()}


def _aiming_cross(reach: int) -> Ints:
    """With a ring, to centre and focus on."""
    down, across = np.indices((2 * reach,) * 2) - reach + 0.5
    lit = (np.minimum(abs(down), abs(across)) < 1) | (abs(np.hypot(down, across) - reach / 2) < 1)
    return np.repeat(np.where(lit, 255, AIMING_GREY)[..., None], 3, axis=2)


class RemoteScreen(Screen):
    def __init__(self, exchange: Exchange, window: Window) -> None:
        self._exchange, self._pixels, self._told = exchange, (window.width, window.height), 0
        self.confirmed = exchange.keys["enter"]
        self.about: dict[str, Any] = {
            "name": "painter",
            "painter": window.painter,
            "remote": True,
            "pixels": list(self._pixels),
            "hertz": window.hertz or None,
            "window": window.description,
        }

    def show(self, stimulus: Stimulus) -> None:
        size = stimulus.size(*self._pixels)
        corner = [(whole - part) // 2 for whole, part in zip(self._pixels, size, strict=True)]
        self._exchange.post(_picture(stimulus.top, stimulus.surround, [*corner, *size], stimulus.tile()))
        self._exchange.confirm()

    def show_aiming_pattern(self, message: str, area: float, spot: Spot | None = None) -> None:
        """A painter draws no text, so the message is the caller's alone."""
        reach = max(min(self._pixels) // 8, 2)
        places = zip(spot or (0.5, 0.5), self._pixels, strict=True)
        rect = [*(int(share * whole) - reach for share, whole in places), 2 * reach, 2 * reach]
        self._exchange.post(_picture(255, (AIMING_GREY,) * 3, rect, _aiming_cross(reach)))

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
