"""Admesy Brontes and Brontes-LL over USB. Written from labs' programs and a sister model's manual."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from photopic.drivers.clock import Clock
from photopic.drivers.flicker import Trace
from photopic.drivers.meter import (
    NO_VALUE,
    Disconnected,
    GarbledReply,
    Measurement,
    MeterFault,
    MeterOptions,
    NoReply,
    Quality,
    from_XYZ,
    nonsense,
)
from photopic.drivers.usb_address import parse_address
from photopic.drivers.usb_search import Found, Link, search
from photopic.solvers.arrays import as_triple
from photopic.solvers.errors import InputError

VENDORS: tuple[int, ...] = (0x1781, 0x23CF)
PLAIN = 0x0E93
MODELS = {PLAIN: "Brontes", 0x0E98: "Brontes-LL"}
SHORTEST, LONGEST = 500, 5_000_000  # µs of integration
USUAL_FRAMES = 16  # the least that a reading spans
BURST = 8000  # samples

NUMBER = rb" *(-?\d+\.\d+(?:[eE][+-]?\d+)?)"
READING = re.compile(b",".join([NUMBER] * 3) + rb", *(\d{1,9}), *(\d{1,9})\s*\0*")


class Exposure(NamedTuple):
    gain: int  # 1 is the most sensitive
    microseconds: int | None  # None where the model is not known to take it
    average: int

    @property
    def seconds(self) -> float:
        return (self.microseconds or 0) * self.average / 1e6


def exposures(product: int, hertz: float) -> list[Exposure]:
    """From the most sensitive to the least. Each spans whole frames, so that flicker averages out."""
    if product == PLAIN:
        return [Exposure(gain, None, 500) for gain in range(1, 9)]
    times = [
        Exposure(1, round(1e6 * frames / hertz), max(round(USUAL_FRAMES / frames), 1))
        for frames in (256, 64, 16, 4, 1, 1 / 4, 1 / 16)
        if SHORTEST <= 1e6 * frames / hertz <= LONGEST
    ]
    return times + [times[-1]._replace(gain=gain) for gain in range(2, 9)]


def parse_reading(reply: bytes) -> Measurement:
    """X, Y, Z, then the clip and noise flags. A clipped reading is wrong, and a noisy one is rough.

    >>> parse_reading(b"95.047000,100.000000,108.883000,0,0\\n").xyY[2]
    100.0
    """
    found = READING.fullmatch(reply)
    if not found:
        raise nonsense("Brontes", reply)
    if int(found[4]):
        return Measurement(NO_VALUE, Quality.OVER_RANGE, reply)
    XYZ = as_triple([float(field) for field in found.groups()[:3]])
    return from_XYZ(XYZ, reply, Quality.DIM if int(found[5]) else Quality.OK)


def parse_burst(reply: bytes, count: int) -> Trace | None:
    """None if it is clipped. Its length tells its layout: the interval, clip and noise, then the samples."""
    for form in map(np.dtype, (">u2", ">f4")):
        if len(reply) - form.itemsize * (count + 3) in (0, 1):
            words = np.frombuffer(reply, form, count + 3)
            if not np.isfinite(words).all() or words[0] <= 0:
                break
            interval = float(words[0]) / 1e7 if form.kind == "u" else math.nan
            return None if words[1] else Trace(words[3:].astype(float), interval, bool(words[2]))
    raise GarbledReply(f"The Brontes sent {len(reply)} bytes that are no burst of {count} samples.")


class Brontes:
    def __init__(self, options: MeterOptions, clock: Clock, backend: Any = None) -> None:
        self._options = options
        self._clock = clock
        self._backend = backend
        self._wanted = parse_address(options.port) if options.port else None
        if options.port and not self._wanted:
            raise InputError(
                "For a Brontes, --port is a USB address such as 1781:0E98:00032 or a VISA name, "
                f"not {options.port}. `photopic meters` lists them. With one meter, leave it out."
            )
        self._link: Link | None = None
        self._exposure: Exposure | None = None
        self._exposures: list[Exposure] = []
        self._step = 0
        self._used = False
        self._in_step = False

    @property
    def _usb(self) -> Link:
        if self._link is None:
            raise Disconnected("The Brontes is not open.")
        return self._link

    def _connect(self, meters: list[Found]) -> tuple[Found, Link] | None:
        # Another of the maker's instruments is used only if it is named.
        products = [self._wanted.product] if self._wanted else MODELS
        found = [one for one in meters if one.address.product in products]
        serial = self._wanted.serial.casefold() if self._wanted else ""
        if serial and any(one.address.serial for one in found):  # none can be read with no permission
            found = [one for one in found if one.address.serial.casefold() == serial]
        if len(found) > 1:
            addresses = ", ".join(str(one.address) for one in found)
            raise Disconnected(f"Choose one USB meter with --port: {addresses}.")
        return (found[0], found[0].open(self._clock)) if found else None

    def open(self) -> dict[str, str]:
        self.close()
        opened = search((self._wanted.vendor,) if self._wanted else VENDORS, self._connect, self._backend)
        if not opened:
            raise Disconnected(
                "No Brontes is found on USB. Check its cable, and the list of `photopic meters`."
            )
        found, self._link = opened
        self._wanted = found.address  # the same unit from now on
        self._product = found.address.product
        self._synchronise()
        model = MODELS.get(self._product, "colorimeter")
        return {
            "model": f"Admesy {model}",
            "address": str(found.address),
            "link": found.route,
            "matrix": "small",
        }

    def close(self) -> None:
        if self._link:
            self._link.close()
        self._link = None
        self._in_step = False

    def _send(self, *commands: str) -> None:
        for command in commands:
            self._usb.write(command.encode() + b"\n")

    def _answered(self, command: str, is_answer: Callable[[bytes], object]) -> bool:
        self._send(command)
        with suppress(NoReply):
            return any(is_answer(self._usb.read(3.0)) for _ in range(4))
        self._usb.clear()
        return False

    def _synchronise(self) -> None:
        """A reading under way may outlast the clearing, and would come under a new tag.

        So this asks something whose answer looks different, and drops all that comes before it. The first
        question is known only from a sister model.
        """
        used, self._used = self._used, True
        self._usb.clear()
        self._send(":*RST", ":*CLS", ":SENSE:SBW small")
        if not self._answered(":*IDN?", re.compile(rb"[A-Za-z]{4}").match) and not self._answered(
            ":MEAS:FLIC 100", re.compile(rb"[\w.+\- ]+\s*\0*").fullmatch
        ):
            raise NoReply("The Brontes does not answer. Unplug it, and plug it in again.")
        with suppress(NoReply):  # that may have been the answer to an earlier try, with more behind it
            for _ in range(100 if used else 0):
                self._usb.read(0.3 + (2 * self._exposure.seconds if self._exposure else 0))
        self._exposure = None
        self._in_step = True

    def _expose(self, exposure: Exposure) -> None:
        if exposure != self._exposure:
            self._send(f":SENSE:GAIN {exposure.gain}", f":SENSE:AVERAGE {exposure.average}")
            if exposure.microseconds:
                self._send(f":SENSE:INT {exposure.microseconds}")
            self._exposure = exposure

    def _refresh(self) -> float:
        """A CRT's reading is out by a few percent if it spans part of a frame."""
        hertz = self._options.refresh or self._options.screen_hertz()
        return hertz if hertz and 20 <= hertz <= 1000 else 60.0

    def _begin(self) -> None:
        if not self._in_step:
            self._synchronise()
        if (ladder := exposures(self._product, self._refresh())) != self._exposures:
            self._exposures, self._step = ladder, 0
        self._in_step = False  # until the whole exchange has gone well

    def _take(self, step: int) -> Measurement:
        exposure = self._exposures[step]
        self._expose(exposure)
        self._send(":MEAS:XYZ")
        return parse_reading(self._usb.read(2 * exposure.seconds + 5))

    def read(self) -> Measurement:
        """Step away from clipping, or else from noise. A noisy reading is kept if the next step clips."""
        self._begin()
        quickest = min(exposure.seconds for exposure in self._exposures)
        step = self._step
        while self._exposures[step].seconds > 2 * quickest:  # a slow one is a waste on a bright patch
            step += 1
        found = self._take(step)
        if found.quality is Quality.OVER_RANGE:
            while found.quality is Quality.OVER_RANGE and step + 1 < len(self._exposures):
                step += 1
                found = self._take(step)
        else:
            while found.quality is Quality.DIM and step > 0:
                longer = self._take(step - 1)
                if longer.quality is Quality.OVER_RANGE:
                    break
                step, found = step - 1, longer
        self._step, self._in_step = step, True
        return found

    def burst(self) -> Trace:
        self._begin()
        for gain in range(1, 9):
            self._expose(Exposure(gain, self._exposures[0].microseconds and SHORTEST, 1))
            self._send(f":SAMP:Y {BURST},0")
            if trace := parse_burst(self._usb.read(20.0), BURST):
                self._in_step = True
                return trace
        raise MeterFault("The patch is too bright for the Brontes at every gain. Choose a darker --level.")
