"""JETI specbos and spectraval, and the CRS SpectroCAL. Written from ArgyllCMS's driver and CRS's sample."""

import re
from abc import abstractmethod
from contextlib import suppress

from photopic.drivers.meter import (
    NO_VALUE,
    Disconnected,
    GarbledReply,
    Measurement,
    MeterFault,
    NoReply,
    Quality,
    from_luminance,
    from_xyY,
    from_XYZ,
    nonsense,
)
from photopic.drivers.meters.spectral.agreement import with_spectrum
from photopic.drivers.meters.spectral.frame_sync import FrameSyncMeter, NoFrameSync
from photopic.drivers.transport import SerialFormat
from photopic.solvers.arrays import as_triple
from photopic.solvers.spectra import Spectrum

NAME = "JETI meter"
ACK, BEL, NAK, ESC = b"\x06", b"\x07", b"\x15", b"\x1b"
BAUDS = (921600, 115200, 38400, 230400, 3000000)  # USB has the first, and Bluetooth the second
FIRST, LAST = 380, 780  # nm, in steps of 1
READING_SECONDS = 240.0  # as long as CRS waits: old firmware takes no limit on its exposure
FETCHES = 5  # of one spectrum, which can overrun the meter's buffer

UNKNOWN_COMMAND = 4
NO_NUMBER = {120: Quality.OVER_RANGE, 121: Quality.UNDER_RANGE}
NO_SYNC = (160, 161)
FAULTS = (101, 102, 103, 140, 141, *range(170, 1000))  # of memory, calibration or hardware

STRAY = re.compile(rb"\x05|AT\+JSCR\r\n?")  # the second is the Bluetooth module's
LINE_END = rb"(?<!JSCR)\r"
IDENTITY = re.compile(rb"(?<![ -~])[A-Za-z][\w .,/-]{3,}\r")  # readings have a colon, or start with a digit
NUMBER = rb"([+-]?(?:\d+(?:\.\d*)?(?:[Ee][+-]?\d+)?|(?i:nan)))"
SPECTRAL_LINE = re.compile(rb"\s*(\d{3})(?:\.0*)?\s+%b\s*" % NUMBER)
SPECBOS = re.compile("SB05|JETI_SB")
SPECTRAVAL = re.compile("JETI_SDCM3|DCM3_JETI|PECFIRM_JETI_15")


class Refused(GarbledReply):
    """It is worth asking again, since the meter may have misheard."""

    def __init__(self, command: bytes, code: int) -> None:
        super().__init__(f"The {NAME} refused {command.decode()} (code {code}).")
        self.code = code


def parse_numbers(reply: bytes, labels: tuple[bytes, ...]) -> list[float]:
    """A number after each label, which is a pattern. A spectraval's labels are empty.

    >>> parse_numbers(b"Chrom_x:\\t0.3127\\rChrom_y:\\t0.3290\\r", (b"Chrom_x:", b"Chrom_y:"))
    [0.3127, 0.329]
    """
    found = re.fullmatch(rb"\s*%b\s*" % rb"\s+".join(label + rb"\s*" + NUMBER for label in labels), reply)
    if not found:
        raise nonsense(NAME, reply)
    return [float(field) for field in found.groups()]


def parse_spectrum(reply: bytes) -> Spectrum:
    """Lines of nm and radiance in W/(sr m² nm). A specbos puts a head and an empty line before them."""
    lines = reply.rstrip(b"\r\n\x03").rpartition(b"\r\r")[2].split(b"\r")
    points = [found for found in map(SPECTRAL_LINE.fullmatch, lines) if found]
    if [int(found[1]) for found in points] != list(range(FIRST, LAST + 1)):
        raise GarbledReply(f"The {NAME}'s spectrum is not one of {FIRST} to {LAST} nm: {reply[:60]!r}.")
    return Spectrum(float(FIRST), 1.0, tuple(float(found[2]) for found in points))


class JETI(FrameSyncMeter):
    """It is never told to save a setting or to change a calibration."""

    _bauds: tuple[int, ...] = BAUDS  # to be tried, until one has been answered

    @abstractmethod
    def _model(self, identity: str) -> str: ...

    @abstractmethod
    def _configure(self) -> None: ...

    @abstractmethod
    def _expose(self) -> None: ...

    @abstractmethod
    def _fetch_colour(self) -> Measurement: ...

    @abstractmethod
    def _fetch_spectrum(self) -> bytes: ...

    def _format(self) -> SerialFormat:
        return SerialFormat(self._baud)

    def open(self) -> dict[str, str]:
        failures = []
        for baud in self._bauds:
            self._baud = baud
            try:
                return super().open()
            except (NoReply, Disconnected) as error:  # an RS-232 port refuses the high rates
                if len(self._bauds) == 1:
                    raise
                failures.append(error)
        raise next((error for error in failures if isinstance(error, NoReply)), failures[0])

    def _set_up(self) -> dict[str, str]:
        self._clock.sleep(0.6)  # Bluetooth is deaf until then
        self._identify()
        self._bauds = (self._baud,)
        model = self._model(self._text(b"*IDN?"))
        self._configure()
        return {
            "model": model,
            "serial": self._text(b"*PARA:SPNUM?").rpartition(":")[2].strip(),
            "firmware": self._text(b"*VERS?"),
            "exposure": "automatic",
            "sync": self._frame_sync,
        }

    def _identify(self) -> None:
        """ESC ends a measurement that is still under way."""
        self._await_identity(NAME, [abort + b"*IDN?\r" for abort in (b"", ESC, b"")], IDENTITY, 1.0)

    def _synchronise(self) -> None:
        self._identify()
        self._configure()  # it may have restarted

    def _exchange(self, command: bytes, end: bytes, seconds: float = 5.0) -> bytes:
        self._wire.send(command + b"\r")
        return STRAY.sub(b"", self._wire.read_through(re.compile(end + b"|" + NAK), seconds))

    def _ask(self, command: bytes, end: bytes = LINE_END, seconds: float = 5.0) -> bytes:
        reply = self._exchange(command, end, seconds)
        if not reply.endswith(NAK):
            return reply
        status = self._exchange(b"*STAT:ERR?", LINE_END)
        if not (found := re.match(rb"\s*(?:Error Code:)?\s*(\d{1,3})\s", status)):
            raise nonsense(NAME, status)
        if (code := int(found[1])) in FAULTS:
            raise MeterFault(f"The {NAME} reports a fault of its own (code {code}). Plug it in again.")
        raise Refused(command, code)

    def _text(self, command: bytes) -> str:
        return " ".join(self._ask(command).decode("ascii", "replace").split())

    def _numbers(self, command: bytes, *labels: bytes) -> tuple[list[float], bytes]:
        reply = self._ask(command, labels[-1] + rb"[^\r]*\r" if labels[-1] else LINE_END)
        return parse_numbers(reply, labels), reply

    def _set(self, *commands: bytes) -> None:
        for command in commands:
            if (reply := self._ask(command, ACK)).strip() != ACK:
                raise nonsense(NAME, reply)

    def _await_measurement(self, command: bytes) -> None:
        if (reply := self._ask(command, BEL, READING_SECONDS)).strip() not in (ACK + BEL, BEL):
            raise nonsense(NAME, reply)

    def _fetch_xyY(self, luminance: tuple[bytes, ...], chromaticity: tuple[bytes, ...]) -> Measurement:
        """Each is a command, and the labels in its reply."""
        (Y,), reply = self._numbers(*luminance)
        if Y <= 0:
            return from_luminance(Y, reply)
        (x, y), more = self._numbers(*chromaticity)
        return from_xyY((x, y, Y), reply + more)

    def _take(self) -> Measurement:
        self._set(b"*CONTR:LASER 0")
        try:
            self._expose()
        except Refused as error:  # it may still hold the last patch's values
            if error.code in NO_NUMBER:
                return Measurement(NO_VALUE, NO_NUMBER[error.code], b"%d" % error.code)
            raise NoFrameSync(str(error)) if error.code in NO_SYNC else error from None
        found = self._fetch_colour()
        for _ in range(FETCHES - 1):
            reply = self._fetch_spectrum()
            with suppress(GarbledReply):
                return with_spectrum(found, parse_spectrum(reply))
            self._wire.read_rest(0.2)
        return with_spectrum(found, parse_spectrum(self._fetch_spectrum()))


class Specbos(JETI):
    def _model(self, identity: str) -> str:
        if not SPECBOS.match(identity):
            raise MeterFault(
                f"This is no specbos: it calls itself {identity}. Try --meter spectraval or spectrocal."
            )
        return f"JETI specbos {'1201' if identity.startswith('SB05') else identity[7:11]}"

    def _configure(self) -> None:
        # The calibration that suits the fitted head, automatic exposure, and radiance.
        self._set(b"*CONF:DEFAULT", b"*PARA:CALIBN 0", b"*CONF:EXPO 1", b"*CONF:FUNC 6")
        self._set(b"*CONF:WRAN %d %d 1" % (FIRST, LAST), b"*CONF:AVER 1")
        with suppress(Refused):  # by an old 1201
            self._set(b"*CONF:MAXTIN 8000")
        self._set_frame_sync(self._options.refresh)

    def _set_frame_sync(self, hertz: float | None) -> None:
        try:
            self._set(b"*CONF:CYCMOD %d" % bool(hertz))
        except Refused as error:
            if hertz:
                raise GarbledReply(f"{error} A 1201 cannot synchronise: leave meter.refresh out.") from None
        if hertz:
            self._set(b"*CONF:CYCTIM %d" % round(1e6 / hertz))

    def _expose(self) -> None:
        if self._numbers(b"*CONTR:MHEAD?", b"mhead:")[0] != [0]:
            raise MeterFault(f"The {NAME} has its diffuser on, and would measure lux. Take it off.")
        self._await_measurement(b"*INIT")

    def _fetch_colour(self) -> Measurement:
        try:
            XYZ, reply = self._numbers(b"*FETCH:XYZ", b"X:", b"Y:", b"Z:")
        except Refused as error:
            if error.code != UNKNOWN_COMMAND:  # to old firmware
                raise
            return self._fetch_xyY(
                (b"*FETCH:PHOTO", rb"Luminance ?\[cd/m[^:]*:"), (b"*FETCH:CHROMXY", b"Chrom_x:", b"Chrom_y:")
            )
        return from_XYZ(as_triple(XYZ), reply)

    def _fetch_spectrum(self) -> bytes:
        return self._ask(b"*FETCH:SPRAD 7", rb"(?s:\r\r.+?\r\r)")


class SpectroCAL(Specbos):
    def _model(self, identity: str) -> str:
        """No source says what it calls itself."""
        if SPECTRAVAL.search(identity):
            raise MeterFault("This meter is a spectraval. Use --meter spectraval.")
        return f"CRS SpectroCAL ({identity})"


class Spectraval(JETI):
    def _model(self, identity: str) -> str:
        if not SPECTRAVAL.search(identity):
            raise MeterFault(
                f"This is no spectraval: it calls itself {identity}. Try --meter specbos or spectrocal."
            )
        return f"JETI spectraval {1501 if self._numbers(b'*CONF:DISPEN?', b'')[0] == [0] else 1511}"

    def _configure(self) -> None:
        with suppress(Refused):  # only a 1511's old firmware knows it, and needs it
            self._set(b"*REMOTE 1")
        # The calibration that suits the fitted head, and automatic exposure of up to 8 times 1 s.
        self._set(b"*PARA:CALIBN 0", b"*PARA:TINT 0", b"*PARA:MAXTINT 1000", b"*PARA:MAXAVER 8")
        self._set(b"*PARA:WRAN %d %d 1" % (FIRST, LAST), b"*PARA:AVER 1")
        self._set_frame_sync(self._options.refresh)

    def _set_frame_sync(self, hertz: float | None) -> None:
        self._set(b"*PARA:SYNCMOD %d" % bool(hertz), *([b"*PARA:SYNCFREQ %f" % hertz] if hertz else []))

    def _expose(self) -> None:
        self._set(b"*PARA:FORM 0")  # or else a spectrum would follow unasked
        self._await_measurement(b"*MEAS:REFER")

    def _fetch_colour(self) -> Measurement:
        return self._fetch_xyY((b"*CALC:PHOTOMETRIC", b""), (b"*CALC:CHROMXY", b"", b""))

    def _fetch_spectrum(self) -> bytes:
        self._set(b"*PARA:FORM 2")
        return self._ask(b"*CALC:SPRAD", b"\x03")
