"""Konica Minolta CS-150 and LS-150, through Hiroshi Ban's cs150server, whose source this follows.

The maker publishes no wire protocol, so the user builds that program against the maker's Windows library.
"""

import re
from pathlib import PureWindowsPath

from photopic.drivers.meter import (
    Disconnected,
    GarbledReply,
    Measurement,
    MeterOptions,
    from_luminance,
    from_xyY,
    nonsense,
)
from photopic.drivers.meters.wired import WiredMeter
from photopic.drivers.program import Program
from photopic.drivers.transport import OpenPort
from photopic.solvers.errors import InputError

READING_SECONDS = 30.0
NUMBER = rb"(-?\d+(?:\.\d+)?(?:E[+-]\d+)?|NaN)"
READING = re.compile(rb"SUCCESS,%b(?:,%b,%b)?\s*" % (NUMBER, NUMBER, NUMBER))
ANSWER = re.compile(rb"(SUCCESS|ERROR),.*\n")
SETTING_ANSWER = re.compile(rb"(SUCCESS, ?(?!NaN)[A-Za-z]|ERROR,(Not connected|.*[Ii]ntegration)).*\n")


def server(options: MeterOptions) -> OpenPort:
    name = options.port or "cs150server"
    # A plan or a record names the program, and must not be able to start just any.
    if PureWindowsPath(name).stem.lower() != "cs150server":
        raise InputError(
            f"For this meter, --port is the path of the program cs150server, which {name} is not."
        )
    return lambda _: Program([name], "Build it, then put it on the PATH or give its path with --port.")


def parse_reading(reply: bytes, *, colour: bool = True) -> Measurement:
    """
    >>> parse_reading(b"SUCCESS,80.25,0.3127,0.329\\r\\n").xyY
    (0.3127, 0.329, 80.25)
    """
    if reply.startswith(b"ERROR,"):  # the server gives the same words for range, battery and cable
        raise GarbledReply(
            f"cs150server could not measure: {reply.strip()[6:80].decode(errors='replace')}. "
            "Look at the meter's display for the cause."
        )
    found = READING.fullmatch(reply)
    if not found or (colour and not found[2]):
        raise nonsense("cs150server", reply)
    if colour:
        return from_xyY((float(found[2]), float(found[3]), float(found[1])), reply)
    return from_luminance(float(found[1]), reply)


class CS150(WiredMeter):
    model = "CS-150"
    colour = True
    port_for = staticmethod(server)
    farewell = b"EXIT\n"

    def _set_up(self) -> dict[str, str]:
        self._require(b"CONNECT", ANSWER)
        self._synchronise()
        return {"model": f"Konica Minolta {self.model}", "bridge": "cs150server", "exposure": "automatic"}

    def _synchronise(self) -> None:
        self._require(b"INTEG AUTO", SETTING_ANSWER)

    def _require(self, command: bytes, answer: re.Pattern[bytes]) -> None:
        self._wire.send(command + b"\n")
        reply = self._wire.read_through(answer, READING_SECONDS).splitlines()[-1]
        self._drain(3.0)
        if b"SUCCESS," not in reply:
            raise Disconnected(
                f"cs150server cannot reach the {self.model}: {reply[:80].decode(errors='replace')}. "
                "Check that the meter is on and plugged in, and that no other program has it."
            )

    def _measure(self) -> Measurement:
        self._wire.send(b"MEASURE\n")
        return parse_reading(self._wire.read_until(b"\n", READING_SECONDS), colour=self.colour)


class LS150(CS150):
    model = "LS-150"
    colour = False
