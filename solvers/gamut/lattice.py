"""Look-ups in tables of one and of three inputs. Components lie on the first axis here, which is faster."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Planes = NDArray[np.floating[Any]]  # (3, n), in single or double precision

_CHANNEL = np.arange(3)[:, None]
# The highest channel and the lowest, by the bits R >= G, G >= B and R >= B. Cases 1 and 6 cannot occur.
_HIGHEST, _LOWEST = [2, 0, 1, 1, 2, 0, 0, 0], [0, 0, 0, 2, 1, 1, 0, 2]


def along_each(tables: Planes, position: Planes) -> Planes:
    """Linear interpolation of row i of `position` (0..1) in table i of `tables` (..., 3, size)."""
    size = tables.shape[-1]
    scaled = position * (size - 1)
    below = np.minimum(np.floor(scaled), size - 2)
    index = below.astype(np.intp) + size * _CHANNEL
    flat = tables.reshape(*tables.shape[:-2], -1)
    low = flat.take(index, axis=-1)
    return np.asarray(low + (flat.take(index + 1, axis=-1) - low) * (scaled - below))


def tetrahedral(table: Planes, position: Planes) -> tuple[Planes, NDArray[np.intp]]:
    """Interpolation in `table` (components, size, size, size), whose nodes are even in `position` (0..1).

    A cell is cut into six tetrahedra about its grey diagonal, so a display's kinks at R = G, G = B and
    R = B lie on their faces. Weights are linear in the square of the position, which is close to light.
    Each point's cell is returned too, as the flat index of its first node.
    """
    size = table.shape[1]
    scaled = position * (size - 1)
    below = np.minimum(np.floor(scaled), size - 2)
    red, green, blue = (scaled * scaled - below * below) / (2 * below + 1)
    strides = np.array([size * size, size, 1])
    first = (strides.astype(below.dtype) @ below).astype(np.intp)
    most, least = np.maximum(np.maximum(red, green), blue), np.minimum(np.minimum(red, green), blue)
    middle = red + green + blue - most - least
    last = first + (size * size + size + 1)
    # A look-up, since the branches of np.where are mispredicted on a busy image.
    order = (np.uint8(4) * (red >= green) + np.uint8(2) * (green >= blue) + (red >= blue)).astype(np.intp)
    second, third = first + strides[_HIGHEST].take(order), last - strides[_LOWEST].take(order)
    flat = table.reshape(len(table), -1)
    found = flat.take(first, axis=1) * (1 - most)
    found += flat.take(second, axis=1) * (most - middle)
    found += flat.take(third, axis=1) * (middle - least)
    found += flat.take(last, axis=1) * least
    return found, first


def nodes(size: int) -> NDArray[np.float64]:
    """The positions (size³, 3) of a table's nodes, in its order."""
    return np.indices((size, size, size)).reshape(3, -1).T / (size - 1)
