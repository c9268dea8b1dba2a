"""A CS-100A and an LS-100 as their serial ports show them: rounding, ranges and status codes."""

import math
from abc import abstractmethod

from photopic.drivers.virtual.port import Answer, LineEmulator
from photopic.drivers.virtual.sensor import Sensor
from photopic.solvers.colorimetry import CD_PER_FOOTLAMBERT

# For SLOW and FAST: the cd/m² at which chromaticity and luminance end, and the seconds for a reading.
# They are the CS-100A's, and stand in for the LS-100's.
RESPONSES = {b"07": (12.0, 49_900.0, 1.5), b"06": (48.1, 299_000.0, 0.9)}


def four_digits(value: float) -> str:
    """Four significant digits, and at most three decimals."""
    value = float(f"{value:.4g}")
    decimals = 3 - math.floor(math.log10(max(value, 1.0)))
    return f"{value:.{max(decimals, 0)}f}"


class MinoltaEmulator(LineEmulator):
    command_end = rb"\r\n"
    reports_battery = True
    switches: tuple[tuple[bytes, ...], ...]  # the modes that exclude each other; it starts in each last one

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self._modes = [switch[-1] for switch in self.switches]

    @abstractmethod
    def _measure(self, dimmest: float, brightest: float) -> str: ...

    def answer(self, command: bytes) -> Answer:
        if self.flat:
            return b"ER30\r\n", 0.05
        if command == b"MES":
            dimmest, brightest, seconds = RESPONSES[self._modes[0]]
            return self._measure(dimmest, brightest).encode() + b"\r\n", seconds
        for place, switch in enumerate(self.switches):
            if command[:4] == b"MDS," and command[4:] in switch:
                self._modes[place] = command[4:]
                return b"OK00\r\n", 0.05
        return b"ER00\r\n", 0.05


class CS100AEmulator(MinoltaEmulator):
    switches = ((b"07", b"06"), (b"01", b"00"), (b"05", b"04"))

    def _measure(self, dimmest: float, brightest: float) -> str:
        x, y, Y = self._sensor.xyY()
        chroma = f" {f'{x:.4f}'[1:]}, {f'{y:.4f}'[1:]}"
        if brightest < Y:
            return f"OK12,-999999,{chroma}"
        return f"{'OK13' if dimmest > Y else 'OK00'},{four_digits(Y):>7},{chroma}"


class LS100Emulator(MinoltaEmulator):
    switches = ((b"07", b"06"), (b"01", b"02", b"03", b"00"), (b"05", b"04"), (b"08", b"09"))
    foot_lamberts = False  # a switch on the meter

    def _measure(self, dimmest: float, brightest: float) -> str:
        Y = self._sensor.luminance()
        if brightest < Y:
            return "ER10"
        _, calibration, scale, response = self._modes
        unit = "f" if self.foot_lamberts else "c"
        flags = "% " if scale == b"05" else unit + "PKLT"[int(calibration)]
        value = four_digits(Y / CD_PER_FOOTLAMBERT if self.foot_lamberts else Y)
        return f"OK00,{'P' if response == b'08' else 'C'}{flags}H{value:>6}"
