"""Virtual displays: the true light for any drive."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from photopic import data
from photopic.solvers.arrays import Floats, Triple
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.errors import unknown_name

NONE: Triple = (0.0, 0.0, 0.0)


class Display(Protocol):
    @property
    def description(self) -> str: ...

    def light(self, drive: ArrayLike) -> Floats:
        """XYZ in cd/m² for drive levels (..., 3) on 0..1, each over the whole screen."""


@dataclass(frozen=True)
class Picture:
    """The whole screen."""

    drives: Floats  # (n, 3)
    shares: Floats  # of its area


def light_in(display: Display, drive: Floats, picture: Picture | None) -> Floats:
    """As part of a picture. A display that has no `light_in` is the same whatever else it shows."""
    own = getattr(display, "light_in", None)
    return np.asarray(own(drive, picture)) if own and picture else display.light(drive)


@dataclass(frozen=True)
class ModelDisplay:
    """A display made of the faults that real ones have. A default leaves its fault out."""

    description: str
    primaries: list[Triple]  # xyY of each at full drive, without black
    black: Triple  # xyY of flare or backlight leak
    gamma: Triple
    cutoff: Triple = NONE  # the drive below which a channel is dark
    toe: float = 0.0  # the share of each curve that is a straight line
    shoulder: Triple = NONE  # 0 is a power law; 1 is an S that ends flat
    dim_primaries: list[Triple] = field(default_factory=list)  # xyY towards which each drifts as it dims
    crosstalk: list[Triple] = field(default_factory=list)  # row i: how each other channel pulls on drive i
    white: Triple = (0.3127, 0.329, 0.0)  # xyY of a white segment or subpixel at its fullest
    white_start: float = 0.0  # the level of the weakest channel, in light, at which white comes in
    white_replaces: bool = False  # a subpixel takes the place of R+G+B; a segment adds to them
    saturation: float = 0.0  # how far white falls short as the channels share one supply
    limiter_start: float = (
        1.0  # the picture's mean channel level, in light, above which the panel dims itself
    )
    limiter_depth: float = 0.0  # how far it has dimmed at white

    def light(self, drive: ArrayLike) -> Floats:
        return self.light_in(drive, None)

    def light_in(self, drive: ArrayLike, picture: Picture | None) -> Floats:
        level = self._channel_levels(self._pulled(np.asarray(drive, dtype=float)))
        shared = level.min(axis=-1, keepdims=True)
        if self.white_replaces:
            XYZ = self._mix(level - shared) + shared * xyY_to_XYZ(self.white)
        else:
            boost = np.clip((shared - self.white_start) / (1 - self.white_start), 0, 1) ** 1.5
            XYZ = self._mix(level) + boost * xyY_to_XYZ(self.white)
        lit = picture.shares @ self._channel_levels(picture.drives) if picture else level
        load = np.interp(lit.mean(axis=-1, keepdims=True), [self.limiter_start, 1], [0, 1])
        dimming = 1 + load * self.limiter_depth / (1 - self.limiter_depth)
        XYZ = XYZ / (1 + level.mean(axis=-1, keepdims=True) * self.saturation / (1 - self.saturation))
        return np.asarray(XYZ / dimming + xyY_to_XYZ(self.black))

    def _pulled(self, drive: Floats) -> Floats:
        if not self.crosstalk:
            return drive
        return np.asarray(drive + drive * (1 - drive) * (drive @ np.transpose(self.crosstalk)))

    def _channel_levels(self, drive: Floats) -> Floats:
        cutoff = np.array(self.cutoff)
        above = np.clip((drive - cutoff) / (1 - cutoff), 0, 1)
        power = above ** np.array(self.gamma)
        curve = power + np.array(self.shoulder) * power * (1 - power)
        return np.asarray((1 - self.toe) * curve + self.toe * drive)

    def _mix(self, level: Floats) -> Floats:
        full = xyY_to_XYZ(self.primaries)
        drift = xyY_to_XYZ(self.dim_primaries or self.primaries) - full
        return np.asarray(level @ full + (level * (1 - np.sqrt(level))) @ drift)


def display_names() -> list[str]:
    return data.names("displays")


def load_display(name: str) -> ModelDisplay:
    if name not in display_names():
        others = {"lcd": "ips tn va tft led laptop", "dlp": "projector", "oled": "amoled woled"}
        raise unknown_name("virtual display", name, display_names(), others)
    return ModelDisplay(**data.read_toml("displays", name))
