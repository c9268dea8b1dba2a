"""Contrast finer than the display's codes."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from photopic.measure.display_tests.result import dither_doubt
from photopic.measure.record.model import Record
from photopic.measure.results.viewing import with_room_light
from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast import advice
from photopic.solvers.contrast.ambient import Viewing, remap_image
from photopic.solvers.contrast.bit_stealing import bit_stealing_table, near_grey_doubt
from photopic.solvers.contrast.checks import shares
from photopic.solvers.contrast.levels import LuminanceTable, grey_table
from photopic.solvers.contrast.noisy_bit import NoisyBit
from photopic.solvers.contrast.rounding import Unsigned
from photopic.solvers.contrast.targets import reflected_share, target_table
from photopic.solvers.errors import InputError

MOST_BITS = 16


class ContrastMethods:
    """Luminances are in cd/m², or shares of white if the calibration is relative."""

    _record: Record

    def __init__(self, fit: Characterisation, bits: int, viewing: Viewing | None = None) -> None:
        self._fit = fit
        self._bits = bits
        self._viewing = viewing or Viewing()
        self._dithers: dict[tuple[int, str, bool], NoisyBit] = {}

    def noisy_bit(
        self,
        Y: ArrayLike,
        rng: np.random.Generator | int | None = None,
        *,
        channels: str = "same",
        noise: str = "white",
        bits: int | None = None,
        bit_stealing: bool = False,
    ) -> Unsigned:
        """Codes (h, w, 3) whose mean luminance is the image Y (h, w). Show them through no gamma table.

        A generator gives fresh noise at each call (dynamic), and a seed the same noise (static).
        `channels` is "same", "independent" or "green-inverted", and `noise` is "white" or "high-pass".
        Fewer `bits` than the display's use only every 2nd, 4th, ... code; more give a deeper display's codes.
        """
        try:
            image, generator = np.asarray(Y, dtype=float), np.random.default_rng(rng)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"Give an array of luminances, and a numpy generator or a seed: {error}"
            ) from None
        key = (self._bits if bits is None else bits, channels, bit_stealing)
        if key not in self._dithers:
            self._dithers[key] = self._dither(*key)
            if bit_stealing or channels != "same" or not self._fit.knows_steps(2**self._bits - 1):
                self._warn_of_doubt()
            self._warn_of_failed_tests()
        return self._dithers[key](image, generator, noise)

    def _dither(self, bits: int, channels: str, bit_stealing: bool) -> NoisyBit:
        if not isinstance(bits, int | np.integer) or not 1 <= bits <= MOST_BITS:
            raise InputError(f"The bits must be a whole number from 1 to {MOST_BITS}, not {bits}.")
        top = 2 ** max(int(bits), self._bits) - 1
        if not bit_stealing:
            return NoisyBit(
                self._fit, grey_table(self._fit, top, 2 ** max(self._bits - bits, 0)), top, channels
            )
        if bits != self._bits or channels != "same":
            raise InputError("Bit-stealing sets each channel's code itself. Leave `bits` and `channels` out.")
        return NoisyBit(self._fit, bit_stealing_table(self._fit, top), top)

    def bit_stealing_table(self, method: str = "display", hue_error: float | None = None) -> LuminanceTable:
        """Greys and near-greys: `.codes` (n, 3), their `.luminance`, and `.lookup(contrast, background)`.

        The method "display" takes those within `hue_error` (0.003 in u'v' by default) of grey.
        The method "paper" takes the nine increments of To et al. (2013).
        """
        self._warn_of_doubt()
        return bit_stealing_table(self._fit, 2**self._bits - 1, method, hue_error)

    def _warn_of_failed_tests(self) -> None:
        if hasattr(self, "_record") and (doubt := dither_doubt(self._record)):
            warnings.warn(doubt, stacklevel=3)

    def _warn_of_doubt(self) -> None:
        if doubt := near_grey_doubt(self._fit, 2**self._bits - 1):
            warnings.warn(doubt, stacklevel=3)

    def advise(
        self,
        luminance: float,
        cycles_per_degree: float,
        field_degrees: float,
        pixels_per_degree: float,
        *,
        orientation_degrees: float = 0.0,
        surround: float | None = None,
        monocular: bool = False,
        white: float | None = None,
    ) -> advice.Advice:
        """Which methods are fine enough to measure the threshold of a grating of this mean luminance.

        A relative calibration needs `white`, an estimate of the display's white in cd/m².
        """
        grating = advice.Grating(
            luminance, cycles_per_degree, field_degrees, orientation_degrees, surround, monocular
        )
        self._warn_of_failed_tests()
        return advice.advise(self._fit, self._bits, self._viewing.relative, grating, pixels_per_degree, white)

    def remap_image(
        self,
        rgb: ArrayLike,
        room_light: float | None = None,
        pedestal: float | None = None,
        inverse: bool = False,
    ) -> Floats:
        """Make up for room light in an image of linear RGB (..., 3) on 0..1, changing its luminance alone.

        The room light and the pedestal are by default those that `photopic room-light` stored.
        """
        image = shares("linear RGB", rgb)
        if image.shape[-1:] != (3,):
            raise InputError(f"R, G and B must lie on the last axis, but the shape is {image.shape}.")
        if not self._fit.has_channels:
            raise InputError("Only grey was calibrated. For a grey image use `photopic.ambient_remap`.")
        seen = with_room_light(self._viewing, room_light)
        weights = np.array([curve.span for curve in self._fit.curves])
        chosen = seen.pedestal if pedestal is None else pedestal
        return remap_image(image, weights, chosen, reflected_share(self._fit, seen), inverse)

    def _target_table(self, size: int, axis: str, target: str, room_light: float | None) -> Floats:
        return target_table(self._fit, size, axis, target, with_room_light(self._viewing, room_light))
