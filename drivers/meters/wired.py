"""What the meters on a stream of bytes share: opening, closing, and getting back in step after a fault."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Disconnected, GarbledReply, Measurement, MeterOptions, NoReply
from photopic.drivers.ports import NamedPort
from photopic.drivers.transport import OpenPort, SerialFormat, Wire
from photopic.solvers.errors import InputError


class WiredMeter(ABC):
    farewell = b""  # written as the port closes

    def __init__(self, open_port: OpenPort, clock: Clock, options: MeterOptions | None = None) -> None:
        self._open_port = open_port
        self._clock = clock
        self._options = options or MeterOptions()
        self._link: Wire | None = None
        self._in_step = False
        self._troubled = False  # an exchange has failed since the last good reading
        self._warned: set[str] = set()

    @classmethod
    def make(cls, options: MeterOptions, clock: Clock) -> "WiredMeter":
        return cls(cls.port_for(options), clock, options)

    @staticmethod
    def port_for(options: MeterOptions) -> OpenPort:
        if not options.port:
            raise InputError(
                "This meter needs its serial port. Name it with --port, such as /dev/ttyUSB0 or COM3. "
                "`photopic meters` lists the ports."
            )
        return NamedPort(options.port)

    def _format(self) -> SerialFormat:
        return SerialFormat(9600)

    @abstractmethod
    def _set_up(self) -> dict[str, str]:
        """Make a newly opened meter ready, and in step. Returns what the record should note."""

    @abstractmethod
    def _synchronise(self) -> None:
        """Return only when no answer to an earlier command can still come."""

    @abstractmethod
    def _measure(self) -> Measurement: ...

    @property
    def _wire(self) -> Wire:
        if self._link is None:
            raise Disconnected("The meter's port is not open.")
        return self._link

    def _drain(self, slowest: float) -> bytes:
        """Drop the rest of a reply. After trouble, wait as long as the slowest command takes, in seconds:
        that reply may have been to an earlier try, with more still queued behind it.
        """
        return self._wire.read_rest(slowest if self._troubled else 0.2)

    def _await_identity(
        self, name: str, tries: Sequence[bytes], identity: re.Pattern[bytes], seconds: float
    ) -> re.Match[bytes]:
        """Send each command until a reply comes that is like no other. All that is late comes before it."""
        for command in tries:
            self._wire.send(command)
            with suppress(NoReply, GarbledReply):
                found = next(identity.finditer(self._wire.read_through(identity, seconds)))
                self._drain(3.0)
                return found
        raise NoReply(f"The {name} does not answer. Check the port's name, and plug the meter in again.")

    def _warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._options.warn(message)

    def _connect(self) -> None:
        form = self._format()
        self._link = Wire(self._open_port(form), self._clock, form)

    def open(self) -> dict[str, str]:
        self.close()
        self._connect()
        try:
            about = self._set_up()
        except BaseException:
            self._troubled = True
            self.close()  # half set up, it could give numbers in the wrong unit
            raise
        self._in_step = True
        return about

    def read(self) -> Measurement:
        if not self._in_step:
            self._synchronise()
        self._in_step, self._troubled = False, True  # until the whole exchange has gone well
        found = self._measure()
        self._in_step, self._troubled = True, False
        return found

    def close(self) -> None:
        if self._link:
            if self.farewell:
                with suppress(Disconnected):
                    self._link.write(self.farewell)
            self._link.close()
        self._link = None
        self._in_step = False
