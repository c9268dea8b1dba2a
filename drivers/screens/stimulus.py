"""What a screen is handed. It is made of codes, so that every kind of screen shows the same pixels."""

import hashlib
import zlib
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from photopic.solvers.arrays import Code, Floats, Ints

SPOT = 32  # pixels along a side of the central square that stands for the meter's spot
TILE = 256  # and of a dither's tile


@dataclass(frozen=True, kw_only=True)
class Stimulus(ABC):
    """What a painter draws: a tile that repeats over a rectangle in the middle of a surround."""

    top: int  # the highest code
    surround: Code = (0, 0, 0)

    @abstractmethod
    def tile(self) -> Ints:
        """Codes (rows, columns, 3), one for each of the screen's own pixels."""

    @abstractmethod
    def layout(self) -> dict[str, object]:
        """With `drive`, this tells a record's reader what was shown."""

    def size(self, width: int, height: int) -> tuple[int, int]:
        """The rectangle's width and height on such a screen. What does not fit is cut off."""
        return width, height

    def codes(self, width: int, height: int) -> Ints:
        tile, (columns, rows) = self.tile(), self.size(width, height)
        down, across = np.arange(height) - (height - rows) // 2, np.arange(width) - (width - columns) // 2
        inside = np.outer((down >= 0) & (down < rows), (across >= 0) & (across < columns))
        repeated = tile.take(down, axis=0, mode="wrap").take(across, axis=1, mode="wrap")
        return np.where(inside[..., None], repeated, self.surround)

    def spot(self) -> tuple[Ints, Floats]:
        """The codes (n, 3) at the meter's spot, and each one's share of it."""
        codes, counts = np.unique(self.codes(SPOT, SPOT).reshape(-1, 3), axis=0, return_counts=True)
        return codes, counts / SPOT**2

    @property
    def drive(self) -> Floats:
        """R, G and B on 0..1 at the meter's spot. Where its pixels differ, their mean."""
        codes, shares = self.spot()
        return np.asarray(shares @ codes / self.top)

    @property
    def uniform(self) -> bool:
        """Whether the whole screen has that one colour."""
        return False

    def image(self, width: int, height: int) -> Floats:
        """The whole screen, as (height, width, 3) on 0..1."""
        return self.codes(width, height) / self.top


def patch_size(width: int, height: int, area: float) -> tuple[int, int]:
    """A square with that share of the screen's area, stretched if it would not fit.

    >>> patch_size(200, 100, 0.125), patch_size(200, 100, 0.75)
    ((50, 50), (150, 100))
    """
    pixels = area * width * height
    short = max(min(round(pixels**0.5), width, height), 1)
    long = max(round(pixels / short), 1)
    return (long, short) if width >= height else (short, long)


@dataclass(frozen=True)
class Patch(Stimulus):
    code: Code
    dither: float = 0.0  # the share of its pixels that are one code higher in each channel
    area: float = 1.0  # its share of the screen

    def tile(self) -> Ints:
        if not self.dither:
            return np.array([[self.code]])
        order = np.random.default_rng(0).permutation(TILE**2).reshape(TILE, TILE, 1)
        return np.asarray(self.code + (order < round(self.dither * TILE**2)))

    def size(self, width: int, height: int) -> tuple[int, int]:
        return patch_size(width, height, self.area)

    def layout(self) -> dict[str, object]:
        return {"kind": "patch", "area": self.area, "surround": self.surround}

    def spot(self) -> tuple[Ints, Floats]:
        return np.minimum(np.add(self.code, [[0], [1]]), self.top), np.array([1 - self.dither, self.dither])

    @property
    def drive(self) -> Floats:
        return np.add(self.code, self.dither) / self.top

    @property
    def uniform(self) -> bool:
        return not self.dither and (self.area == 1 or self.surround == self.code)


@dataclass(frozen=True)
class Lines(Stimulus):
    """Two colours in turn over the whole screen, from its top or its left."""

    first: Code
    second: Code
    thickness: int = 1  # pixels
    vertical: bool = False

    def tile(self) -> Ints:
        colours = np.repeat([self.first, self.second], self.thickness, axis=0)
        return colours[None] if self.vertical else colours[:, None]

    def layout(self) -> dict[str, object]:
        colours = [self.first, self.second]
        return {"kind": "lines", "codes": colours, "thickness": self.thickness, "vertical": self.vertical}

    def spot(self) -> tuple[Ints, Floats]:
        return np.array([self.first, self.second]), np.full(2, 0.5)


@dataclass(frozen=True)
class Checks(Stimulus):
    """Two colours in turn from pixel to pixel, over the whole screen."""

    first: Code
    second: Code

    def tile(self) -> Ints:
        return np.array([[self.first, self.second], [self.second, self.first]])

    def layout(self) -> dict[str, object]:
        return {"kind": "checks", "codes": [self.first, self.second]}


@dataclass(frozen=True)
class Bitmap:
    """An image's codes, compressed as a record keeps them."""

    name: str  # a digest of the rest
    shape: tuple[int, ...]
    deflated: bytes  # of little-endian 16-bit codes

    @classmethod
    def of(cls, codes: Ints) -> Self:
        content = codes.astype("<u2").tobytes()
        name = hashlib.sha256(str(codes.shape).encode() + content).hexdigest()[:16]
        return cls(name, codes.shape, zlib.compress(content, 1))


@dataclass(frozen=True)
class Image(Stimulus):
    """An image in the middle of the screen."""

    bitmap: Bitmap

    def tile(self) -> Ints:
        return (
            np.frombuffer(zlib.decompress(self.bitmap.deflated), "<u2").reshape(self.bitmap.shape).astype(int)
        )

    def size(self, width: int, height: int) -> tuple[int, int]:
        return self.bitmap.shape[1], self.bitmap.shape[0]

    def layout(self) -> dict[str, object]:
        return {"kind": "image", "image": self.bitmap.name, "surround": self.surround}
