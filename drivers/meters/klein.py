"""Klein K-10A. Written from ArgyllCMS's driver and a port of the maker's library."""

import re
import struct

import numpy as np

from photopic.drivers.meter import (
    NO_VALUE,
    GarbledReply,
    Measurement,
    MeterFault,
    Quality,
    from_XYZ,
    nonsense,
)
from photopic.drivers.meters.wired import WiredMeter
from photopic.solvers.arrays import Triple, as_triple

NAME = "Klein meter"
REPLY_SECONDS = 2.0
TRIES = 6  # at a sample, while the meter changes its range
GOOD, LIGHTS_ON, OVER_RANGE, CHANGING_RANGE = b"0", b"L", b"w", (b"u", b"v")
FAULTS = {
    **dict.fromkeys((b"t", b"s", b"b"), "a bad black level. Set it anew with Klein's own program"),
    **dict.fromkeys((b"B", b"X"), "a fault in its firmware. Plug it in again"),
}
IDENTITY = re.compile(rb"P0(K[ -~]{6})([ -~]{9})<.>", re.DOTALL)
SAMPLE = re.compile(rb"N5(.{9}).<(.)>", re.DOTALL)


def parse_sample(reply: bytes) -> tuple[Triple, bytes]:
    """XYZ in cd/m², and the status. A number is a sign bit, 15 bits of magnitude and a signed exponent.

    >>> parse_sample(bytes.fromhex("4E35 5F0C08 640008 6CE208 00 3C303E"))
    ((95.046875, 100.0, 108.8828125), b'0')
    """
    found = SAMPLE.fullmatch(reply)
    if not found:
        raise nonsense(NAME, reply)
    XYZ = [
        (-1 if word >> 15 else 1) * (word & 0x7FFF) * 2.0 ** (exponent - 16)
        for word, exponent in struct.iter_unpack(">Hb", found[1])
    ]
    return as_triple(XYZ), found[2]


def samples_needed(XYZ: Triple) -> int:
    """ArgyllCMS's counts for dim light. Bright light needs several too, as each spans a part of a frame."""
    return round(np.interp(max(XYZ), [0.2, 2, 20], [20, 10, 6]))


class K10(WiredMeter):
    """It always sends factory XYZ: the calibrations that it stores are for a host to apply."""

    def _set_up(self) -> dict[str, str]:
        model, serial = self._identify()
        self._prepare()
        firmware = self._ask(b"P2", 8).decode("ascii", "replace")
        return {"model": f"Klein {model}", "serial": serial, "firmware": firmware, "calibration": "factory"}

    def _synchronise(self) -> None:
        self._identify()
        self._prepare()

    def _identify(self) -> list[str]:
        found = self._await_identity(NAME, [b"P0\r"] * 3, IDENTITY, REPLY_SECONDS)
        return [field.decode().strip() for field in found.groups()]

    def _prepare(self) -> None:
        self._wire.send(b"L0\r")  # the aiming lights go off. Some units do not answer.
        self._wire.read_rest(0.5)
        self._ask(b"J8", 0)  # automatic range

    def _ask(self, command: bytes, length: int) -> bytes:
        self._wire.send(command + b"\r")
        reply = self._wire.read_count(length + 5, REPLY_SECONDS)
        if not re.fullmatch(rb"(?s)%b.*<.>" % command, reply):
            raise nonsense(NAME, reply)
        return reply[2:-3]

    def _sample(self) -> tuple[Triple | None, bytes]:
        """XYZ, unless the light is too bright, and the reply."""
        for _ in range(TRIES):
            self._wire.send(b"N5\r")
            reply = self._wire.read_count(15, REPLY_SECONDS)
            XYZ, status = parse_sample(reply)
            if status in (GOOD, OVER_RANGE):
                return XYZ if status == GOOD else None, reply
            if status in FAULTS:
                raise MeterFault(f"The {NAME} reports {FAULTS[status]}.")
            if status == LIGHTS_ON:
                self._prepare()
            elif status not in CHANGING_RANGE:
                raise nonsense(NAME, reply)
        cause = "keeps its aiming lights on" if status == LIGHTS_ON else "finds no range for this light"
        raise GarbledReply(f"The {NAME} {cause}.")

    def _measure(self) -> Measurement:
        samples: list[Triple] = []
        replies = b""
        while not samples or len(samples) < samples_needed(samples[0]):
            XYZ, reply = self._sample()
            if XYZ is None:
                return Measurement(NO_VALUE, Quality.OVER_RANGE, reply)
            samples.append(XYZ)
            replies += reply
        # There is no checksum. Without the highest and the lowest, one changed byte cannot move the mean.
        return from_XYZ(as_triple(np.sort(samples, axis=0)[1:-1].mean(axis=0)), replies)
