"""A screen that lights a virtual display, and what a night can do to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from photopic.drivers.clock import Clock
from photopic.drivers.virtual.display import Display
from photopic.solvers.arrays import Code, Floats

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


class VirtualScreen:
    def __init__(self, display: Display, bits: int, clock: Clock, conditions: Conditions) -> None:
        self._display, self._clock, self._conditions = display, clock, conditions
        self._top = 2**bits - 1
        self._code: Code = (0, 0, 0)
        self._dither, self._shown = 0.0, 0.0
        self._before = np.zeros(3)

    def show(self, code: Code, dither: float = 0.0) -> None:
        if self._conditions.lag:
            self._before = self._emitted()
        self._code, self._dither, self._shown = code, dither, self._clock.ticks()

    def escaped(self) -> bool:
        return False

    def _emitted(self) -> Floats:
        now, conditions = self._clock.ticks(), self._conditions
        cold = math.exp(-now / conditions.warming)
        drives = np.minimum(np.add(self._code, [[0], [1]]) / self._top, 1) ** (
            1 - cold * conditions.cold_gamma
        )
        low, high = self._display.light(drives)
        XYZ = (
            (low + self._dither * (high - low))
            * (1 + cold * conditions.cold_gain)
            * (1 - conditions.dimming * now / 3600)
        )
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
