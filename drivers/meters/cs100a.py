"""Konica Minolta CS-100A. Written from other labs' drivers and one quoted reply, not on a real unit."""

import math
import re

from photopic.drivers.clock import Clock
from photopic.drivers.meter import (
    NO_VALUE,
    Disconnected,
    GarbledReply,
    Measurement,
    MeterFault,
    NoReply,
    Quality,
)
from photopic.drivers.transport import OpenPort, SerialFormat, Wire
from photopic.solvers.colorimetry import CD_PER_FOOTLAMBERT

FACTORY_CALIBRATION, ABSOLUTE, FAST, SLOW = b"MDS,00", b"MDS,04", b"MDS,06", b"MDS,07"
READING_SECONDS = 6.0

QUALITIES = {b"OK00": Quality.OK, b"OK11": Quality.NO_CHROMA, b"OK13": Quality.DIM}
OVER_RANGE = (b"OK12", b"ER10", b"ER12")
FAULTS = {
    b"ER01": "refused a setting (ER01). Switch it off, then on while holding F",
    b"ER11": "has a bad value in its memory (ER11). Switch it off, then on while holding F",
    b"ER20": "has an EEPROM fault (ER20), and needs repair",
    b"ER30": "has a flat battery (ER30). Change the battery",
}
# The fields have fixed widths. Holding them to that catches a byte lost on the line.
LUMINANCE = re.compile(rb"[+\- ] *(\d+\.?\d*|\.\d+)")
CHROMATICITY = re.compile(rb"[+ ]\.\d{4}")


def parse_reply(reply: bytes) -> Measurement:
    """Decode the answer to MES: a status, then Y, x and y. Y is in the unit that the meter is switched to.

    >>> parse_reply(b"OK13,  10.73, .4795, .4287\\r\\n").xyY
    (0.4795, 0.4287, 10.73)
    """
    status, *fields = reply.rstrip(b"\r\n").split(b",")
    if status in OVER_RANGE:
        return Measurement(NO_VALUE, Quality.OVER_RANGE, reply)
    if status in FAULTS:
        raise MeterFault(f"The CS-100A {FAULTS[status]}.")
    if status == b"OK00" and len(fields) == 1 and re.match(rb" ?[CP][cf%]", fields[0]):
        raise MeterFault("This reply is from an LS-100 or LS-110, not a CS-100A. Choose the right meter.")
    patterns = (LUMINANCE, CHROMATICITY, CHROMATICITY)
    whole = len(fields) == 3 and len(fields[0]) == 7 and all(map(re.Pattern.fullmatch, patterns, fields))
    if status not in QUALITIES or not whole or fields[0] == b"-999999":
        raise GarbledReply(f"The CS-100A's reply makes no sense: {reply[:60]!r}.")
    Y, x, y = (float(field.replace(b" ", b"")) for field in fields)
    quality = QUALITIES[status]
    if quality is Quality.NO_CHROMA or x == 0 or y == 0:
        x = y = math.nan
        quality = Quality.DIM if quality is Quality.DIM else Quality.NO_CHROMA
    return Measurement((x, y, Y), quality, reply)


class CS100A:
    def __init__(
        self, open_port: OpenPort, clock: Clock, *, unit: str = "cd/m2", rtscts: bool = False
    ) -> None:
        self._open_port = open_port
        self._clock = clock
        self._unit = unit  # a switch on the meter; its replies do not tell
        self._format = SerialFormat(4800, data_bits=7, parity="E", stop_bits=2, rtscts=rtscts)
        self._wire: Wire | None = None
        self._in_step = False

    def open(self) -> dict[str, str]:
        self._wire = Wire(self._open_port(self._format), self._clock, seven_bits=True)
        self._clock.sleep(0.3)
        self._set_up(self._wire)
        return {
            "model": "Konica Minolta CS-100A",
            "calibration": "factory",
            "response": "slow",
            "unit": self._unit,
        }

    def close(self) -> None:
        if self._wire:
            self._wire.close()
        self._wire = None

    def read(self) -> Measurement:
        wire = self._wire
        if wire is None:
            raise Disconnected("The CS-100A's port is not open.")
        if not self._in_step:
            self._set_up(wire)
        self._in_step = False  # until the whole exchange has gone well
        found = self._measure(wire)
        if found.quality is Quality.OVER_RANGE:  # FAST reaches six times as high
            self._set(wire, FAST)
            found = self._measure(wire)
            self._set(wire, SLOW)
        self._in_step = True
        x, y, Y = found.xyY
        return Measurement(
            (x, y, Y * (CD_PER_FOOTLAMBERT if self._unit == "fL" else 1)), found.quality, found.reply
        )

    def _measure(self, wire: Wire) -> Measurement:
        wire.discard()
        wire.write(b"MES\r\n")
        return parse_reply(wire.read_until(b"\n", READING_SECONDS))

    def _set(self, wire: Wire, mode: bytes, tries: int = 3) -> None:
        """The meter answers in order, so once this is acknowledged no late reading can still come."""
        for _ in range(tries):
            wire.discard()
            wire.write(mode + b"\r\n")
            try:
                reply = wire.read_until(b"\n", 1.0)
                if b"," in reply:  # the late answer to an earlier MES
                    reply = wire.read_until(b"\n", 1.0)
            except (NoReply, GarbledReply):
                continue
            if reply.strip() in FAULTS:
                parse_reply(reply)
            if reply.strip() == b"OK00":
                return
        raise NoReply(
            "The CS-100A does not answer. Switch it off, then on while holding the white F key: "
            "a C shows at the bottom right of its display. Check the cable and the port too."
        )

    def _set_up(self, wire: Wire) -> None:
        self._set(wire, ABSOLUTE, tries=10)  # the first command may be lost
        self._set(wire, FACTORY_CALIBRATION)
        self._set(wire, SLOW)
        self._in_step = True
