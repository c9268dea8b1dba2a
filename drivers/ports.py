"""Finding a serial port again. A USB adapter that is plugged back in may return under another name."""

import os

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from photopic.drivers.meter import Disconnected
from photopic.drivers.transport import Port, SerialFormat, open_serial


def serial_ports() -> list[ListPortInfo]:
    """What the system knows of them. None is opened."""
    return sorted(list_ports.comports(), key=lambda port: port.device)


def _plain(name: str) -> str:
    """One spelling for a port: past links, macOS's two names for each, and Windows's prefix and case."""
    if os.name == "nt":
        return name.removeprefix("\\\\.\\").upper()
    return os.path.realpath(name).replace("/dev/tty.", "/dev/cu.")


def same_port(one: str, other: str) -> bool:
    return _plain(one) == _plain(other)


class NamedPort:
    """Opens the port that the user named, and from then on that same adapter, whatever it is called."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._opened = False
        self._adapter: ListPortInfo | None = None
        self._marks = ["vid", "pid", "serial_number"]

    def __call__(self, form: SerialFormat) -> Port:
        port = open_serial(self._present_name(), form)
        if not self._opened:
            self._opened = True
            self._note_adapter()
        return port

    def _alike(self) -> list[ListPortInfo]:
        return [
            port
            for port in serial_ports()
            if all(getattr(port, mark) == getattr(self._adapter, mark) for mark in self._marks)
        ]

    def _note_adapter(self) -> None:
        named = (port for port in serial_ports() if same_port(port.device, self._name))
        self._adapter = next((port for port in named if port.vid is not None), None)
        if self._adapter is None:
            return
        # Cheap adapters have no serial number, or all the same one. Then the socket must tell them apart.
        if not self._adapter.serial_number or len(self._alike()) > 1:
            self._marks.append("location")
            if not self._adapter.location or len(self._alike()) > 1:
                self._marks.append("device")

    def _present_name(self) -> str:
        if self._adapter is None:
            return self._name
        found = self._alike()
        if len(found) > 1:
            found = [port for port in found if port.location and port.location == self._adapter.location]
        if len(found) != 1:
            raise Disconnected(
                f"The USB adapter that was {self._name} is gone. Plug it back into its socket."
            )
        return found[0].device
