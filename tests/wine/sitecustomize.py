"""Stand-ins for what Wine 8, Xvfb and a pseudo-terminal lack. Each Python process under Wine loads this."""

import ctypes
import os
import struct
from pathlib import Path

from serial import win32

IDENTITY = struct.pack("768H", *[257 * level for level in range(256)] * 3)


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


win32.SetCommState = _set_unframed
ctypes.WinDLL.GetDeviceGammaRamp = staticmethod(_get_ramp)
ctypes.WinDLL.SetDeviceGammaRamp = staticmethod(_set_ramp)
ctypes.WinDLL.CM_MapCrToWin32Err = staticmethod(lambda code, default: default)
