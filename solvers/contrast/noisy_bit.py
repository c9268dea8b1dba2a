"""The noisy-bit method: Allard & Faubert (2008), Behavior Research Methods 40, 735-743.

The paper takes a display that is already linear. Here each pixel takes one of the two neighbouring codes
with odds that go by luminance, so the mean is exact on an uncorrected display.
"""

from itertools import product

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.levels import LuminanceTable, check_range, rising
from photopic.solvers.contrast.noise import Bytes, high_pass_noise, white_noise
from photopic.solvers.contrast.rounding import Rounder, Unsigned, uniform
from photopic.solvers.errors import unknown_name

CHANNEL_NOISES = ("same", "independent", "green-inverted")
NOISES = {"white": white_noise, "high-pass": high_pass_noise}
CHUNK = 2**17  # pixels: the arrays in between then stay in the processor's cache
CORNERS = np.array(list(product((0, 1), repeat=3)))
SUBSTEPS = 32


def _corner_odds(p: Floats, channels: str) -> Floats:
    """(p, corner): the odds of each mix of lower and upper codes, when each channel goes up with odds p."""
    if channels == "independent":
        return np.asarray(np.where(CORNERS, p[:, None, None], 1 - p[:, None, None]).prod(axis=-1))
    odds = np.zeros((len(p), 2, 2, 2))
    odds[:, 0, 0, 0], odds[:, 1, 1, 1] = np.maximum(1 - 2 * p, 0), np.maximum(2 * p - 1, 0)
    odds[:, 1, 0, 1] = odds[:, 0, 1, 0] = np.minimum(p, 1 - p)
    return odds.reshape(len(p), -1)


def _mixed_means(
    fit: Characterisation, table: LuminanceTable, top: int, channels: str
) -> tuple[Floats, Floats]:
    """Mean luminances and their positions in the table. Unless the channels add up, they lie on a curve."""
    corners = np.where(CORNERS, table.codes[1:, None], table.codes[:-1, None])
    p = np.arange(SUBSTEPS) / SUBSTEPS
    means = np.append(fit.luminance(corners / top) @ _corner_odds(p, channels).T, table.luminance[-1])
    keep = rising(means)
    return means[keep], np.flatnonzero(keep) / SUBSTEPS


def _as_grey(codes: Unsigned, grey: Unsigned) -> None:
    """Two 8-bit pixels a, b are the words aa, ab and bb: half as many scattered writes."""
    words, pairs = codes.reshape(-1, 6).view("<u2"), grey.astype(np.uint8).view("<u2")
    words[:, 0], words[:, 1], words[:, 2] = (pairs & 255) * 257, pairs, (pairs >> 8) * 257


class NoisyBit:
    """Dithers between the neighbours in a table."""

    def __init__(
        self, fit: Characterisation, table: LuminanceTable, top: int, channels: str = "same"
    ) -> None:
        if channels not in CHANNEL_NOISES:
            raise unknown_name("noise for the channels", channels, CHANNEL_NOISES)
        self._table, self._channels = table, channels
        self._columns = table.codes.T.astype(np.min_scalar_type(top), order="C")
        self._plain = bool((table.codes == np.arange(len(table))[:, None]).all())
        if channels == "same":
            self._rounder = Rounder(table.luminance, np.arange(len(table), dtype=float))
        else:
            self._rounder = Rounder(*_mixed_means(fit, table, top, channels))

    def __call__(self, Y: Floats, rng: np.random.Generator, noise: str = "white") -> Unsigned:
        if noise not in NOISES:
            raise unknown_name("noise", noise, NOISES)
        codes = np.empty((Y.size, 3), dtype=self._columns.dtype)
        flat, first = Y.ravel(), NOISES[noise](Y.shape, rng).ravel()
        if self._channels == "same":
            layers = [(first, [0, 1, 2])]
        elif self._channels == "green-inverted":
            layers = [(first, [0, 2]), (~first, [1])]
        else:
            layers = [(first, [0]), *((NOISES[noise](Y.shape, rng).ravel(), [i]) for i in (1, 2))]
        for coarse, channels in layers:
            self._fill(codes, channels, flat, coarse, rng.random())
        return codes.reshape(*Y.shape, 3)

    def _fill(self, codes: Unsigned, channels: list[int], Y: Floats, noise: Bytes, phase: float) -> None:
        left = [np.empty(0, dtype=np.int64)]
        for start in range(0, len(Y), CHUNK):
            part = slice(start, start + CHUNK)
            rows, unsure = self._rounder.quickly(Y[part], noise[part])
            left.append(unsure + start)
            self._write(codes[part], channels, rows)
        pixels = np.concatenate(left)
        check_range(self._table, Y[pixels])
        exact = self._rounder.exactly(Y[pixels], uniform(noise[pixels], pixels, phase))
        for channel in channels:
            codes[:, channel][pixels] = self._columns[channel][exact]

    def _write(self, codes: Unsigned, channels: list[int], rows: Unsigned) -> None:
        if self._plain and len(channels) == 3 and codes.itemsize == 1 and len(codes) % 2 == 0:
            _as_grey(codes, rows)
        elif self._plain:
            for channel in channels:
                codes[:, channel] = rows
        else:
            places = rows.astype(np.intp)
            for channel in channels:
                codes[:, channel] = self._columns[channel].take(places, mode="clip")
