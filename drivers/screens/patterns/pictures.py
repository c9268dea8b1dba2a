"""The patterns, as bands of equal height: (bands, pixels across, RGB) in linear light on 0..1."""

import colorsys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats

SWEEP = 64  # how many times finer a sweep's end is than its start
HUES = np.array([colorsys.hsv_to_rgb(5 * i % 12 / 12, 0.8, 1) for i in range(12)])  # neighbours lie far apart
LANES = ((0.0, 1.0), (1.0, 0.0), (0.2, 0.5), (0.5, 0.2), (0.0, 0.05))  # background and block


@dataclass(frozen=True)
class Look:
    width: int  # pixels
    size: int  # the period in pixels, the changes a second, or the pixels a frame
    contrast: float
    step: int  # of the motion


def _grey(light: Floats) -> Floats:
    return np.repeat(light[..., None], 3, axis=-1)


def _above_its_mean(wave: Floats, contrast: float) -> Floats:
    """Seen from afar, the two match if the table is right and the display resolves the grating."""
    return _grey(0.5 + contrast / 2 * np.stack([wave, wave, wave, 0 * wave]))


def sine(look: Look) -> Floats:
    return _above_its_mean(np.cos(2 * np.pi * np.arange(look.width) / look.size), look.contrast)


def bars(look: Look) -> Floats:
    return _above_its_mean(
        np.where(np.arange(look.width) % look.size < look.size / 2, 1.0, -1.0), look.contrast
    )


def sweep(look: Look) -> Floats:
    """Its period shrinks to `size` at the far edge, and so never passes what the pixels can hold."""
    cycles = np.cumsum(np.geomspace(1 / SWEEP, 1, look.width) / look.size)
    return _above_its_mean(np.cos(2 * np.pi * cycles), look.contrast)


def _columns(look: Look) -> Floats:
    """The number of each pixel's bar, which moves on by one at each step."""
    return np.asarray((np.arange(look.width) * len(HUES) // look.width + look.step) % len(HUES))


def colours(look: Look) -> Floats:
    return np.asarray(0.5 + look.contrast * (HUES[_columns(look).astype(int)][None] - 0.5))


def reversal(look: Look) -> Floats:
    return _grey(0.5 + look.contrast * (_columns(look)[None] % 2 - 0.5))


def blocks(look: Look) -> Floats:
    """A block crosses each lane. What it leaves behind is the display's, or the eye's."""
    inside = (np.arange(look.width) - look.size * look.step) % look.width < look.width // 12
    rows = [
        back + look.contrast * (front - back) * inside * middle
        for back, front in LANES
        for middle in (0, 1, 1, 0)
    ]
    return _grey(np.array(rows))


@dataclass(frozen=True)
class Kind:
    patterns: dict[str, Callable[[Look], Floats]]
    sizes: tuple[int, ...]
    first_size: int
    size_text: str


KINDS = {
    "gratings": Kind(
        {"sine": sine, "bars": bars, "sweep": sweep}, (2, 4, 8, 16, 32, 64, 128, 256), 64, "period {} pixels"
    ),
    "flicker": Kind(
        {"colours": colours, "reversal": reversal}, (1, 2, 5, 10, 20, 30, 60), 1, "changes a second: {}"
    ),
    "ghosting": Kind({"blocks": blocks}, (1, 2, 4, 8, 16), 4, "pixels a frame: {}"),
}
