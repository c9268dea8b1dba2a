"""A pyusb backend with one emulated USBTMC device on its bus, so that the real pyusb calls run."""

import errno
from array import array
from collections import deque
from collections.abc import Sequence
from types import SimpleNamespace

from usb.backend import IBackend
from usb.core import USBError, USBTimeoutError

from photopic.drivers.clock import Clock
from photopic.drivers.virtual.faults import Fault, Replies, active, queue_reply, unplugged_between
from photopic.drivers.virtual.port import Emulator

PACKET = 64
LARGEST_TRANSFER = 1000  # a longer message takes several requests
BULK_OUT, BULK_IN = 0x02, 0x81
SERIAL = "00032"


class Descriptor(SimpleNamespace):
    def __getattr__(self, name: str) -> int:
        """The fields that do not matter here."""
        return 0


class EmulatedBus(IBackend):  # type: ignore[misc]
    """A measurement under way outlasts an abort and a clear, which is the hardest case for a driver."""

    def __init__(
        self, emulator: Emulator, clock: Clock, faults: Sequence[Fault] = (), product: int = 0x0E98
    ) -> None:
        self._emulator = emulator
        self._clock = clock
        self._faults = faults
        self._product = product
        self._opened = clock.ticks()
        self._kernel_driver = True
        self._command = b""
        self._messages: Replies = deque()
        self._request: tuple[int, int] | None = None  # its tag, and the most bytes wanted
        self._packets: deque[bytes] = deque()
        self._last_tag = 0

    def enumerate_devices(self) -> list[str]:
        return [] if active(self._faults, "unplugged", self._clock.ticks()) else ["meter"]

    def get_device_descriptor(self, dev: object) -> Descriptor:
        return Descriptor(idVendor=0x1781, idProduct=self._product, iSerialNumber=3, bNumConfigurations=1)

    def get_configuration_descriptor(self, dev: object, config: int) -> Descriptor:
        return [Descriptor(bNumInterfaces=1, bConfigurationValue=1)][config]

    def get_interface_descriptor(self, dev: object, intf: int, alt: int, config: int) -> Descriptor:
        return [Descriptor(bInterfaceClass=0xFE, bInterfaceSubClass=3, bNumEndpoints=2)][intf + alt]

    def get_endpoint_descriptor(self, dev: object, ep: int, *_: int) -> Descriptor:
        return Descriptor(bEndpointAddress=(BULK_OUT, BULK_IN)[ep], bmAttributes=2, wMaxPacketSize=PACKET)

    def open_device(self, dev: object) -> object:
        self._opened, self._last_tag = self._clock.ticks(), 0
        return dev

    def get_configuration(self, handle: object) -> int:
        return 1

    def is_kernel_driver_active(self, handle: object, intf: int) -> bool:
        return self._kernel_driver

    def detach_kernel_driver(self, handle: object, intf: int) -> None:
        self._kernel_driver = False

    def claim_interface(self, handle: object, intf: int) -> None:
        if self._kernel_driver:
            raise USBError("Resource busy", -6, errno.EBUSY)

    def _check_plug(self, *_: object) -> None:
        if unplugged_between(self._faults, self._opened, self._clock.ticks()):
            self._kernel_driver = True
            raise USBError("No such device", -4, errno.ENODEV)

    release_interface = clear_halt = _check_plug

    def close_device(self, handle: object) -> None:
        """As in libusb, this cannot fail."""

    def bulk_write(self, handle: object, ep: int, intf: int, data: "array[int]", timeout: int) -> int:
        self._check_plug()
        transfer = data.tobytes()
        kind, tag, inverse = transfer[:3]
        length = int.from_bytes(transfer[4:8], "little")
        size = 12 + (length + 3) // 4 * 4 if kind == 1 else 12
        if kind not in (1, 2) or tag in (0, self._last_tag) or tag + inverse != 255 or len(transfer) != size:
            raise USBError("Pipe error", -9, errno.EPIPE)
        self._last_tag = tag
        if kind == 2:
            if self._request:  # the last one was neither answered nor aborted
                raise USBError("Pipe error", -9, errno.EPIPE)
            self._request = (tag, length)
        else:
            self._command += transfer[12 : 12 + length]
            if transfer[8] & 1:
                self._obey()
        return len(transfer)

    def _obey(self) -> None:
        now = self._clock.ticks()
        reply, seconds = self._emulator.receive(self._command + b"\n")
        self._command = b""
        if not active(self._faults, "flat", now):
            queue_reply(self._messages, self._faults, reply, now, seconds)

    def _respond(self, tag: int, most: int) -> None:
        due, message = self._messages.popleft()
        payload, rest = message[: min(most, LARGEST_TRANSFER)], message[min(most, LARGEST_TRANSFER) :]
        if rest:
            self._messages.appendleft((due, rest))
        head = bytes([2, tag, 255 - tag, 0, *len(payload).to_bytes(4, "little"), not rest, 0, 0, 0])
        transfer = head + payload + bytes(-len(payload) % 4)
        self._packets.extend(transfer[i : i + PACKET] for i in range(0, len(transfer) + 1, PACKET))
        self._request = None

    def bulk_read(self, handle: object, ep: int, intf: int, buffer: "array[int]", timeout: int) -> int:
        self._check_plug()
        if not self._packets:
            wait = self._messages[0][0] - self._clock.ticks() if self._messages else None
            if not self._request or wait is None or wait > timeout / 1000:
                self._clock.sleep(timeout / 1000)
                raise USBTimeoutError("Operation timed out", -7, errno.ETIMEDOUT)
            self._clock.sleep(max(wait, 0.0))
            self._respond(*self._request)
        data = b""
        while self._packets and len(data) < len(buffer):  # a short packet is always the last
            data += self._packets.popleft()
        if len(data) > len(buffer):
            raise USBError("Overflow", -8, errno.EOVERFLOW)
        buffer[: len(data)] = array("B", data)
        return len(data)

    def ctrl_transfer(
        self,
        handle: object,
        kind: int,
        request: int,
        value: int,
        index: int,
        data: "array[int]",
        timeout: int,
    ) -> int:
        self._check_plug()
        reply = self._control(kind, request, value, index)[: len(data)]
        data[: len(reply)] = array("B", reply)
        return len(reply)

    def _control(self, kind: int, request: int, value: int, index: int) -> bytes:
        match kind, request:
            case 0x80, 6:  # a string descriptor; the first lists the languages
                text = SERIAL.encode("utf-16-le") if value & 0xFF else b"\x09\x04"
                return bytes([2 + len(text), 3]) + text
            case 0xA2, 3 if index == BULK_IN:  # abort
                if not self._request or self._request[0] != value:
                    return bytes([0x80, 0])
                self._request, self._packets = None, deque([b""])
                return bytes([1, value])
            case 0xA2, 4:  # the abort is pending until its short packet has been read
                return bytes([2, 1] if self._packets else [1, 0]) + bytes(6)
            case 0xA1, 5:  # clear
                self._request, self._packets, self._command = None, deque(), b""
                self._messages = deque(item for item in self._messages if item[0] > self._clock.ticks())
                return b"\x01"
            case 0xA1, 6:
                return b"\x01\x00"
            case 0xA1, 7:  # capabilities: version 1.0, and no extras
                return b"\x01\x00\x00\x01" + bytes(20)
        raise USBError("Pipe error", -9, errno.EPIPE)
