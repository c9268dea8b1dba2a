"""USB Test and Measurement Class 1.0 over pyusb, which is loaded only when a device is looked for."""

import errno
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from photopic.drivers.clock import Clock
from photopic.drivers.meter import Disconnected, GarbledReply, MeterError, NoReply
from photopic.drivers.transport import traffic

HEADER = struct.Struct("<BBBxIB3x")  # kind, tag, inverted tag, length, end of message
COMMAND, REPLY = 1, 2
ABORT_IN, ABORT_IN_STATUS, CLEAR, CLEAR_STATUS = 3, 4, 5, 6
TO_INTERFACE, TO_ENDPOINT = 0xA1, 0xA2
SUCCESS, PENDING = 1, 2
TRANSFER = 4096  # bytes asked for at a time
LONGEST_MESSAGE = 2**20
SHORT_MS = 2000
WIN32_TIMED_OUT = 116  # libusb-win32's own code, which pyusb does not know

NO_LIBUSB = (
    "libusb is not installed, and USB meters need it. Debian or Ubuntu: sudo apt install libusb-1.0-0. "
    "macOS: brew install libusb. Windows: put libusb-1.0.dll on the PATH."
)
BUSY = "The USB meter is busy. Close the other program that uses it."


class NoLibrary(Disconnected):
    """This way to USB is not installed."""


def command_transfer(tag: int, payload: bytes) -> bytes:
    return HEADER.pack(COMMAND, tag, tag ^ 0xFF, len(payload), 1) + payload + bytes(-len(payload) % 4)


def request_transfer(tag: int, most: int) -> bytes:
    return HEADER.pack(REPLY, tag, tag ^ 0xFF, most, 0)


def parse_header(data: bytes, tag: int) -> tuple[int, bool]:
    """The payload's length, and whether it ends the message."""
    if len(data) >= HEADER.size:
        kind, its_tag, inverse, length, flags = HEADER.unpack_from(data)
        if (kind, its_tag, inverse) == (REPLY, tag, tag ^ 0xFF) and length <= TRANSFER:
            return length, bool(flags & 1)
    raise GarbledReply(f"The meter's USB reply is not the answer to request {tag}: {data[:12].hex(' ')}.")


def _number(error: Exception) -> int:
    """With libusb 0.1 and libusb-win32, pyusb gives no errno, and their own code is its negative."""
    return getattr(error, "errno", None) or -(getattr(error, "backend_error_code", None) or 0)


def _why_not(error: Exception) -> str:
    number = _number(error)
    if number == errno.EACCES:
        return "No permission to use the USB meter. `photopic doctor` tells how to install the udev rules."
    if number == errno.EBUSY:
        return BUSY
    if isinstance(error, NotImplementedError):
        return "The USB meter has no driver that libusb can use. Install its maker's, or else WinUSB."
    return f"The link to the USB meter is lost ({error}). Check the cable."


@contextmanager
def _usb_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, NotImplementedError) as error:  # pyusb's own errors are OSErrors
        traffic.debug("! %r", error)
        if _number(error) in (errno.ETIMEDOUT, WIN32_TIMED_OUT) or "Timeout" in type(error).__name__:
            raise NoReply("The USB meter did not answer in time.") from error
        raise Disconnected(_why_not(error)) from error


def _interface(device: Any) -> Any:
    interfaces = (interface for configuration in device for interface in configuration)
    return next((i for i in interfaces if (i.bInterfaceClass, i.bInterfaceSubClass) == (0xFE, 3)), None)


def find_instruments(vendors: tuple[int, ...], backend: Any = None) -> list[Any]:
    """Those makers' USBTMC devices. Nothing is sent to any."""
    import usb.core

    with _usb_errors():
        try:
            devices = list(usb.core.find(find_all=True, backend=backend))
        except usb.core.NoBackendError:
            raise NoLibrary(NO_LIBUSB) from None
        return [device for device in devices if device.idVendor in vendors and _interface(device) is not None]


def serial_number(device: Any) -> str:
    """Empty if it has none, or may not be opened."""
    with suppress(MeterError), _usb_errors():
        return str(device.serial_number or "")
    return ""


class Instrument:
    """An open USBTMC device."""

    def __init__(self, device: Any, clock: Clock) -> None:
        import usb.util

        self._device = device
        self._clock = clock
        self._tag = 0
        try:
            with _usb_errors():
                interface = _interface(device)
                self._number = interface.bInterfaceNumber
                bulk = {
                    bool(end.bEndpointAddress & 0x80): end for end in interface if end.bmAttributes & 3 == 2
                }
                if len(bulk) < 2:
                    raise Disconnected("The USB meter lacks USBTMC's two bulk endpoints. Plug it in again.")
                self._in, self._out = bulk[True], bulk[False]
                with suppress(NotImplementedError):  # only Linux has a kernel driver to move aside
                    if device.is_kernel_driver_active(self._number):
                        device.detach_kernel_driver(self._number)
                try:
                    device.get_active_configuration()
                except OSError:
                    device.set_configuration()
                usb.util.claim_interface(device, self._number)
        except MeterError:
            self.close()
            raise

    def _next_tag(self) -> int:
        self._tag = self._tag % 255 + 1
        return self._tag

    def _send(self, transfer: bytes) -> None:
        traffic.debug("> %r", transfer)
        with _usb_errors():
            self._out.write(transfer, SHORT_MS)

    def _receive(self, most: int, milliseconds: int) -> bytes:
        packet = self._in.wMaxPacketSize
        with _usb_errors():  # room for whole packets and the short one that ends them
            data = bytes(self._in.read((most // packet + 1) * packet, milliseconds))
        traffic.debug("< %r", data)
        return data

    def _control(self, kind: int, request: int, value: int, index: int, length: int) -> bytes:
        with _usb_errors():
            status = bytes(self._device.ctrl_transfer(kind, request, value, index, length, SHORT_MS))
        traffic.debug("control %d: %r", request, status)
        return status.ljust(2, b"\0")

    def write(self, message: bytes) -> None:
        self._send(command_transfer(self._next_tag(), message))

    def read(self, seconds: float) -> bytes:
        deadline = self._clock.ticks() + seconds
        message, ended = b"", False
        try:
            while not ended:
                if len(message) > LONGEST_MESSAGE:
                    raise GarbledReply("The USB meter's reply does not end.")
                payload, ended = self._read_transfer(deadline)
                message += payload
        except (NoReply, GarbledReply):
            self._abort()
            raise
        return message

    def _left(self, deadline: float) -> int:
        milliseconds = round(1000 * (deadline - self._clock.ticks()))
        if milliseconds <= 0:  # which libusb would take for no limit
            raise NoReply("The USB meter did not answer in time.")
        return milliseconds

    def _read_transfer(self, deadline: float) -> tuple[bytes, bool]:
        self._send(request_transfer(self._next_tag(), TRANSFER))
        # An empty packet may be left over from a transfer that filled its last one.
        while not (data := self._receive(HEADER.size + TRANSFER, self._left(deadline))):
            pass
        length, ended = parse_header(data, self._tag)
        payload = data[HEADER.size :]
        while len(payload) < length:  # only the first packet has a header
            try:
                payload += self._receive(length - len(payload), min(self._left(deadline), SHORT_MS))
            except NoReply:
                raise GarbledReply(f"The USB meter's reply was cut short: {payload[:60]!r}.") from None
        return payload[:length], ended

    def _drain(self) -> None:
        with suppress(NoReply):
            self._receive(HEADER.size + TRANSFER, 100)

    def _await(self, kind: int, request: int, index: int, length: int) -> None:
        for _ in range(40):
            status = self._control(kind, request, 0, index, length)
            if status[0] != PENDING:
                return
            if status[1] & 1:  # the device still holds data
                self._drain()
            self._clock.sleep(0.05)

    def _abort(self) -> None:
        """Withdraw the read request. A device that cannot is cleared before its next use."""
        address = self._in.bEndpointAddress
        with suppress(MeterError):
            if self._control(TO_ENDPOINT, ABORT_IN, self._tag, address, 2)[0] == SUCCESS:
                self._drain()
                self._await(TO_ENDPOINT, ABORT_IN_STATUS, address, 8)

    def clear(self) -> None:
        """Empty the device's buffers, if it knows how. A lost link shows at the next transfer."""
        with suppress(MeterError):
            if self._control(TO_INTERFACE, CLEAR, 0, self._number, 1)[0] == SUCCESS:
                self._await(TO_INTERFACE, CLEAR_STATUS, self._number, 2)
                with _usb_errors():
                    self._out.clear_halt()

    def close(self) -> None:
        import usb.util

        with suppress(MeterError), _usb_errors():
            usb.util.dispose_resources(self._device)
