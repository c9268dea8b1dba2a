"""The pixels of an Xvfb screen, read from the XWD file in which it keeps them. The pointer is among them."""

import numpy as np


def read_pixels(path, spot=None):
    """Codes (height, width, 3) of the screen or of a square at its centre, and the highest code."""
    header = np.fromfile(path, ">u4", 25).tolist()
    width, height, stride, masks = header[4], header[5], header[12], header[14:17]
    start = header[0] + 12 * header[19]  # the colour map follows the header
    words = np.memmap(path, "<u4", "r", start, (height, stride // 4))[:, :width]
    if spot:
        words = words[(height - spot) // 2 :, (width - spot) // 2 :][:spot, :spot]
    channels = [(words & mask) // (mask & -mask) for mask in masks]
    return np.stack(channels, axis=-1), masks[0] // (masks[0] & -masks[0])
