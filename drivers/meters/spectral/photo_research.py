"""Photo Research PR-650, PR-655 and PR-670. Written from pages of their manuals and other labs' drivers."""

import re
from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace

from photopic.drivers.meter import (
    NO_VALUE,
    GarbledReply,
    Measurement,
    MeterFault,
    NoReply,
    Quality,
    from_XYZ,
    nonsense,
    whole_frame_rate,
)
from photopic.drivers.meters.spectral.agreement import with_spectrum
from photopic.drivers.meters.wired import WiredMeter
from photopic.solvers.arrays import as_triple
from photopic.solvers.spectra import Spectrum

NAME = "Photo Research meter"
# The PR-650's codes are positive and the later meters' negative. Drivers disagree, so each takes both.
USABLE = {0: Quality.OK, 18: Quality.DIM}
NO_NUMBER = {10: Quality.UNDER_RANGE, -8: Quality.UNDER_RANGE, 19: Quality.OVER_RANGE, -2: Quality.OVER_RANGE}
UNSTEADY = (7, 8, 16, 20, -1, -3, -4, -9, -10, -12)  # synchronisation or adaptive exposure failed
NOISY = (29, 30)
FAULTS = {
    17: "has a flat battery (code 17). Charge it, or connect the mains adapter",
    **dict.fromkeys((1, 3, 4, 5, 6, 12, 13, 21), "reports a fault of its own. Switch it off and on"),
}
FIXED_EXPOSURES = (2000, 500, 100)  # ms, for light that is too unsteady for adaptive exposure

LINE_END = re.compile(rb"\S *[\r\n]")
STATUS = re.compile(rb"\s*(-?\d{1,5})\s*(?:,|$)")
NUMBER = rb" *([+-]?\d\.\d{3,4}[Ee][+-]\d{2,3})"
TRISTIMULUS = re.compile(rb"\s*\d+, *(\d)," + b",".join([NUMBER] * 3) + rb"\s*")
SPECTRAL_LINE = re.compile(rb"\s*(\d{3,4})\.?0*," + NUMBER + rb"\s*")


class Unsteady(GarbledReply):
    """The meter could not settle on the light."""


def status_of(reply: bytes) -> int:
    found = STATUS.match(reply)
    if not found:
        raise nonsense(NAME, reply)
    return int(found[1])


def quality_of(reply: bytes) -> Quality:
    code = status_of(reply)
    if code in FAULTS:
        raise MeterFault(f"The {NAME} {FAULTS[code]}. It said {reply.strip()[:40]!r}.")
    if code in UNSTEADY:
        raise Unsteady(
            f"The light is too unsteady for the {NAME} (code {code}). Set meter.refresh in the plan."
        )
    if code in NOISY:
        raise GarbledReply(f"The {NAME} reports noisy or corrupt data (code {code}).")
    if code not in USABLE and code not in NO_NUMBER:
        raise nonsense(NAME, reply)
    return (USABLE | NO_NUMBER)[code]


def parse_tristimulus(reply: bytes) -> Measurement:
    """Report 2: a status, the kind of quantity, X, Y and Z. Light that is too weak comes as zeros.

    >>> parse_tristimulus(b"00000,0,6.136e+01,1.865e+01,2.681e+01\\r\\n").xyY[2]
    18.65
    """
    quality = quality_of(reply)
    if quality in NO_NUMBER.values():
        return Measurement(NO_VALUE, quality, reply)
    found = TRISTIMULUS.fullmatch(reply)
    if not found:
        raise nonsense(NAME, reply)
    if found[1] != b"0":
        raise MeterFault(f"The {NAME} is not measuring luminance. Fit its lens, and choose it in its menu.")
    return from_XYZ(as_triple([float(field) for field in found.groups()[1:]]), reply, quality)


def parse_spectrum(lines: list[bytes], start: int, step: int) -> Spectrum:
    """The lines of report 5 that follow its head: nm, and radiance in W/(sr m² nm)."""
    radiance = []
    for place, line in enumerate(lines):
        found = SPECTRAL_LINE.fullmatch(line)
        if not found or int(found[1]) != start + place * step:
            raise nonsense(NAME, line)
        radiance.append(float(found[2]))
    return Spectrum(float(start), float(step), tuple(radiance))


def parse_grid(reply: bytes) -> tuple[int, int, int]:
    """Report 120: the spectrum's first wavelength and step in nm, and its number of points.

    >>> parse_grid(b"00000,201,0.00,380,780,2,256,7,247\\r\\n")
    (380, 2, 201)
    """
    if found := re.match(rb"\s*0+, *(\d{1,4}),[^,]*" + rb", *(\d{1,4})(?:\.0*)?" * 3 + rb"[,\s]", reply):
        count, first, last, step = map(int, found.groups())
        if count > 1 and step and first + (count - 1) * step == last:
            return first, step, count
    raise nonsense(NAME, reply)


class PhotoResearch(WiredMeter):
    command_end: bytes
    head_lines: int  # of report 5
    highest_rate: float  # Hz, to which it synchronises
    _grid = (380, 4, 101)
    _reading_seconds = 30.0

    @abstractmethod
    def _expose(self, milliseconds: int, hertz: int | None) -> None:
        """0 ms is adaptive exposure. With no frequency, the meter does not synchronise."""

    def _expose_as_usual(self) -> None:
        hertz = self._options.refresh
        self._expose(0, round(whole_frame_rate(hertz, self.highest_rate)) if hertz else None)

    def _send(self, text: bytes) -> None:
        """These meters lose characters that come close together."""
        self._wire.discard()
        for character in text:
            self._wire.write(bytes([character]))
            self._clock.sleep(0.05)

    def _ask(self, command: bytes, seconds: float = 5.0) -> bytes:
        self._send(command + self.command_end)
        return self._wire.read_through(LINE_END, seconds)

    def _set(self, command: bytes) -> None:
        code = status_of(reply := self._ask(command))
        if code == 17:
            quality_of(reply)
        if code:
            raise MeterFault(
                f"The {NAME} refused the setting {command.decode()} (code {code}). "
                "Check its lens, and meter.refresh in the plan."
            )

    def _measure(self) -> Measurement:
        with suppress(Unsteady):
            return self._take()
        for milliseconds in FIXED_EXPOSURES:
            self._expose(milliseconds, None)
            found = self._take()
            if found.quality is not Quality.OVER_RANGE:
                break
        self._expose_as_usual()
        return found

    def _take(self) -> Measurement:
        # After a failed measurement the reports may still hold the last patch's values.
        quality = quality_of(done := self._ask(b"M0", self._reading_seconds))
        if quality in NO_NUMBER.values():
            return Measurement(NO_VALUE, quality, done)
        found = parse_tristimulus(self._ask(b"D2"))
        if found.quality in NO_NUMBER.values():
            return found
        start, step, count = self._grid
        quality_of(self._ask(b"D5"))
        lines = [self._wire.read_through(LINE_END, 5.0) for _ in range(self.head_lines - 1 + count)]
        found = found if quality is Quality.OK else replace(found, quality=quality)
        return with_spectrum(found, parse_spectrum(lines[-count:], start, step))


class PR650(PhotoResearch):
    command_end = b"\n"
    head_lines = 2
    highest_rate = 250.0

    def _set_up(self) -> dict[str, str]:
        for _ in range(5):  # with USB adapters the first tries often fail
            self._clock.sleep(0.6)
            with suppress(NoReply, GarbledReply):
                self._synchronise()
                return {"model": "Photo Research PR-650", "exposure": "adaptive"}
            self.close()  # this drops RTS, which restarts the meter; a command must follow within 5 s
            self._clock.sleep(0.1)
            self._connect()
        raise NoReply(
            "The PR-650 does not answer. Set the switch on its cable to CTRL. Then switch it off and on, "
            "and start within 5 s."
        )

    def _synchronise(self) -> None:
        self._ask(b"B0", 2.0)  # the backlight goes off
        self._drain(3.0)
        self._expose_as_usual()

    def _expose(self, milliseconds: int, hertz: int | None) -> None:
        # The last field chooses cd/m². The meter starts in fL, and its replies do not tell.
        self._set(f"S01,,,,{hertz or ''},{milliseconds},01,1".encode())


class PR655(PhotoResearch):
    """The PR-670 too."""

    command_end = b"\r"
    head_lines = 1
    highest_rate = 400.0
    farewell = b"Q"  # gives the meter back to its keys

    def _set_up(self) -> dict[str, str]:
        self._synchronise()
        model, serial, firmware = (self._report(number) for number in (111, 110, 114))
        self._grid = parse_grid(self._ask(b"D120"))
        self._reading_seconds = 30.0 if "655" in model else 300.0  # as long as Psychtoolbox waits for each
        if self._ask(b"D601").split(b",")[6:7] == [b"0"]:
            raise MeterFault(f"The {model} stays in foot-lamberts. Choose metric units in its menu.")
        return {
            "model": f"Photo Research {model}",
            "serial": serial,
            "firmware": firmware,
            "exposure": "adaptive",
        }

    def _report(self, number: int) -> str:
        reply = self._ask(b"D%d" % number)
        return "unknown" if status_of(reply) else reply.partition(b",")[2].strip().decode("ascii", "replace")

    def _synchronise(self) -> None:
        self._send(b"Q")  # only a meter that is not in remote mode answers PHOTO
        self._clock.sleep(0.5)
        self._send(b"PHOTO")
        try:
            self._wire.read_until(b"REMOTE MODE", 10.0)
        except (NoReply, GarbledReply):
            raise NoReply(
                "The PR-655/670 does not enter remote mode. Check that it is on, that the port is its own, "
                "and that PR-650 compatibility is off in its menu."
            ) from None
        self._drain(3.0)
        for setting in (b"SU1", b"SO2", b"SN1"):  # cd/m², the 2° observer, no averaging
            self._set(setting)
        self._expose_as_usual()

    def _expose(self, milliseconds: int, hertz: int | None) -> None:
        for setting in (b"SE%d" % milliseconds, *([b"SS3", b"SK%d" % hertz] if hertz else [b"SS0"])):
            self._set(setting)
