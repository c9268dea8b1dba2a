"""A VISA library for pyvisa to load. It reaches an emulated USB bus through pyvisa-py's USBTMC.

pyvisa-py's own library is not used, because its list of resources searches the network.
"""

import errno
from contextlib import contextmanager
from itertools import count

from pyvisa import constants, highlevel, rname
from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa.util import LibraryPath
from pyvisa_py.protocols.usbtmc import USBTMC
from usb.core import USBError

NI_NAME = "USB0::0x1781::0x0E98::00032::INSTR"
_paths = count()  # pyvisa keeps a library for each path


class Library(highlevel.VisaLibraryBase):
    """As in VISA, failures are status codes, and a read that fills its count says so."""

    bus = None
    names = (NI_NAME,)
    locked = False
    path = ""

    @classmethod
    def get_library_paths(cls):
        return [LibraryPath(cls.path)]

    @contextmanager
    def _status(self, session):
        try:
            yield
        except USBError as error:
            timed_out = error.errno == errno.ETIMEDOUT
            code = StatusCode.error_timeout if timed_out else StatusCode.error_connection_lost
            self.handle_return_value(session, code)

    def open_default_resource_manager(self):
        return 1, StatusCode.success

    def list_resources(self, session, query="?*::INSTR"):
        assert query.startswith("USB"), "any other query searches the network"
        return tuple(self.names) if self.bus.enumerate_devices() else ()

    def open(self, session, name, access_mode=constants.AccessModes.no_lock, open_timeout=0):
        if self.locked:
            self.handle_return_value(session, StatusCode.error_resource_locked)
        type(self).locked = access_mode == constants.AccessModes.exclusive_lock
        parsed = rname.parse_resource_name(name)
        ids = int(parsed.manufacturer_id, 0), int(parsed.model_code, 0)
        with self._status(session):
            self.device = USBTMC(*ids, device_filters={"backend": self.bus}, timeout=2000)
        self.unread = b""
        return 2, StatusCode.success

    def close(self, session):
        if session == 2:
            type(self).locked = False
            with self._status(session):
                self.device.close()
        return StatusCode.success

    def set_attribute(self, session, attribute, state):
        assert attribute == ResourceAttribute.timeout_value, "a stop byte would cut a burst short"
        assert 0 < state < constants.VI_TMO_INFINITE
        self.device.timeout = state
        return StatusCode.success

    def write(self, session, data):
        assert data.endswith(b"\n")
        assert b"\r" not in data
        with self._status(session):
            return self.device.write(data), StatusCode.success

    def read(self, session, count):
        with self._status(session):
            self.unread = self.unread or self.device.read(2**16)
        data, self.unread = self.unread[:count], self.unread[count:]
        return data, StatusCode.success_max_count_read if self.unread else StatusCode.success

    def clear(self, session):
        """pyvisa-py has no such call. This is USBTMC's INITIATE_CLEAR."""
        self.unread = b""
        with self._status(session):
            self.device.usb_dev.ctrl_transfer(0xA1, 5, 0, 0, 1)
        return StatusCode.success

    def disable_event(self, session, *_):
        plugged = self.bus.enumerate_devices()
        return self.handle_return_value(session, 0 if plugged else StatusCode.error_connection_lost)

    discard_events = disable_event


def install_visa(monkeypatch, bus, names=(NI_NAME,)):
    """As the vendor's library, on a computer with no libusb. Returns its class."""
    library = type("Installed", (Library,), {"bus": bus, "names": names, "path": f"visa{next(_paths)}"})
    monkeypatch.setitem(highlevel._WRAPPERS, "ivi", library)
    monkeypatch.delenv("PYVISA_LIBRARY", raising=False)
    without_libusb(monkeypatch)
    return library


def without_libusb(monkeypatch):
    for backend in ("libusb1", "libusb0", "openusb"):
        monkeypatch.setattr(f"usb.backend.{backend}.get_backend", lambda: None)
