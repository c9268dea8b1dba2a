"""Video ramps on macOS, through Core Graphics. The system itself undoes a dead process's ramp."""

import ctypes
from ctypes import byref, c_double, c_int32, c_uint32, c_void_p
from typing import Any

import numpy as np

from photopic.drivers.machine.ramp import TOP, DesktopError, Ramp, VideoCard

MOST_DISPLAYS = 32


class Bounds(ctypes.Structure):
    """CGRect, in points."""

    _fields_ = tuple((name, c_double) for name in ("x", "y", "width", "height"))


# Each function's result, and its arguments.
FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "CGGetOnlineDisplayList": (c_int32, c_uint32, c_void_p, c_void_p),
    "CGDisplayBounds": (Bounds, c_uint32),
    "CGDisplayGammaTableCapacity": (c_uint32, c_uint32),
    "CGGetDisplayTransferByTable": (c_int32, c_uint32, c_uint32, c_void_p, c_void_p, c_void_p, c_void_p),
    "CGSetDisplayTransferByTable": (c_int32, c_uint32, c_uint32, c_void_p, c_void_p, c_void_p),
}


def core_graphics() -> Any:
    return ctypes.CDLL("/System/Library/Frameworks/CoreGraphics.framework/CoreGraphics")


class MacCard(VideoCard):
    """A screen's name is its display ID."""

    desktop = "macos"

    def __init__(self) -> None:
        self._graphics = core_graphics()
        for name, (result, *arguments) in FUNCTIONS.items():
            function = getattr(self._graphics, name)
            function.restype, function.argtypes = result, arguments

    def _call(self, name: str, *arguments: object) -> None:
        if status := getattr(self._graphics, name)(*arguments):
            raise DesktopError(f"{name} gave error {status}")

    def _fits(self, display: int, pixels: list[int]) -> bool:
        bounds = self._graphics.CGDisplayBounds(display)
        return any([bounds.width * scale, bounds.height * scale] == pixels for scale in (1, 2))

    def find(self, screen: dict[str, Any]) -> list[str]:
        """By size, since Core Graphics has no names and Qt does not give the ID."""
        displays, count = (c_uint32 * MOST_DISPLAYS)(), c_uint32()
        self._call("CGGetOnlineDisplayList", MOST_DISPLAYS, displays, byref(count))
        return [str(display) for display in displays[: count.value] if self._fits(display, screen["pixels"])]

    def read(self, name: str) -> Ramp:
        capacity, count = self._graphics.CGDisplayGammaTableCapacity(int(name)), c_uint32()
        table = np.zeros((3, capacity), np.float32)
        channels = (channel.ctypes.data for channel in table)
        self._call("CGGetDisplayTransferByTable", int(name), capacity, *channels, byref(count))
        if count.value < 2:
            raise DesktopError("the graphics driver offers none")
        return np.asarray((table[:, : count.value].clip(0, 1) * TOP).round(), np.uint16)

    def write(self, name: str, ramp: Ramp) -> None:
        table = np.ascontiguousarray(ramp / TOP, np.float32)
        channels = (channel.ctypes.data for channel in table)
        self._call("CGSetDisplayTransferByTable", int(name), table.shape[1], *channels)
