"""Video ramps on Windows, through GDI."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_int, c_void_p, c_wchar_p
from typing import Any

import numpy as np

from photopic.drivers.machine.ramp import DesktopError, Ramp, VideoCard

SLOTS = 256


def gdi32() -> Any:
    return getattr(ctypes, "WinDLL")("gdi32")  # noqa: B009  # no other system has it


class WindowsCard(VideoCard):
    r"""A screen's name is its device, such as \\.\DISPLAY2. Qt 5 calls it the same."""

    desktop = "windows"

    def __init__(self) -> None:
        self._gdi = gdi32()
        self._gdi.CreateDCW.restype = c_void_p
        self._gdi.CreateDCW.argtypes = [c_wchar_p, c_wchar_p, c_wchar_p, c_void_p]
        self._gdi.DeleteDC.argtypes = [c_void_p]
        for function in (self._gdi.GetDeviceGammaRamp, self._gdi.SetDeviceGammaRamp):
            function.restype, function.argtypes = c_int, [c_void_p, c_void_p]

    @contextmanager
    def _device(self, name: str) -> Iterator[int]:
        """A new context each time, so that none outlives a change of mode."""
        context = self._gdi.CreateDCW(name, name, None, None)
        if not context:
            raise DesktopError(f"Windows has no screen {name}")
        try:
            yield context
        finally:
            self._gdi.DeleteDC(context)

    def find(self, screen: dict[str, Any]) -> list[str]:
        return [screen["name"]]

    def read(self, name: str) -> Ramp:
        ramp = np.zeros((3, SLOTS), np.uint16)
        with self._device(name) as context:
            if not self._gdi.GetDeviceGammaRamp(context, ramp.ctypes.data):
                raise DesktopError("the graphics driver offers none")
        return ramp

    def write(self, name: str, ramp: Ramp) -> None:
        ramp = np.ascontiguousarray(ramp)
        with self._device(name) as context:
            if not self._gdi.SetDeviceGammaRamp(context, ramp.ctypes.data):
                raise DesktopError("Windows refused it")
