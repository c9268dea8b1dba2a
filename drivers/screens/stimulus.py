"""What a screen is handed. It is made of codes, so that every kind of screen shows the same pixels."""

import hashlib
import zlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from photopic.solvers.arrays import Code, Floats, Ints

SPOT = 32  # pixels along a side of the central square that stands for the meter's spot
TILE = 256  # and of a dither's tile


@dataclass(frozen=True)
class Stimulus(ABC):
    top: int = field(kw_only=True)  # the highest code

    @abstractmethod
    def codes(self, width: int, height: int) -> Ints:
        """(height, width, 3), one for each of the screen's own pixels."""

    @abstractmethod
    def layout(self) -> dict[str, object]:
        """With `drive`, this tells a record's reader what was shown."""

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


def _centred(picture: Ints, surround: Code, width: int, height: int) -> Ints:
    """Pixel for pixel. What does not fit is cut off."""
    rows, columns = min(picture.shape[0], height), min(picture.shape[1], width)

    def middle(whole: Ints) -> Ints:
        return whole[(whole.shape[0] - rows) // 2 :, (whole.shape[1] - columns) // 2 :][:rows, :columns]

    screen = np.full((height, width, 3), surround)
    middle(screen)[:] = middle(picture)
    return screen


@dataclass(frozen=True)
class Patch(Stimulus):
    code: Code
    dither: float = 0.0  # the share of its pixels that are one code higher in each channel
    area: float = 1.0  # its share of the screen
    surround: Code = (0, 0, 0)

    def codes(self, width: int, height: int) -> Ints:
        columns, rows = patch_size(width, height, self.area)
        order = np.random.default_rng(0).permutation(TILE**2).reshape(TILE, TILE, 1)
        tile = np.array(self.code) + (order < round(self.dither * TILE**2))
        patch = np.tile(tile, (rows // TILE + 1, columns // TILE + 1, 1))[:rows, :columns]
        return _centred(patch, self.surround, width, height)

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

    def codes(self, width: int, height: int) -> Ints:
        across = np.indices((height, width))[int(self.vertical)]
        return np.asarray(np.array([self.first, self.second])[across // self.thickness % 2])

    def layout(self) -> dict[str, object]:
        colours = [self.first, self.second]
        return {"kind": "lines", "codes": colours, "thickness": self.thickness, "vertical": self.vertical}

    def spot(self) -> tuple[Ints, Floats]:
        return np.array([self.first, self.second]), np.full(2, 0.5)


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
    surround: Code = (0, 0, 0)

    def codes(self, width: int, height: int) -> Ints:
        pixels = np.frombuffer(zlib.decompress(self.bitmap.deflated), "<u2").reshape(self.bitmap.shape)
        return _centred(pixels.astype(int), self.surround, width, height)

    def layout(self) -> dict[str, object]:
        return {"kind": "image", "image": self.bitmap.name, "surround": self.surround}
