"""Konica Minolta CS-100A, LS-100 and LS-110. They share their port, commands and most status codes.

The CS-100A follows other labs' drivers and one quoted reply; the LS meters follow the LS-100/LS-110
Communication Manual (Minolta, 2000). Neither was tried on a real unit.
"""

import re
from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace

from photopic.drivers.meter import (
    CD_PER_UNIT,
    NO_VALUE,
    GarbledReply,
    Measurement,
    MeterFault,
    NoReply,
    Quality,
    from_luminance,
    from_xyY,
    nonsense,
)
from photopic.drivers.meters.wired import WiredMeter
from photopic.drivers.transport import SerialFormat

FACTORY_CALIBRATION, ABSOLUTE, CONTINUOUS = b"MDS,00", b"MDS,04", b"MDS,09"
FAST, SLOW = b"MDS,06", b"MDS,07"
READING_SECONDS = 6.0

REMOTE_MODE = (
    "Switch it off, then on while holding the white F key: a C shows at the bottom right of its display"
)
QUALITIES = {b"OK00": Quality.OK, b"OK11": Quality.NO_CHROMA, b"OK13": Quality.DIM}
FAULTS = {
    b"ER01": f"refused a setting (ER01). {REMOTE_MODE}",
    b"ER11": f"has a bad value in its memory (ER11). {REMOTE_MODE}",
    b"ER20": "has an EEPROM fault (ER20), and needs repair",
    b"ER30": "has a flat battery (ER30). Change the battery",
}
# The fields have fixed widths. Holding them to that catches a byte lost on the line.
LUMINANCE = re.compile(rb" *[+-]? *(\d+\.?\d*|\.\d+)")
CHROMATICITY = re.compile(rb"[+\- ]\.\d{4}")
NO_CHROMATICITY = re.compile(rb"[+\-. \d]{6}")  # no source shows what stands there on true black
LS_FRAME = re.compile(rb"(OK00, ?)?([CP])([cf%])([PLKT ])([HM])(.{6})")


class Misheard(GarbledReply):
    """The meter answers, but does not understand."""


def _check_fault(meter: str, status: bytes) -> None:
    if status in FAULTS:
        raise MeterFault(f"The {meter} {FAULTS[status]}.")


def parse_cs100a(reply: bytes) -> Measurement:
    """Decode the answer to MES: a status, then Y, x and y. Y is in the unit that the meter is switched to.

    >>> parse_cs100a(b"OK13,  10.73, .4795, .4287\\r\\n").xyY
    (0.4795, 0.4287, 10.73)
    """
    line = reply.rstrip(b"\r\n")
    status, *fields = line.split(b",")
    if status in (b"OK12", b"ER10", b"ER12"):
        return Measurement(NO_VALUE, Quality.OVER_RANGE, reply)
    _check_fault("CS-100A", status)
    if LS_FRAME.fullmatch(line):
        raise MeterFault("This reply is from an LS-100 or LS-110, not a CS-100A. Use --meter ls100.")
    if status not in QUALITIES or len(fields) != 3:
        raise nonsense("CS-100A", reply)
    value, *chroma = fields
    if len(value) != 7 or value[:1] not in b"+- " or not LUMINANCE.fullmatch(value) or value == b"-999999":
        raise nonsense("CS-100A", reply)
    Y = float(value.replace(b" ", b""))
    if all(map(CHROMATICITY.fullmatch, chroma)):
        return from_xyY((float(chroma[0]), float(chroma[1]), Y), reply, QUALITIES[status])
    if status != b"OK00" and all(map(NO_CHROMATICITY.fullmatch, chroma)):
        return from_luminance(Y, reply, QUALITIES[status])
    raise nonsense("CS-100A", reply)


def parse_ls100(reply: bytes) -> Measurement:
    """Decode the answer to MES: a status, four flags and six characters of value, which may touch them.

    >>> round(parse_ls100(b"OK00,CfPH125.35\\r\\n").xyY[2], 2)  # the f stands for foot-lamberts
    429.48
    """
    line = reply.rstrip(b"\r\n")
    if line in (b"ER10", b"ER19"):
        return Measurement(NO_VALUE, Quality.OVER_RANGE, reply)
    _check_fault("LS-100/110", line)
    if line.startswith(b"OK") and line.count(b",") == 3:
        raise MeterFault("This reply is from a CS-100A, not an LS-100 or LS-110. Use --meter cs100a.")
    frame = LS_FRAME.fullmatch(line)
    if not frame or not LUMINANCE.fullmatch(frame[6]):
        raise nonsense("LS-100/110", reply)
    status, response, unit, calibration, _, value = frame.groups()
    if not status:
        raise MeterFault(f"The LS-100/110 is not in remote mode. {REMOTE_MODE}.")
    for wrong, what in (
        (unit == b"%", "percent of a reference"),
        (response == b"P", "peak values"),
        (calibration != b"P", "values scaled by a user's calibration"),
    ):
        if wrong:
            raise MeterFault(f"The LS-100/110 gives {what}, though it was told not to. {REMOTE_MODE}.")
    scale = CD_PER_UNIT["fL" if unit == b"f" else "cd/m2"]
    return from_luminance(float(value.replace(b" ", b"")) * scale, reply)


class Minolta(WiredMeter):
    model: str
    modes: tuple[bytes, ...]
    _own_parity = False

    @abstractmethod
    def _parse(self, reply: bytes) -> Measurement: ...

    def _format(self) -> SerialFormat:
        form = SerialFormat(4800, data_bits=7, parity="E", stop_bits=2, rtscts=self._options.rtscts)
        return replace(form, data_bits=8, parity="N", own_parity=True) if self._own_parity else form

    def _set_up(self) -> dict[str, str]:
        self._clock.sleep(0.3)
        try:
            self._synchronise()
        except Misheard:  # some USB adapters ignore 7-bit mode; 8N2 with our own parity is the same frame
            self._own_parity = not self._own_parity
            self.close()
            self._connect()
            self._clock.sleep(0.3)
            self._synchronise()
        return {"model": f"Konica Minolta {self.model}", "calibration": "factory", "response": "slow"}

    def _synchronise(self) -> None:
        self._set(ABSOLUTE, tries=10)  # the first command may be lost
        for mode in self.modes:
            self._set(mode)

    def _measure(self) -> Measurement:
        found = self._take()
        if found.quality is Quality.OVER_RANGE:  # FAST reaches six times as high
            self._set(FAST)
            found = self._take()
            self._set(SLOW)
        return found

    def _take(self) -> Measurement:
        self._wire.send(b"MES\r\n")
        return self._parse(self._wire.read_until(b"\n", READING_SECONDS))

    def _acknowledged(self, reply: bytes) -> bool:
        return reply == b"OK00"

    def _set(self, mode: bytes, tries: int = 3) -> None:
        """The meter answers in order, so once this is acknowledged no late reading can still come."""
        reply = b""
        for attempt in range(tries):
            self._wire.send(mode + b"\r\n")
            with suppress(NoReply, GarbledReply):
                reply = self._wire.read_until(b"\n", 1.0).strip()
                # Answers to earlier commands may come first.
                if attempt or b"," in reply or (self._troubled and mode == ABSOLUTE):
                    reply = self._wire.read_rest(2.0, 6.0).strip().rpartition(b"\n")[2] or reply
                _check_fault(self.model, reply)
                if self._acknowledged(reply):
                    return
        if reply == b"ER00":
            raise Misheard(
                f"The {self.model} is in remote mode, but does not understand its commands (ER00). "
                "Try another USB serial adapter, and check the cable."
            )
        if LS_FRAME.fullmatch(reply):
            raise NoReply(f"The {self.model} sends readings, but is not in remote mode. {REMOTE_MODE}.")
        raise NoReply(
            f"The {self.model} does not answer, so it may not be in remote mode. {REMOTE_MODE}. "
            "Check the cable and the port too."
        )


class CS100A(Minolta):
    model = "CS-100A"
    modes = (FACTORY_CALIBRATION, SLOW)

    def _set_up(self) -> dict[str, str]:
        return {**super()._set_up(), "unit": self._options.unit}

    def _parse(self, reply: bytes) -> Measurement:
        found = parse_cs100a(reply)
        x, y, Y = found.xyY
        return replace(found, xyY=(x, y, Y * CD_PER_UNIT[self._options.unit]))


class LS100(Minolta):
    model = "LS-100/110"
    modes = (FACTORY_CALIBRATION, CONTINUOUS, SLOW)

    def _acknowledged(self, reply: bytes) -> bool:
        return reply.startswith(b"OK00")  # the manual hints that a value may follow

    def _parse(self, reply: bytes) -> Measurement:
        return parse_ls100(reply)
