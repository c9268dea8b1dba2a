"""Cambridge Research Systems ColorCAL MKII, as a USB serial port. Written from other labs' drivers."""

import re

import numpy as np

from photopic.drivers.meter import Measurement, MeterFault, from_XYZ, nonsense
from photopic.drivers.meters.wired import WiredMeter
from photopic.solvers.arrays import Triple, as_triple

READING_SECONDS = 10.0
ZEROED_AT_FACTORY = 877  # the first firmware build that needs no zeroing
BRIGHTEST_DARK = 3.0  # cd/m², read after zeroing

# Blank lines and prompts surround a reply, and do not end it.
REPLY_END = re.compile(rb"[^\s>] *[\r\n]")
IDENTITY = re.compile(rb"OK00, *\d+, *(\d+), *[\d.]+, *(\d+), *(\d+)\s*?[\r\n]")
ROW = re.compile(rb"OK00" + rb",(?=[ \d]{5}(?:,|$)) *(\d+)" * 3)
READING = re.compile(rb"OK00" + rb",(?=[^,]{6}) *(-?\d+\.\d\d)" * 3)


def _fields(pattern: re.Pattern[bytes], reply: bytes) -> tuple[bytes, ...]:
    found = pattern.fullmatch(reply.strip(b"\r\n> "))
    if not found:
        raise nonsense("ColorCAL", reply)
    return found.groups()


def parse_row(reply: bytes) -> Triple:
    """A row of the matrix, in ten-thousandths. 50000 is added to the size of a negative number.

    >>> parse_row(b"OK00, 8053,52040,50642")
    (0.8053, -0.204, -0.0642)
    """
    return as_triple([(n if n < 50000 else 50000 - n) / 10000 for n in map(int, _fields(ROW, reply))])


def parse_reading(reply: bytes) -> Triple:
    """The three sensors' values, which are not XYZ until the matrix is applied.

    A field such as "1 242.85" is refused: the meter sends it now and then, and its meaning is unknown.
    """
    return as_triple([float(field) for field in _fields(READING, reply)])


class ColorCAL(WiredMeter):
    def _set_up(self) -> dict[str, str]:
        firmware, serial, build = self._identify()
        self._matrix = np.array([parse_row(self._ask(b"r0%d" % row)) for row in (1, 2, 3)])
        if np.linalg.matrix_rank(self._matrix) < 3:
            raise MeterFault("The ColorCAL's calibration matrix is blank. Have its maker calibrate it.")
        needs_zero = int(build) < ZEROED_AT_FACTORY
        if needs_zero:
            self._zero()
        return {
            "model": "CRS ColorCAL MKII",
            "serial": serial,
            "firmware": f"{firmware}, build {build}",
            "matrix": " ".join(f"{value:.4f}" for value in self._matrix.flat),
            "zeroed": "before this run" if needs_zero else "at the factory",
        }

    def _synchronise(self) -> None:
        self._identify()

    def _measure(self) -> Measurement:
        reply = self._ask(b"MES")
        return from_XYZ(as_triple(self._matrix @ parse_reading(reply)), reply)

    def _ask(self, command: bytes) -> bytes:
        self._wire.send(command + b"\r")
        return self._wire.read_through(REPLY_END, READING_SECONDS)

    def _identify(self) -> list[str]:
        found = self._await_identity("ColorCAL", [b"IDR\r"] * 3, IDENTITY, 3.0)
        return [field.decode() for field in found.groups()]

    def _zero(self) -> None:
        """The zero is taken off every later reading, so a person must confirm that it is dark."""
        request = "Cover the ColorCAL so that no light gets in: it must be zeroed."
        for _ in range(3):
            self._options.ask(request)
            reply = self._ask(b"UZC")
            if b"OK00" in reply and self._measure().xyY[2] <= BRIGHTEST_DARK:
                self._options.ask("The ColorCAL is zeroed. Uncover it.")
                return
            if b"OK00" not in reply and b"ER11" not in reply:
                raise nonsense("ColorCAL", reply)
            request = "Light still gets into the ColorCAL. Cover it better."
        raise MeterFault("The ColorCAL cannot be zeroed, since light gets in. Cap it, and darken the room.")
