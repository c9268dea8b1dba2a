"""A Klein K-10A as its serial port shows it, without its flicker mode. Its ranges are made up."""

import math
import struct

import numpy as np

from photopic.drivers.virtual.port import Answer, LineEmulator
from photopic.drivers.virtual.sensor import Sensor

RANGE_TOPS = (3.0, 15.0, 75.0, 400.0, 2000.0, 10_000.0)  # cd/m²
LIGHTS = np.array([4.0, 6.0, 1.0])  # XYZ of the aiming lights


def _number(value: float) -> bytes:
    fraction, exponent = math.frexp(value)
    return struct.pack(">Hb", int(abs(fraction) * 2**15) | (value < 0) << 15, exponent + 1)


class K10Emulator(LineEmulator):
    """It starts as another program might leave it: with its aiming lights on, and its range held."""

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self.lights, self._held, self._range = True, True, 0

    def answer(self, command: bytes) -> Answer:
        if command == b"N5":
            return self._sample(), 0.14
        if command in (b"L0", b"L1"):
            self.lights = command == b"L1"
        elif command in (b"J7", b"J8"):
            self._held = command == b"J7"
        elif command == b";D024":  # meant for another maker's meter, and yet how ArgyllCMS finds this one
            return b"D4<0>", 0.02
        data = {b"P0": b"K-10-A U00000001", b"P2": b"v01.09fh", b"D7": b"\xff" * 1920}
        known = command in data or command[:1] in b"LJ"
        return command + data.get(command, b"") + b"<0>" if known else b"", 0.02

    def _sample(self) -> bytes:
        """One that falls outside the present range is clipped and flagged, and moves the range."""
        XYZ = self._sensor.XYZ() + LIGHTS * self.lights
        was, needed = self._range, int(np.searchsorted(RANGE_TOPS, XYZ.max()))
        if not self._held:
            self._range = min(needed, len(RANGE_TOPS) - 1)
        flags = {
            b"L": self.lights,
            b"w": needed == len(RANGE_TOPS),
            b"v": needed > was,
            b"u": needed < was - 1,
        }
        status = next((flag for flag, holds in flags.items() if holds), b"0")
        ranges = 0xE0 * (was % 2) + 13 * (was // 2)  # a bit and a base-3 digit for each channel
        return b"N5%b%c<%b>" % (b"".join(map(_number, np.minimum(XYZ, RANGE_TOPS[was]))), ranges, status)
