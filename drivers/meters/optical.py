"""Cambridge Research Systems OptiCAL. Written from its User's Guide 4.02 and the maker's errata."""

from contextlib import suppress
from dataclasses import dataclass

from photopic.drivers.meter import (
    NO_VALUE,
    GarbledReply,
    Measurement,
    MeterFault,
    NoReply,
    Quality,
    from_luminance,
    nonsense,
)
from photopic.drivers.meters.wired import WiredMeter

ACK = b"\x06"
MID_SCALE = 2**19  # of the 20-bit converter
SATURATED = 2**20 - 2**10  # no overload code is known, so the top thousandth counts as one
FRESH_SECONDS = 0.4  # two conversions, so that the second began after the patch came


@dataclass(frozen=True)
class Constants:
    """From the meter's EEPROM."""

    reference: int  # µV
    zero: int  # counts
    feedback: int  # Ω
    sensitivity: int  # fA per cd/m²


def parse_reading(reply: bytes, constants: Constants) -> Measurement:
    """Three bytes of the converter, low first, and ACK. The formula is that of the errata, in cd/m².

    >>> sample = Constants(2_500_000, 0, 2_000_000, 1_237_000)
    >>> round(parse_reading(bytes.fromhex("AC CA 08 06"), sample).xyY[2], 2)
    100.0
    """
    count = int.from_bytes(reply[:3], "little")
    if reply[3:] != ACK or count >= 2 * MID_SCALE:
        raise nonsense("OptiCAL", reply)
    if count >= SATURATED:
        return Measurement(NO_VALUE, Quality.OVER_RANGE, reply)
    volts = (count - constants.zero - MID_SCALE) / MID_SCALE * constants.reference * 1e-6
    return from_luminance(volts / (constants.feedback * constants.sensitivity * 1e-15), reply)


class OptiCAL(WiredMeter):
    def _set_up(self) -> dict[str, str]:
        self._clock.sleep(0.1)
        self._command(b"C", 6.0)  # self-calibration
        reference, zero, feedback, sensitivity = (self._number(address) for address in (16, 32, 48, 96))
        if min(reference, feedback, sensitivity) <= 0:
            raise MeterFault("The OptiCAL's calibration constants are blank. Have its maker calibrate it.")
        self._constants = Constants(reference, zero, feedback, sensitivity)
        about = {"model": "CRS OptiCAL", "serial": str(self._number(2)), "constants": str(self._constants)}
        self._synchronise()
        return about

    def _synchronise(self) -> None:
        self._command(b"I", 2.0)  # luminance mode

    def _measure(self) -> Measurement:
        self._clock.sleep(FRESH_SECONDS)
        return parse_reading(self._ask(b"L", 3), self._constants)

    def _command(self, command: bytes, seconds: float) -> None:
        """Data can look like ACK, so only an ACK that comes alone counts."""
        for _ in range(3):
            self._wire.send(command)
            with suppress(NoReply, GarbledReply):
                if self._wire.read_count(1, seconds) + self._drain(3.5) == ACK:
                    return
        raise NoReply("The OptiCAL does not answer. Check its power, the cable and the port.")

    def _ask(self, command: bytes, count: int) -> bytes:
        self._wire.send(command)
        reply = self._wire.read_count(count + 1, 2.0)
        if not reply.endswith(ACK):
            raise nonsense("OptiCAL", reply)
        return reply

    def _number(self, address: int) -> int:
        """Read twice: the line has no parity, and one wrong bit here would scale every reading."""
        first, second = (
            b"".join(self._ask(bytes([128 + address + i]), 1)[:1] for i in range(4)) for _ in range(2)
        )
        if first != second:
            raise GarbledReply(
                "The OptiCAL's constants differ from one reading to the next. Check the cable."
            )
        return int.from_bytes(first, "little", signed=True)
