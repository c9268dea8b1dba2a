"""Stand-ins for what Wine 8, Xvfb and a pseudo-terminal lack. Each Python process under Wine loads this."""

import ctypes
import os
import struct
from pathlib import Path

from serial import win32

IDENTITY = struct.pack("768H", *[257 * level for level in range(256)] * 3)
ACCESS_DENIED, CLAIM = 5, (win32.GENERIC_WRITE, 0, None, 4, 0, 0)  # shared with none, and made if need be
TIMED_OUT = 1460

_claims = {}


def _ramp():
    return Path(os.environ["TEMP"], "video-ramp")


def _get_ramp(context, address):
    ctypes.memmove(address, _ramp().read_bytes() if _ramp().exists() else IDENTITY, len(IDENTITY))
    return bool(context)


def _set_ramp(context, address):
    _ramp().write_bytes(ctypes.string_at(address, len(IDENTITY)))
    return bool(context)


def _set_unframed(handle, settings, set_state=win32.SetCommState):
    """A pseudo-terminal has no framing, and refuses 7E when it is opened again."""
    settings._obj.ByteSize, settings._obj.Parity = 8, win32.NOPARITY
    return set_state(handle, settings)


def _open_alone(name, *options, create=win32.CreateFile):
    """Windows opens a port only once, and Wine would let any number share a pseudo-terminal."""
    claim = create(str(Path(os.environ["TEMP"], name.rpartition("\\")[2] + "-open")), *CLAIM)
    if claim == win32.INVALID_HANDLE_VALUE:
        ctypes.windll.kernel32.SetLastError(ACCESS_DENIED)
        return claim
    handle = create(name, *options)
    error, _claims[handle] = ctypes.GetLastError(), claim
    if handle == win32.INVALID_HANDLE_VALUE:
        _close(handle)
        ctypes.windll.kernel32.SetLastError(error)
    return handle


def _close(handle, close=win32.CloseHandle):
    if handle in _claims:
        close(_claims.pop(handle))
    return close(handle)


def _result(*arguments, result=win32.GetOverlappedResult):
    """A read whose time is up succeeds on Windows, with the bytes that have come."""
    return result(*arguments) or ctypes.GetLastError() == TIMED_OUT


win32.GetOverlappedResult = _result
win32.SetCommState, win32.CreateFile, win32.CloseHandle = _set_unframed, _open_alone, _close
ctypes.WinDLL.GetDeviceGammaRamp = staticmethod(_get_ramp)
ctypes.WinDLL.SetDeviceGammaRamp = staticmethod(_set_ramp)
ctypes.WinDLL.CM_MapCrToWin32Err = staticmethod(lambda code, default: default)
