"""A screen that lights a virtual display, and what a night can do to it."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from photopic.drivers.clock import Clock
from photopic.drivers.screens.screen import Screen
from photopic.drivers.screens.stimulus import Stimulus
from photopic.drivers.virtual.display import Display
from photopic.solvers.arrays import Floats

LAMP = np.array([1.1, 1.0, 0.36])  # the XYZ of a tungsten lamp at 1 cd/m²
PICTURES = 4  # that a backlight follows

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


class VirtualScreen(Screen):
    def __init__(self, display: Display, clock: Clock, conditions: Conditions, seed: int = 0) -> None:
        self._display, self._clock, self._conditions = display, clock, conditions
        self._rng = np.random.default_rng([seed, 5])
        # The drives at the meter's spot, and their shares of it.
        self._pictures = deque([(np.zeros((1, 3)), np.ones(1))] * PICTURES, PICTURES)
        self._shown, self._before = 0.0, np.zeros(3)

    def show(self, stimulus: Stimulus) -> None:
        if self._conditions.lag:
            self._before = self._emitted()
        codes, shares = stimulus.spot()
        self._pictures.append((codes / stimulus.top, shares))
        self._shown = self._clock.ticks()

    def _disturbances(self) -> list[Disturbance]:
        now = self._clock.ticks()
        return [one for one in self._conditions.disturbances if one.start <= now < one.start + one.seconds]

    def _steady(self, drives: Floats, shares: Floats, cold: float) -> Floats:
        for one in self._disturbances():
            if one.kind == "table":
                drives = drives**one.size
            elif one.kind == "tint":
                drives = drives * one.size ** np.array([0, 0.4, 1])
        return np.asarray(shares @ self._display.light(drives ** (1 - cold * self._conditions.cold_gamma)))

    def _emitted(self) -> Floats:
        now, conditions = self._clock.ticks(), self._conditions
        cold = math.exp(-now / conditions.warming)
        XYZ = self._steady(*self._pictures[-1], cold)
        if conditions.carry_over:
            XYZ += conditions.carry_over * (self._steady(*self._pictures[-2], cold) - XYZ)
        if conditions.backlight:
            XYZ *= 1 - conditions.backlight * (1 - np.mean([drives.max() for drives, _ in self._pictures]))
        XYZ *= (1 + cold * conditions.cold_gain) * (1 - conditions.dimming * now / 3600)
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
