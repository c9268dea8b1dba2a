"""A screen that lights a virtual display, and what a night can do to it."""

import math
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


@dataclass(frozen=True)
class Disturbance:
    """ "light" adds `size` cd/m² of lamplight, "gain" multiplies all by it, and "pop-up" shows that grey."""

    kind: Literal["light", "gain", "pop-up"]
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


class VirtualScreen(Screen):
    def __init__(self, display: Display, clock: Clock, conditions: Conditions) -> None:
        self._display, self._clock, self._conditions = display, clock, conditions
        self._drives, self._shares = np.zeros((1, 3)), np.ones(1)  # at the meter's spot
        self._shown, self._before = 0.0, np.zeros(3)

    def show(self, stimulus: Stimulus) -> None:
        if self._conditions.lag:
            self._before = self._emitted()
        codes, self._shares = stimulus.spot()
        self._drives, self._shown = codes / stimulus.top, self._clock.ticks()

    def _emitted(self) -> Floats:
        now, conditions = self._clock.ticks(), self._conditions
        cold = math.exp(-now / conditions.warming)
        XYZ = self._shares @ self._display.light(self._drives ** (1 - cold * conditions.cold_gamma))
        XYZ *= (1 + cold * conditions.cold_gain) * (1 - conditions.dimming * now / 3600)
        left = math.exp((self._shown - now) / conditions.lag) if conditions.lag else 0.0
        return np.asarray(XYZ + left * (self._before - XYZ))

    def light(self) -> Floats:
        """The XYZ that a meter sees now."""
        XYZ = self._emitted()
        for one in self._conditions.disturbances:
            if one.start <= self._clock.ticks() < one.start + one.seconds:
                if one.kind == "pop-up":
                    XYZ = self._display.light(np.full(3, one.size))
                else:
                    XYZ = XYZ * one.size if one.kind == "gain" else XYZ + one.size * LAMP
        return XYZ
