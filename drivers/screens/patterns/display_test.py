"""A display test's settings, its keys and its pixels. This module does not load Qt."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from photopic.drivers.screens.patterns.pictures import KINDS, Look
from photopic.solvers.arrays import Ints

CONTRASTS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
CHANNELS = {"all channels": (1, 1, 1), "red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1)}
WARNING = (
    "Warning: photosensitive epilepsy\n\n"
    "Flicker, motion and stripes can cause a seizure or a migraine, even in someone who has never had one. "
    "Do not go on if anyone who can see this screen may be sensitive to them. Look away and press Esc if "
    "you feel unwell.\n\nY: go on     Esc: leave"
)


@dataclass
class DisplayTest:
    kind: str
    bits: int
    tables: dict[str, list[list[int]]]  # "channels" and "grey": the codes for evenly spaced light
    source: str  # of the tables, in words
    warning: bool  # it is shown, and nothing else, until Y is pressed
    size: int
    pattern: int = 0
    contrast: float = 1.0
    channel: int = 0
    turned: bool = False
    paused: bool = False
    captioned: bool = True

    def press(self, key: str) -> None:
        if self.warning:
            self.warning = key != "y"
        elif key in ("up", "down"):
            self.size = int(_next(KINDS[self.kind].sizes, self.size, key == "up"))
        elif key in ("right", "left"):
            self.contrast = _next(CONTRASTS, self.contrast, key == "right")
        elif key == "space":
            self.pattern = (self.pattern + 1) % len(KINDS[self.kind].patterns)
        elif key == "c" and self.kind != "flicker":  # red flicker is the most provocative of all
            self.channel = (self.channel + 1) % len(CHANNELS)
        else:
            self.turned ^= key == "r"
            self.paused ^= key == "p" and self.kind != "gratings"
            self.captioned ^= key == "h"

    @property
    def name(self) -> str:
        return list(KINDS[self.kind].patterns)[self.pattern]

    def steps_a_second(self, refresh: float) -> float:
        if self.warning or self.paused or self.kind == "gratings":
            return 0.0
        return min(self.size, refresh) if self.kind == "flicker" else refresh

    def codes(self, width: int, step: int) -> Ints:
        """(bands, width, RGB). Grey goes through the grey table, since channels may not add up."""
        light = KINDS[self.kind].patterns[self.name](Look(width, self.size, self.contrast, step))
        light = light * list(CHANNELS.values())[self.channel]
        table = self._arrays["grey" if (light == light[..., :1]).all() else "channels"]
        return np.asarray(table[np.round(light * (len(table) - 1)).astype(int), np.arange(3)])

    @cached_property
    def _arrays(self) -> dict[str, Ints]:
        return {name: np.array(table) for name, table in self.tables.items()}

    @property
    def caption(self) -> str:
        kind, flicker = KINDS[self.kind], self.kind == "flicker"
        state = [self.name, kind.size_text.format(self.size), f"contrast {100 * self.contrast:g} %"]
        state += [list(CHANNELS)[self.channel]] * (not flicker) + ["paused"] * self.paused
        keys = ["Space: pattern"] * (len(kind.patterns) > 1)
        keys += [
            f"Up, Down: {'period' if self.kind == 'gratings' else 'speed'}",
            "Left, Right: contrast",
            "R: turn",
        ]
        keys += ["C: channel"] * (not flicker) + ["P: pause"] * (self.kind != "gratings")
        return f"{', '.join(state)}; {self.source}\n{'     '.join([*keys, 'H: hide this', 'Esc: leave'])}"


def _next(values: tuple[float, ...], value: float, up: bool) -> float:
    return values[min(max(values.index(value) + (1 if up else -1), 0), len(values) - 1)]
