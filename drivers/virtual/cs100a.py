"""A CS-100A as its serial port shows it: noise, rounding, ranges and status codes."""

import math
from collections.abc import Callable

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY

# The maker gives repeatabilities of ±0.2 % ±1 digit in Y and ±0.001 in x and y. Below 12 cd/m² it gives
# none; the rise in the dark follows published CS-100A ramps, which scatter by about 0.01 at 0.3 cd/m².
LUMINANCE_NOISE = 0.001
LUMINANCE_FLOOR = 0.002  # cd/m²
CHROMA_NOISE = 0.0003
CHROMA_FLOOR = 0.003  # divided by Y in cd/m²

# For SLOW and FAST: the cd/m² at which chromaticity and luminance end, and the seconds for a reading.
RESPONSES = {b"MDS,07": (12.0, 49_900.0, 1.5), b"MDS,06": (48.1, 299_000.0, 0.9)}
OTHER_MODES = (b"MDS,00", b"MDS,01", b"MDS,04", b"MDS,05")


def four_digits(value: float) -> str:
    """Four significant digits, and at most three decimals."""
    value = float(f"{value:.4g}")
    decimals = 3 - math.floor(math.log10(max(value, 1.0)))
    return f"{value:.{max(decimals, 0)}f}"


class CS100AEmulator:
    def __init__(self, light: Callable[[], Floats], rng: np.random.Generator, noise: float = 1.0) -> None:
        self._light = light
        self._rng = rng
        self._noise = noise  # as a multiple of the real meter's
        self._response = RESPONSES[b"MDS,06"]
        self._heard = b""

    def receive(self, data: bytes) -> tuple[bytes, float]:
        *commands, self._heard = (self._heard + data).split(b"\r\n")
        reply = b"".join(self._answer(command) + b"\r\n" for command in commands)
        return reply, self._response[2] if b"MES" in commands else 0.05

    def _answer(self, command: bytes) -> bytes:
        if command == b"MES":
            return self._measure().encode()
        self._response = RESPONSES.get(command, self._response)
        return b"OK00" if command in RESPONSES or command in OTHER_MODES else b"ER00"

    def _measure(self) -> str:
        dimmest, brightest, _ = self._response
        x, y, Y = XYZ_to_xyY(self._light())
        error = self._noise * self._rng.normal(size=3)
        spread = math.hypot(CHROMA_NOISE, CHROMA_FLOOR / max(Y, 0.01))
        x, y = np.clip(np.nan_to_num([x + spread * error[0], y + spread * error[1]]), 0, 0.9999)
        Y = max(Y + math.hypot(LUMINANCE_NOISE * Y, LUMINANCE_FLOOR) * error[2], 0.0)
        chroma = f" {f'{x:.4f}'[1:]}, {f'{y:.4f}'[1:]}"
        if brightest < Y:
            return f"OK12,-999999,{chroma}"
        return f"{'OK13' if dimmest > Y else 'OK00'},{four_digits(Y):>7},{chroma}"
