"""Faults for any virtual display. They are named as `bits=6` is, and combine."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from photopic.drivers.screens.virtual import Conditions, Disturbance, DisturbanceKind
from photopic.drivers.virtual.display import Display, Picture, light_in
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.words import inflected

LASTS = 300.0  # seconds, for trouble in mid-run
LIMITED_FROM = 0.25  # the picture's mean luminance, as a share of white


@dataclass(frozen=True)
class FaultyDisplay:
    display: Display
    steps: Sequence[Callable[[Floats], Floats]]  # what befalls the drive, from the card to the panel
    loads: Sequence[Callable[[Floats, Floats], Floats]]  # and then the light, by the picture's load
    gain: float
    description: str

    def _arrived(self, drive: ArrayLike) -> Floats:
        level = np.asarray(drive, dtype=float)
        for step in self.steps:
            level = step(level)
        return np.asarray(np.clip(level, 0, 1))

    def light(self, drive: ArrayLike) -> Floats:
        return self.light_in(drive, None)

    def light_in(self, drive: ArrayLike, picture: Picture | None) -> Floats:
        picture = picture and Picture(self._arrived(picture.drives), picture.shares)
        XYZ = light_in(self.display, self._arrived(drive), picture)
        if self.loads:
            white, mean = (
                self.display.light(np.ones(3)),
                picture.shares @ self.display.light(picture.drives) if picture else XYZ,
            )
            XYZ, load = XYZ / white, mean[..., 1:2] / white[1]
            for effect in self.loads:
                XYZ = effect(XYZ, load)
            XYZ = XYZ * white
        return self.gain * XYZ


def _codes(drive: Floats) -> Floats:
    return np.round(255 * drive)


def _fewer_bits(bits: float, drive: Floats) -> Floats:
    sent = 8 if bits <= 8 else 16
    return np.asarray(np.round((2**sent - 1) * drive.clip(0, 1)) // 2 ** (sent - bits) / (2**bits - 1))


def _limited(depth: float, light: Floats, load: Floats) -> Floats:
    return np.asarray(light / (1 + np.interp(load, [LIMITED_FROM, 1], [0, depth / (1 - depth)])))


def _uneven(size: float, drive: Floats) -> Floats:
    offsets = np.random.default_rng(0).normal(0, size, (256, 3)) * (np.arange(256) % 255 > 0)[:, None]
    return np.asarray(drive + offsets[_codes(drive).astype(int), np.arange(3)] / 255)


@dataclass(frozen=True)
class Number:
    usual: float
    least: float
    most: float

    def parse(self, name: str, text: str) -> float:
        try:
            value = float(text or self.usual)
        except ValueError:
            value = math.nan
        if not self.least <= value <= self.most:
            raise InputError(
                f"The fault {name} takes a number from {self.least:g} to {self.most:g}, as in "
                f"{name}={self.usual:g}, and not '{text}'."
            )
        return value


# In the order in which they act. Each is given its number and the drive.
ON_THE_DRIVE: dict[str, tuple[Number, Callable[[float, Floats], Floats]]] = {
    "limited-range": (Number(16, 1, 64), lambda low, drive: (255 * drive - low) / (251 - 2 * low)),
    "contrast": (Number(0.85, 0.3, 1), lambda gain, drive: _codes(gain * drive) / 255),
    "warm": (Number(0.85, 0.3, 1), lambda blue, drive: _codes(drive * blue ** np.array([0, 0.4, 1])) / 255),
    "clipped": (Number(0.9, 0.3, 1), lambda top, drive: drive / top),
    "bits": (Number(6, 3, 16), _fewer_bits),
    "uneven": (Number(0.5, 0, 3), lambda size, drive: _uneven(size, drive.clip(0, 1))),
}
# Each is given its number, the light as a share of white's, and the picture's mean luminance as such a share.
ON_THE_LIGHT: dict[str, tuple[Number, Callable[[float, Floats, Floats], Floats]]] = {
    "limiter": (Number(0.3, 0, 0.7), _limited),
    "sag": (Number(0.05, 0, 0.4), lambda size, light, load: light * (1 - size * load)),
    "flare": (Number(0.01, 0, 0.2), lambda size, light, load: light + size * load),
}
CONDITIONS = {
    "flicker": Number(0.03, 0, 0.3),
    "lag": Number(1, 0, 600),
    "carry-over": Number(0.1, 0, 1),
    "backlight": Number(0.3, 0, 1),
    "bleed": Number(0.1, 0, 0.5),
    "static-dimming": Number(0.1, 0, 0.9),
    "spot": Number(0.05, 0, 1),
}
# Each starts at the minute that is given.
MID_RUN: dict[str, tuple[DisturbanceKind, float]] = {
    "new-table": ("table", 1.2),
    "tint": ("tint", 0.7),
    "lamp": ("light", 2.0),
    "knock": ("gain", 0.9),
}
FILTER, MINUTE = Number(2, 0, 5), Number(10, 0, 10_000)
NAMES = (*ON_THE_DRIVE, "swapped", "dark", *ON_THE_LIGHT, "filter", *CONDITIONS, *MID_RUN)


def _wiring(given: dict[str, str]) -> Floats:
    """A matrix from the channels that are sent to those that light up."""
    order, dark = given.get("swapped", "rgb") or "bgr", given.get("dark", " ") or "r"
    if sorted(order) != sorted("rgb"):
        raise InputError(f"The fault swapped takes an order of r, g and b, as in swapped=bgr, not '{order}'.")
    if not set(dark) <= set("rgb "):
        raise InputError(f"The fault dark takes some of r, g and b, as in dark=rb, not '{dark}'.")
    return np.array([[sent == seen and seen not in dark for seen in "rgb"] for sent in order], dtype=float)


def with_faults(
    display: Display, conditions: Conditions, faults: Sequence[str]
) -> tuple[Display, Conditions]:
    if not faults:
        return display, conditions
    given = {name.strip(): text.strip() for name, _, text in (one.partition("=") for one in faults)}
    if unknown := [name for name in given if name not in NAMES]:
        raise unknown_name("fault", unknown[0], NAMES)
    wiring = _wiring(given)
    steps: list[Callable[[Floats], Floats]] = [
        partial(step, number.parse(name, given[name]))
        for name, (number, step) in ON_THE_DRIVE.items()
        if name in given
    ]
    steps.append(lambda drive: drive @ wiring)
    density = FILTER.parse("filter", given.get("filter", "0"))
    loads = [
        partial(effect, one.parse(name, given[name]))
        for name, (one, effect) in ON_THE_LIGHT.items()
        if name in given
    ]
    sizes: dict[str, Any] = {
        name.replace("-", "_"): one.parse(name, given[name])
        for name, one in CONDITIONS.items()
        if name in given
    }
    disturbances = [
        Disturbance(kind, 60 * MINUTE.parse(name, given[name]), LASTS, size)
        for name, (kind, size) in MID_RUN.items()
        if name in given
    ]
    conditions = replace(conditions, **sizes, disturbances=[*conditions.disturbances, *disturbances])
    description = f"{display.description}, and the {inflected(len(faults), 'fault')} {', '.join(faults)}"
    return FaultyDisplay(display, steps, loads, 10**-density, description), conditions
