"""A connection to the X server through libxcb, which Qt needs too.

Xlib would end the process on a refused request or a lost server. Here both are exceptions.
"""

import ctypes
import select
import struct
import time
from ctypes import POINTER, byref, c_char_p, c_int, c_uint8, c_uint16, c_uint32, c_void_p
from typing import Any

from photopic.drivers.machine.ramp import DesktopError

ANSWER_SECONDS = 5.0


class _Cookie(ctypes.Structure):
    _fields_ = (("sequence", c_uint32),)


class _Screens(ctypes.Structure):
    _fields_ = (("root", POINTER(c_uint32)), ("remaining", c_int), ("index", c_int))


# Each function's result, and its arguments.
FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "connect": (c_void_p, c_char_p, c_void_p),
    "connection_has_error": (c_int, c_void_p),
    "disconnect": (None, c_void_p),
    "flush": (c_int, c_void_p),
    "get_file_descriptor": (c_int, c_void_p),
    "get_setup": (c_void_p, c_void_p),
    "setup_roots_iterator": (_Screens, c_void_p),
    "screen_next": (None, c_void_p),
    "poll_for_reply": (c_int, c_void_p, c_uint32, c_void_p, c_void_p),
    "force_screen_saver": (_Cookie, c_void_p, c_uint8),
    "get_screen_saver": (_Cookie, c_void_p),
    "randr_query_version": (_Cookie, c_void_p, c_uint32, c_uint32),
    "randr_get_screen_resources_current": (_Cookie, c_void_p, c_uint32),
    "randr_get_output_info": (_Cookie, c_void_p, c_uint32, c_uint32),
    "randr_get_crtc_info": (_Cookie, c_void_p, c_uint32, c_uint32),
    "randr_get_crtc_gamma": (_Cookie, c_void_p, c_uint32),
    "randr_set_crtc_gamma": (_Cookie, c_void_p, c_uint32, c_uint16, c_char_p, c_char_p, c_char_p),
}


def _functions() -> dict[str, Any]:
    try:
        core, randr = ctypes.CDLL("libxcb.so.1"), ctypes.CDLL("libxcb-randr.so.0")
    except OSError as error:
        raise DesktopError(f"a library is missing: {error}") from error
    functions = {}
    for name, (result, *arguments) in FUNCTIONS.items():
        function = functions[name] = getattr(randr if name.startswith("randr") else core, f"xcb_{name}")
        function.restype, function.argtypes = result, arguments
    return functions


class Connection:
    """To the server that DISPLAY names. One thread at a time may use it."""

    def __init__(self) -> None:
        self._xcb, self._free = _functions(), ctypes.CDLL(None).free
        self._handle = self._xcb["connect"](None, None)
        if self._xcb["connection_has_error"](self._handle):
            self.close()
            raise DesktopError("the X server cannot be reached")

    def roots(self) -> list[int]:
        """The root window of each X screen."""
        self._check()
        screens, roots = self._xcb["setup_roots_iterator"](self._xcb["get_setup"](self._handle)), []
        while screens.remaining:
            roots.append(screens.root[0])
            self._xcb["screen_next"](byref(screens))
        return roots

    def send(self, request: str, *arguments: int | bytes) -> int:
        sequence: int = self._xcb[request](self._handle, *arguments).sequence
        self._xcb["flush"](self._handle)
        self._check()
        return sequence

    def ask(self, request: str, *arguments: int) -> bytes:
        """The reply, laid out as in the X protocol."""
        sequence, reply, error = self.send(request, *arguments), c_void_p(), c_void_p()
        deadline = time.monotonic() + ANSWER_SECONDS
        while not self._xcb["poll_for_reply"](self._handle, sequence, byref(reply), byref(error)):
            if time.monotonic() > deadline:
                raise DesktopError("the X server does not answer")
            select.select([self._xcb["get_file_descriptor"](self._handle)], [], [], 0.1)
        try:
            self._check()
            if not reply:
                raise DesktopError(f"the X server refused {request}")
            (extra_words,) = struct.unpack_from("I", ctypes.string_at(reply, 8), 4)
            return ctypes.string_at(reply, 32 + 4 * extra_words)
        finally:
            self._free(reply)
            self._free(error)

    def _check(self) -> None:
        if self._xcb["connection_has_error"](self._handle):
            raise DesktopError("the X server has gone, or lacks RandR")

    def close(self) -> None:
        self._xcb["disconnect"](self._handle)
