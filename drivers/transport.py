"""Bytes to and from a meter, each with a deadline. Drivers know the protocol; this knows the wire."""

import errno
import logging
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import serial

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Disconnected, GarbledReply, NoReply

POLL_SECONDS = 0.05
LONGEST_LINE = 16384

traffic = logging.getLogger("photopic.traffic")  # every byte, for `photopic doctor --transcript`

if os.name == "posix":
    import termios

    PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError, termios.error)
else:
    PORT_ERRORS = (OSError, ValueError)


@dataclass(frozen=True)
class SerialFormat:
    baud: int
    data_bits: int = 8
    parity: str = "N"
    stop_bits: int = 1
    rtscts: bool = False
    own_parity: bool = False  # the eighth data bit is even parity, which is computed here


class Port(Protocol):
    """The part of pyserial's Serial that is used. `read` waits for at most `POLL_SECONDS`."""

    @property
    def in_waiting(self) -> int: ...

    def read(self, size: int = 1, /) -> bytes: ...

    def write(self, data: bytes, /) -> int | None: ...

    def close(self) -> None: ...


OpenPort = Callable[[SerialFormat], Port]


def _group_of(name: str) -> str:
    with suppress(OSError, KeyError, NotImplementedError):
        if (group := Path(name).group()) != "root":
            return f"its group (sudo usermod -aG {group} $USER)"
    return "the group that owns it (often dialout)"


def _why_not(name: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"There is no port {name}. Check the cable and the port's name."
    if number == errno.EACCES:
        return f"No permission to open {name}. Join {_group_of(name)}, and log in again."
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"The port {name} is busy. Close the other program that uses it."
    return f"{name} cannot be opened as a serial port ({error}). Check the port's name."


def open_serial(name: str, form: SerialFormat) -> Port:
    """pyserial raises RTS and DTR as it opens. The time-out is set once: some ports refuse a later change."""
    traffic.debug("open %s, %s", name, form)
    settings = [(form.data_bits, form.parity)]
    if os.path.realpath(name).startswith("/dev/pts/"):
        settings.append((8, "N"))  # a pseudo-terminal has no framing, and refuses 7E when opened again
    for data_bits, parity in settings:
        try:
            return serial.Serial(
                name,
                form.baud,
                data_bits,
                parity,
                form.stop_bits,
                timeout=POLL_SECONDS,
                write_timeout=2.0,
                rtscts=form.rtscts,
                exclusive=True,
            )
        except PORT_ERRORS as error:
            failure = error
    raise Disconnected(_why_not(name, failure)) from failure


class Wire:
    """An open port."""

    def __init__(self, port: Port, clock: Clock, form: SerialFormat) -> None:
        self._port = port
        self._clock = clock
        self._own_parity = form.own_parity
        seven_bits = form.data_bits == 7 or form.own_parity
        # Some USB adapters ignore 7-bit mode and hand over the parity bit as the eighth.
        self._mask = bytes(byte & (0x7F if seven_bits else 0xFF) for byte in range(256))
        self._pending = b""

    def _receive(self, *, wait: bool) -> bytes:
        try:
            count = max(self._port.in_waiting, int(wait))
            data = self._port.read(count) if count else b""
        except PORT_ERRORS as error:
            raise Disconnected(f"The link to the meter is lost ({error}). Check the cable.") from error
        if data:
            traffic.debug("< %r", data)
        return data.translate(self._mask)

    def discard(self) -> None:
        """Drop whatever has come unasked. A port hands over a long backlog in pieces."""
        for _ in range(100):
            if not self._receive(wait=False):
                break
        self._pending = b""

    def write(self, data: bytes) -> None:
        if self._own_parity:
            data = bytes(byte | (byte.bit_count() % 2) << 7 for byte in data)
        traffic.debug("> %r", data)
        try:
            self._port.write(data)
        except PORT_ERRORS as error:
            raise Disconnected(f"Nothing can be sent to the meter ({error}). Check the cable.") from error

    def send(self, command: bytes) -> None:
        """Write a command, after dropping all that could be taken for its answer."""
        self.discard()
        self.write(command)

    def read_through(self, end: re.Pattern[bytes], seconds: float) -> bytes:
        """All that comes, up to the end of the first match."""
        deadline = self._clock.ticks() + seconds
        while not (found := end.search(self._pending)):
            if self._clock.ticks() >= deadline or len(self._pending) > LONGEST_LINE:
                partial, self._pending = self._pending, b""
                if partial:
                    raise GarbledReply(f"The meter's reply was cut short: {partial[-60:]!r}.")
                raise NoReply(f"The meter did not answer within {seconds:.3g} s.")
            self._pending += self._receive(wait=True)
        reply, self._pending = self._pending[: found.end()], self._pending[found.end() :]
        return reply

    def read_until(self, end: bytes, seconds: float) -> bytes:
        return self.read_through(re.compile(re.escape(end)), seconds)

    def read_count(self, count: int, seconds: float) -> bytes:
        return self.read_through(re.compile(rb"(?s).{%d}" % count), seconds)

    def read_rest(self, quiet: float, seconds: float = 20.0) -> bytes:
        """All that comes until the line has been quiet for a while."""
        rest, self._pending = self._pending, b""
        start = heard = self._clock.ticks()
        while (now := self._clock.ticks()) < heard + quiet:
            if now > start + seconds:
                raise GarbledReply(f"The port does not fall quiet: {rest[-60:]!r}. Is it the meter's?")
            if data := self._receive(wait=True):
                rest, heard = (rest + data)[-LONGEST_LINE:], self._clock.ticks()
        return rest

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self._port.close()
