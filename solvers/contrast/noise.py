"""The noise that decides which way each pixel is rounded. Every value 0..255 is equally likely."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from photopic.solvers.errors import InputError

Bytes = NDArray[np.uint8]

TILE = 128  # pixels
SPREAD = 1.5  # pixels: how far a point keeps others away
REACH = 8


def white_noise(shape: tuple[int, ...], rng: np.random.Generator) -> Bytes:
    count = int(np.prod(shape))
    words = rng.integers(0, 2**64, -(-count // 8), dtype=np.uint64)  # eight pixels for each draw
    return words.astype("<u8", copy=False).view(np.uint8)[:count].reshape(shape)


@cache
def high_pass_tile() -> Bytes:
    """Pixels ranked by filling the largest void, again and again, so any threshold leaves them evenly spread.

    Filtered noise would not do: it is no longer uniform, so the mean would be wrong.
    """
    offsets = np.arange(-REACH, REACH + 1)
    kernel = np.exp(-(offsets[:, None] ** 2 + offsets**2) / (2 * SPREAD**2))
    around = (np.arange(TILE)[:, None] + offsets) % TILE
    crowding = 1e-3 * np.random.default_rng(0).random((TILE, TILE))  # or the points would form a lattice
    ranks = np.empty((TILE, TILE), dtype=int)
    for rank in range(TILE * TILE):
        row, column = divmod(int(crowding.argmin()), TILE)
        crowding[around[row][:, None], around[column]] += kernel
        crowding[row, column], ranks[row, column] = np.inf, rank
    return np.asarray(ranks * 256 // ranks.size, dtype=np.uint8)


def high_pass_noise(shape: tuple[int, ...], rng: np.random.Generator) -> Bytes:
    """The tile, shifted afresh for each frame. The last two axes are a frame's."""
    if len(shape) < 2:
        raise InputError(f"High-pass noise needs an image (height, width), but the shape is {shape}.")
    height, width = shape[-2:]
    noise = np.empty(shape, dtype=np.uint8)
    for frame in np.ndindex(shape[:-2]):
        tile = np.roll(high_pass_tile(), tuple(rng.integers(TILE, size=2)), axis=(0, 1))
        noise[frame] = np.tile(tile, (height // TILE + 1, width // TILE + 1))[:height, :width]
    return noise
