"""Colorimetry Research CR-100, CR-250 and CR-300. Written from other people's drivers and quoted replies."""

import re
from dataclasses import dataclass

from photopic.drivers.meter import (
    NO_VALUE,
    GarbledReply,
    Measurement,
    MeterFault,
    Quality,
    from_XYZ,
    nonsense,
)
from photopic.drivers.meters.spectral.agreement import with_spectrum
from photopic.drivers.meters.spectral.frame_sync import FrameSyncMeter, NoFrameSync
from photopic.drivers.transport import SerialFormat
from photopic.solvers.arrays import as_triple
from photopic.solvers.spectra import Spectrum

NAME = "CR meter"
READING_SECONDS = 90.0
UNKNOWN_COMMAND, UNSTEADY = -500, -303
NO_NUMBER = {-304: Quality.UNDER_RANGE, -305: Quality.UNDER_RANGE, -306: Quality.OVER_RANGE}
NO_SYNC = (-300, -301, -302)
FAULTS = range(-336, -330)  # of the hardware or its stored tables
NOT_RADIANCE = f"The {NAME} is set up for an accessory that does not measure luminance. Choose its lens."

LINE = re.compile(rb"[^\s>] *[\r\n]")  # blank lines and prompts do not end a reply
REPLY = re.compile(rb"(?:OK:(\d{1,4})|ER:(-\d{1,4})):([^:]*):(.*)")
MODEL = re.compile(rb"OK:0:RC Model:([^\r\n]+)[\r\n]")
NUMBER = re.compile(rb" *[+-]?\d+(\.\d+)?([Ee][+-]\d{2,3})? *")


@dataclass(frozen=True)
class Reply:
    code: int  # above 0 for a warning, and below for an error
    subject: bytes
    value: bytes
    line: bytes


def parse_reply(line: bytes) -> Reply:
    """
    >>> parse_reply(b"OK:0:RM xy:0.3754,0.3773").value
    b'0.3754,0.3773'
    """
    found = REPLY.fullmatch(line)
    if not found:
        raise nonsense(NAME, line)
    return Reply(int(found[1] or found[2]), found[3], found[4], line)


def parse_numbers(value: bytes, count: int) -> list[float]:
    fields = value.split(b",")
    if len(fields) != count or not all(map(NUMBER.fullmatch, fields)):
        raise nonsense(NAME, value)
    return [float(field) for field in fields]


def parse_grid(value: bytes) -> tuple[float, float, int] | None:
    """The spectrum's first wavelength and step in nm, and its number of points, unless they do not add up.

    >>> parse_grid(b"380.0,780.0,2.0,201"), parse_grid(b"380.0,0.0,2.0,201")
    ((380.0, 2.0, 201), None)
    """
    first, last, step, count = parse_numbers(value, 4)
    sound = 1 < count < 5000 and 0 < first < last and abs(first + (count - 1) * step - last) < 0.01
    return (first, step, int(count)) if sound else None


class ColorimetryResearch(FrameSyncMeter):
    instrument_type: bytes
    own_settings: tuple[bytes, ...]  # which old firmware may lack

    def _format(self) -> SerialFormat:
        return SerialFormat(115200)

    def _set_up(self) -> dict[str, str]:
        model = self._identify()
        if self._ask(b"RC InstrumentType").value != self.instrument_type:
            raise MeterFault(
                f"This meter is a {model}. Use --meter cr100 for a colorimeter, and cr250 or cr300 for a "
                "spectroradiometer."
            )
        self._configure()
        filters = ", ".join(
            name for name in self._text(b"RS Filter").split(",") if name not in ("None", "NA")
        )
        if filters:
            self._warn_once(
                f"The {model} scales its readings for these filters: {filters}. Check that they are fitted."
            )
        return {
            "model": f"Colorimetry Research {model}",
            "serial": self._text(b"RC ID"),
            "firmware": self._text(b"RC Firmware"),
            "accessory": self._accessory(),
            "filters": filters or "none",
            "exposure": "automatic",
            "sync": self._frame_sync,
        }

    def _accessory(self) -> str:
        """With a diffuser or a sphere chosen, XYZ looks the same and is in lux or lumens."""
        chosen, count = self._text(b"RS Accessory"), self._text(b"RC Accessory")
        listed = [self._line() for _ in range(int(count) if re.fullmatch("[0-9]{1,2}", count) else 0)]
        rows = [line.decode("ascii", "replace").split(",") for line in listed]  # number, name and quantity
        quantities = [row[2] for row in rows if len(row) == 3 and row[1] == chosen]
        if not quantities:
            self._warn_once(f"The {NAME} does not say what it is set up to measure. Check that it is cd/m².")
        elif "Radiance" not in quantities:
            raise MeterFault(NOT_RADIANCE)
        return chosen or "unknown"

    def _identify(self) -> str:
        found = self._await_identity(NAME, [b"RC Model\r\n"] * 3, MODEL, 3.0)
        return found[1].decode("ascii", "replace")

    def _synchronise(self) -> None:
        self._identify()
        self._configure()

    def _configure(self) -> None:
        for setting in (b"ExposureMode 0", b"ExposureX 1", b"UserCalibMode 0"):  # automatic; once; none
            self._ask(b"SM " + setting)
        for setting in self.own_settings:
            self._ask(b"SM " + setting, allowed=(UNKNOWN_COMMAND,))
        self._set_frame_sync(self._options.refresh)

    def _set_frame_sync(self, hertz: float | None) -> None:
        for setting in (b"SyncMode 2", b"SyncFreq %.2f" % hertz) if hertz else (b"SyncMode 0",):
            self._ask(b"SM " + setting)

    def _line(self, seconds: float = 5.0) -> bytes:
        return self._wire.read_through(LINE, seconds).strip(b"\r\n> ")

    def _ask(self, command: bytes, seconds: float = 5.0, allowed: tuple[int, ...] = ()) -> Reply:
        self._clock.sleep(0.05)
        self._wire.send(command + b"\r\n")
        line = self._line(seconds)
        reply = parse_reply(self._line(seconds) if line == command else line)  # its echo may be on
        said = reply.line[:80].decode("ascii", "replace")
        if reply.code in FAULTS:
            raise MeterFault(f"The {NAME} reports a fault of its own ({said}). Plug it in again.")
        if reply.code < 0 and reply.code not in allowed:
            failure = NoFrameSync if reply.code in NO_SYNC else GarbledReply
            advice = " Set meter.refresh in the plan." * (reply.code == UNSTEADY)
            raise failure(f"The {NAME} refused {command.decode()} ({said}).{advice}")
        if reply.code == 0 and not command.startswith(b"SM") and reply.subject != command:
            raise nonsense(NAME, reply.line)
        return reply

    def _text(self, command: bytes) -> str:
        """Empty if this firmware does not know the command."""
        reply = self._ask(command, allowed=(UNKNOWN_COMMAND,))
        return "" if reply.code < 0 else reply.value.decode("ascii", "replace")

    def _take(self) -> Measurement:
        done = self._ask(b"M", READING_SECONDS, allowed=tuple(NO_NUMBER))
        if done.code in NO_NUMBER:  # it may still hold the last patch's values
            return Measurement(NO_VALUE, NO_NUMBER[done.code], done.line)
        colour = self._ask(b"RM XYZ")
        quality = Quality.DIM if done.code or colour.code else Quality.OK
        return from_XYZ(as_triple(parse_numbers(colour.value, 3)), done.line + b"\r\n" + colour.line, quality)


class CR100(ColorimetryResearch):
    instrument_type = b"1"
    own_settings = (b"Mode 0", b"RangeMode 0")  # colour, not flicker; automatic


class CR250(ColorimetryResearch):
    """The CR-300 too."""

    instrument_type = b"2"
    own_settings = (b"Speed 1", b"CMF 0")  # normal; the 2° observer

    def _take(self) -> Measurement:
        found = super()._take()
        if found.quality in NO_NUMBER.values():
            return found
        if parse_numbers(self._ask(b"RM Radiometric").value, 3)[0] != 0:
            raise MeterFault(NOT_RADIANCE)
        grid = parse_grid(self._ask(b"RM Spectrum").value)
        if not grid:
            self._wire.read_rest(1.0)
            self._warn_once(f"The {NAME} does not say what its wavelengths are, so its spectra are not kept.")
            return found
        first, step, count = grid
        radiance = tuple(parse_numbers(self._line(), 1)[0] for _ in range(count))
        self._clock.sleep(0.2)  # it takes no command until then
        return with_spectrum(found, Spectrum(first, step, radiance))
