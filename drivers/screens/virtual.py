"""A screen that lights a virtual display, and what a night can do to it."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from photopic.drivers.clock import Clock
from photopic.drivers.screens.screen import Screen
from photopic.drivers.screens.stimulus import SPOT, Stimulus
from photopic.drivers.virtual.display import Display, Picture, light_in
from photopic.solvers.arrays import Floats

LAMP = np.array([1.1, 1.0, 0.36])  # the XYZ of a tungsten lamp at 1 cd/m²
PICTURES = 4  # that a backlight follows
PIXELS = (1920, 1080)
STILL = (120.0, 180.0)  # the seconds of a still picture between which it dims

DisturbanceKind = Literal["light", "gain", "pop-up", "table", "tint"]


@dataclass(frozen=True)
class Disturbance:
    """What its `size` is depends on its kind.

    light: cd/m² of lamplight. gain: a factor on all light. pop-up: the grey that is shown.
    table: the exponent of another video table. tint: a factor on the drive of blue, and less so of green.
    """

    kind: DisturbanceKind
    start: float  # in the clock's ticks
    seconds: float
    size: float


@dataclass(frozen=True)
class Conditions:
    dimming: float = 0.0  # the share of its light that the display loses in an hour
    cold_gain: float = 0.0  # how much brighter it is at the start, as a share
    cold_gamma: float = 0.0  # and how much lower its gamma is, as a share
    warming: float = 1500.0  # the time constant of those two, in seconds
    lag: float = 0.0  # the time constant with which the light follows the patch, in seconds
    disturbances: Sequence[Disturbance] = ()
    flicker: float = 0.0  # the RMS share by which one look at the light differs from the next
    carry_over: float = 0.0  # the share of the light that is still that of the picture before
    backlight: float = 0.0  # the share that is lost after a few black pictures
    bleed: float = 0.0  # the share of a pixel's drive that is its left neighbour's
    static_dimming: float = 0.0  # the share that a still picture loses
    spot: float = 0.0  # the share of the screen that the meter sees


def _whole(stimulus: Stimulus) -> Picture | None:
    """None for one colour. A large image is sampled."""
    if stimulus.uniform:
        return None
    share = np.prod(np.minimum(stimulus.size(*PIXELS), PIXELS) / PIXELS)
    pixels = stimulus.tile().reshape(-1, 3)
    pixels = (
        pixels[np.random.default_rng(0).integers(len(pixels), size=4096)] if len(pixels) > 4096 else pixels
    )
    shares = np.append(np.full(len(pixels), share / len(pixels)), 1 - share)
    return Picture(np.vstack([pixels, stimulus.surround]) / stimulus.top, shares)


def _at_the_spot(stimulus: Stimulus, conditions: Conditions) -> tuple[Floats, Floats]:
    """The drives there, and their shares of it."""
    codes, shares = stimulus.spot()
    drives = codes / stimulus.top
    if conditions.bleed and (tile := stimulus.tile()[:SPOT, :SPOT] / stimulus.top).size > 3:
        drives = (tile + conditions.bleed * (np.roll(tile, 1, axis=1) - tile)).reshape(-1, 3)
        shares = np.full(len(drives), 1 / len(drives))
    if (
        conditions.spot
        and (filled := np.prod(stimulus.size(*PIXELS)) / np.prod(PIXELS) / conditions.spot) < 1
    ):
        return np.vstack([drives, np.divide(stimulus.surround, stimulus.top)]), np.append(
            filled * shares, 1 - filled
        )
    return drives, shares


class VirtualScreen(Screen):
    def __init__(self, display: Display, clock: Clock, conditions: Conditions, seed: int = 0) -> None:
        self._display, self._clock, self._conditions = display, clock, conditions
        self._rng = np.random.default_rng([seed, 5])
        # The drives at the meter's spot, their shares of it, and the rest of the screen.
        self._pictures: deque[tuple[Floats, Floats, Picture | None]]
        self._pictures = deque([(np.zeros((1, 3)), np.ones(1), None)] * PICTURES, PICTURES)
        self._shown, self._before = 0.0, np.zeros(3)
        self._still: tuple[Stimulus | None, float] = (None, 0.0)  # and since when

    def show(self, stimulus: Stimulus) -> None:
        if self._conditions.lag:
            self._before = self._emitted()
        self._pictures.append((*_at_the_spot(stimulus, self._conditions), _whole(stimulus)))
        self._shown = self._clock.ticks()
        if stimulus != self._still[0]:
            self._still = stimulus, self._shown

    def _disturbances(self) -> list[Disturbance]:
        now = self._clock.ticks()
        return [one for one in self._conditions.disturbances if one.start <= now < one.start + one.seconds]

    def _steady(self, drives: Floats, shares: Floats, whole: Picture | None, cold: float) -> Floats:
        for one in self._disturbances():
            if one.kind == "table":
                drives = drives**one.size
            elif one.kind == "tint":
                drives = drives * one.size ** np.array([0, 0.4, 1])
        drives = drives ** (1 - cold * self._conditions.cold_gamma)
        return np.asarray(shares @ light_in(self._display, drives, whole))

    def _emitted(self) -> Floats:
        now, conditions = self._clock.ticks(), self._conditions
        cold = math.exp(-now / conditions.warming)
        XYZ = self._steady(*self._pictures[-1], cold)
        if conditions.carry_over:
            XYZ += conditions.carry_over * (self._steady(*self._pictures[-2], cold) - XYZ)
        if conditions.backlight:
            XYZ *= 1 - conditions.backlight * (1 - np.mean([drives.max() for drives, *_ in self._pictures]))
        XYZ *= (1 + cold * conditions.cold_gain) * (1 - conditions.dimming * now / 3600)
        if conditions.static_dimming:
            XYZ *= 1 - np.interp(now - self._still[1], STILL, [0, conditions.static_dimming])
        left = math.exp((self._shown - now) / conditions.lag) if conditions.lag else 0.0
        return np.asarray(XYZ + left * (self._before - XYZ))

    def light(self) -> Floats:
        """The XYZ that a meter sees now."""
        XYZ = self._emitted()
        if self._conditions.flicker:
            XYZ *= max(self._rng.normal(1, self._conditions.flicker), 0)
        for one in self._disturbances():
            if one.kind == "pop-up":
                XYZ = self._display.light(np.full(3, one.size))
            elif one.kind in ("gain", "light"):
                XYZ = XYZ * one.size if one.kind == "gain" else XYZ + one.size * LAMP
        return XYZ
