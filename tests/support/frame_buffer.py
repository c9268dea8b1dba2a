"""The pixels and the video ramp of an X screen."""

import ctypes as c
from functools import cache

import numpy as np


def read_pixels(path, spot=None):
    """Codes (height, width, 3) of the screen or of a square at its centre, and the highest code.

    They come from the XWD file in which Xvfb keeps them, so the pointer is among them.
    """
    header = np.fromfile(path, ">u4", 25).tolist()
    width, height, stride, masks = header[4], header[5], header[12], header[14:17]
    start = header[0] + 12 * header[19]  # the colour map follows the header
    words = np.memmap(path, "<u4", "r", start, (height, stride // 4))[:, :width]
    if spot:
        words = words[(height - spot) // 2 :, (width - spot) // 2 :][:spot, :spot]
    channels = [(words & mask) // (mask & -mask) for mask in masks]
    return np.stack(channels, axis=-1), masks[0] // (masks[0] & -masks[0])


def grab(display, spot):
    """The same, from the server itself."""
    from PIL import ImageGrab

    codes = np.asarray(ImageGrab.grab(xdisplay=display), dtype=int)
    return codes[(len(codes) - spot) // 2 :, (codes.shape[1] - spot) // 2 :][:spot, :spot], 255


@cache
def _connection(display):
    x11 = c.CDLL("libX11.so.6")
    x11.XOpenDisplay.restype = c.c_void_p
    connection = c.c_void_p(x11.XOpenDisplay(display.encode()))
    return connection, c.c_ulong(x11.XDefaultRootWindow(connection))


def video_ramp(display, *, randr):
    """(256, 3) on 0..1. Psychtoolbox sets it through RandR, and PsychoPy through XF86VidMode."""
    connection, root = _connection(display)
    ramp = np.zeros((3, 256), np.uint16)
    if randr:
        library = c.CDLL("libXrandr.so.2")
        library.XRRGetScreenResourcesCurrent.restype = library.XRRGetCrtcGamma.restype = c.POINTER(c.c_void_p)
        crtc = c.c_ulong.from_address(library.XRRGetScreenResourcesCurrent(connection, root)[3])
        for row, address in zip(ramp, library.XRRGetCrtcGamma(connection, crtc)[1:4], strict=True):
            c.memmove(row.ctypes, address, row.nbytes)
    else:
        c.CDLL("libXxf86vm.so.1").XF86VidModeGetGammaRamp(connection, 0, 256, *(row.ctypes for row in ramp))
    return ramp.T / 65535
