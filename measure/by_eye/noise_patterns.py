"""The pictures of Devlin et al. (2006): two-tone 1/f noise on a grey pedestal."""

import numpy as np

from photopic.measure.by_eye.pages import Frame, Image
from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.levels import grey_table
from photopic.solvers.contrast.noisy_bit import NoisyBit

GRID = 10
INTERVAL = 0.5  # seconds


def two_tone_noise(shape: tuple[int, ...], rng: np.random.Generator) -> Mask:
    """Section 3.1.3: noise whose power falls as 1 / f², split at its median. Its frames are square."""
    side = shape[-1]
    frequency = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side))
    frequency[0, 0] = np.inf
    noise = np.fft.irfft2(np.fft.rfft2(rng.normal(size=shape)) / frequency, (side, side))
    return np.asarray(noise > np.median(noise, axis=(-2, -1), keepdims=True))


class Pedestal:
    """Increments are shares of the display's range. They lie near one code, so noisy-bit shows them."""

    def __init__(self, fit: Characterisation, share: float) -> None:
        greys = grey_table(fit, 255)
        self._dither = NoisyBit(fit, greys, 255)
        self._span = float(np.ptp(greys.luminance))
        self.luminance = float(greys.luminance[0]) + share * self._span
        self.code = int(greys.codes[np.abs(greys.luminance - self.luminance).argmin(), 0])

    def _shown(self, increments: Floats, rng: np.random.Generator) -> Image:
        return self._dither(self.luminance + self._span * increments, rng, "high-pass").astype(np.uint8)

    def tableau(self, increments: Floats, chosen: int, seed: int, room: int) -> Image:
        """A grid of patterns in reading order. The chosen one has a frame."""
        cell, rng = room // GRID, np.random.default_rng(seed)
        edge = max(cell // 16, 1)
        patterns = two_tone_noise((GRID * GRID, cell, cell), rng) * increments[:, None, None]
        cells = self._shown(patterns, rng)
        border = np.pad(np.zeros((cell - 2 * edge,) * 2, dtype=bool), edge, constant_values=True)
        cells[:, border] = self.code - self.code // 12
        cells[chosen, border] = 0
        return cells.reshape(GRID, GRID, cell, cell, 3).swapaxes(1, 2).reshape(GRID * cell, GRID * cell, 3)

    def intervals(self, increment: float, which: int, seed: int, room: int) -> list[Frame]:
        """Interval number `which` has the pattern. Its mean is the pedestal's, or it would flash."""
        rng = np.random.default_rng(seed)
        pattern = (two_tone_noise((room, room), rng) - 0.5) * increment
        blank = self._shown(0 * pattern, rng)
        first, second = (self._shown(pattern * (number == which), rng) for number in (1, 2))
        return [
            Frame(blank, INTERVAL),
            Frame(first, INTERVAL, "1", beep=True),
            Frame(blank, INTERVAL),
            Frame(second, INTERVAL, "2", beep=True),
            Frame(blank, caption="1 or 2?"),
        ]
