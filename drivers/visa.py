"""USB instruments through a vendor's VISA library, such as NI-VISA. pyvisa is optional, and loaded late."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, cast

from photopic.drivers.meter import Disconnected, GarbledReply, MeterError, NoReply
from photopic.drivers.transport import traffic
from photopic.drivers.usbtmc import BUSY, LONGEST_MESSAGE, SHORT_MS, NoLibrary

if TYPE_CHECKING:
    from pyvisa import ResourceManager
    from pyvisa.resources import MessageBasedResource

NO_PYVISA = "To reach the meter through NI-VISA, add Photopic's extra `visa`: pip install pyvisa."
NO_VISA = "pyvisa finds no VISA library. Install NI-VISA, for as many bits as this Python has."


class NoVisa(NoLibrary):
    """pyvisa or the vendor's library is not installed."""


def _manager() -> "ResourceManager":
    """A script may share it, so it is never closed here."""
    try:
        import pyvisa
    except ImportError:
        raise NoVisa(NO_PYVISA) from None
    # pyvisa-py adds nothing to libusb, and searches the network whatever it is asked to list.
    library = os.environ.get("PYVISA_LIBRARY", "")
    try:
        return pyvisa.ResourceManager("@ivi" if not library or library.endswith("@py") else library)
    except (pyvisa.Error, OSError, ValueError) as error:
        traffic.debug("! %r", error)
        raise NoVisa(NO_VISA) from error


@contextmanager
def _visa_errors() -> Iterator[None]:
    from pyvisa import Error
    from pyvisa.constants import StatusCode

    try:
        yield
    except (Error, OSError, ValueError) as error:
        traffic.debug("! %r", error)
        code = getattr(error, "error_code", None)
        if code == StatusCode.error_timeout:
            raise NoReply("The USB meter did not answer in time.") from error
        if code in (StatusCode.error_resource_locked, StatusCode.error_resource_busy):
            raise Disconnected(BUSY) from error
        raise Disconnected(f"VISA's link to the USB meter is lost ({error}). Check the cable.") from error


def resource_names() -> tuple[str, ...]:
    """Of the USB instruments. Nothing is sent to any."""
    manager = _manager()
    with _visa_errors():
        return manager.list_resources("USB?*INSTR")


class Instrument:
    """An open resource. VISA does USBTMC's framing, and withdraws a request that times out."""

    def __init__(self, name: str) -> None:
        from pyvisa.constants import AccessModes

        traffic.debug("open %s", name)
        with _visa_errors():  # without the lock, another program's reply could pass for ours
            resource = _manager().open_resource(name, AccessModes.exclusive_lock)
        self._resource = cast("MessageBasedResource", resource)

    def write(self, message: bytes) -> None:
        traffic.debug("> %r", message)
        with _visa_errors():
            self._resource.timeout = SHORT_MS
            self._resource.write_raw(message)

    def read(self, seconds: float) -> bytes:
        """No stop byte is set, so this ends with the message, and a burst may hold any byte."""
        with _visa_errors():
            self._resource.timeout = math.ceil(1000 * seconds)
            message = self._resource.read_bytes(LONGEST_MESSAGE, LONGEST_MESSAGE, break_on_termchar=True)
        traffic.debug("< %r", message)
        if len(message) >= LONGEST_MESSAGE:
            raise GarbledReply("The USB meter's reply does not end.")
        return message

    def clear(self) -> None:
        """Empty the device's buffers, if it knows how. A lost link shows at the next transfer."""
        with suppress(MeterError), _visa_errors():
            self._resource.timeout = SHORT_MS
            self._resource.clear()

    def close(self) -> None:
        with suppress(MeterError), _visa_errors():
            session = self._resource.session
            # Resource.close first turns events off, and keeps the session and its lock if that fails.
            self._resource.session = None
            self._resource.visalib.close(session)
