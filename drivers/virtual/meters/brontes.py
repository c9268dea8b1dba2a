"""A Brontes or Brontes-LL as its commands show it. Its ranges, sample rate and identity are made up."""

import struct

import numpy as np

from photopic.drivers.virtual.port import Answer, LineEmulator
from photopic.drivers.virtual.sensor import Sensor

FULL_SCALE = 15.0  # cd/m² times seconds of integration, at gain 1
GAIN_STEP = 3.0
NOISY_BELOW = 0.002  # of full scale
TICKS_PER_SAMPLE = 550  # of 0.1 µs


class BrontesEmulator(LineEmulator):
    flicker = (60.0, 0.1)  # of the light: Hz, and amplitude as a share of the mean

    def __init__(self, sensor: Sensor, *, low_light: bool = True) -> None:
        self._sensor = sensor
        self._low_light = low_light
        self._reset()

    def _reset(self) -> None:
        self._settings = {"GAIN": 1, "AVER": 1, "INT": 40_000}

    def _full_scale(self) -> float:
        seconds = self._settings["INT"] / 1e6 if self._low_light else 0.5
        return FULL_SCALE / seconds * GAIN_STEP ** (self._settings["GAIN"] - 1)

    def answer(self, command: bytes) -> Answer:
        path, _, argument = command.decode("latin-1").upper().partition(" ")
        words = [word[:4] for word in path.split(":")]
        count = argument.partition(",")[0]
        match words:
            case ["", "*RST"]:
                self._reset()
            case ["", "*IDN"]:
                return b"Admesy Brontes emulator\n", 0.01
            case ["", "SENS", name] if name in self._settings and argument.isdecimal():
                self._settings[name] = int(argument)
            case ["", "MEAS", "XYZ"]:
                return self._measure()
            case ["", "MEAS", "FLIC"]:
                return b"%f\n" % (100 * self.flicker[1] / 2**0.5), 0.05
            case ["", "SAMP", "Y"] if count.isdecimal():
                return self._burst(int(count))
        return b"", 0.0

    def _measure(self) -> Answer:
        XYZ, top = np.array(self._sensor.XYZ()), self._full_scale()
        flags = (XYZ.max() > top, XYZ.max() < NOISY_BELOW * top)
        each = self._settings["INT"] / 1e6 if self._low_light else TICKS_PER_SAMPLE / 1e7
        return b"%f,%f,%f,%d,%d\n" % (*np.minimum(XYZ, top), *flags), each * self._settings["AVER"]

    def _burst(self, count: int) -> Answer:
        hertz, depth = self.flicker
        time = np.arange(count) * TICKS_PER_SAMPLE / 1e7
        level = self._sensor.luminance() * (1 + depth * np.sin(2 * np.pi * hertz * time)) / self._full_scale()
        counts = np.clip(65535 * level + self._sensor.noise * self._sensor.rng.normal(size=count), 0, 65535)
        head = struct.pack(">3H", TICKS_PER_SAMPLE, int(level.max() > 1), int(level.max() < NOISY_BELOW))
        return head + counts.round().astype(">u2").tobytes(), count * TICKS_PER_SAMPLE / 1e7
