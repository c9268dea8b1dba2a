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
        """Dither a grey image so that its mean luminance is exact (Allard & Faubert 2008).

        The first call with each set of options builds tables, so make it before the first trial. It warns
        if a display test or uneven steps put the result in doubt.

        Args:
            Y: Luminances in cd/m², with shape (height, width).
            rng: A generator gives fresh noise at each call (dynamic), and a whole number the same (static).
            channels: "same" keeps every pixel grey. "independent" and "green-inverted" have about 0.7 and
                0.4 times the noise in luminance, for a little noise in hue.
            noise: "white", or "high-pass" for a 128 × 128 blue-noise tile that is shifted for each frame.
            bits: The depth of the codes, by default the record's. Fewer imitate a coarser display: 5 on an
                8-bit record uses every 8th code, up to 248. More give a deeper display's codes, from the
                same curves.
            bit_stealing: Whether to dither between neighbours in the bit-stealing table. Leave `bits` and
                `channels` out then.

        Returns:
            Codes with shape (height, width, 3). Show them unscaled, through no gamma table.

        Raises:
            ValueError: If a luminance is outside the display's range. Nothing is clipped.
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
        """List the greys and near-greys in order of luminance.

        It warns if the channels do not add up, or if the display's uneven steps were not all measured.

        Args:
            method: "display" chooses entries from this display's own channels, at least a twentieth of a
                grey step apart. By eye, those whose channels differ by two codes need a tenth. "paper"
                takes the nine increments of To et al. (2013), sorted by luminance.
            hue_error: For "display", how far an entry may lie from grey in u'v'; by default 0.003. Where
                colour was not measured it assumes sRGB's primaries, and below about 2 cd/m² it is only as
                good as the meter's chromaticity.

        Raises:
            ValueError: If the method is unknown, or only grey was calibrated.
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
        """Say which methods are fine enough to measure the contrast threshold of a grating.

        Args:
            luminance: The grating's mean in cd/m², or as a share of white if the calibration is relative.
            cycles_per_degree: Its spatial frequency.
            field_degrees: The square root of its area.
            pixels_per_degree: The screen's resolution at the viewing distance.
            orientation_degrees: 0 is vertical.
            surround: The luminance around the grating, if it is not the mean.
            monocular: Whether it is seen with one eye.
            white: For a relative calibration, an estimate of the display's white in cd/m².

        Raises:
            ValueError: If the display cannot draw the grating, nobody could see it, or `white` is missing
                or not needed.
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
        """Make up for reflected room light in an image, changing its luminance alone (Devlin et al. 2006).

        Args:
            rgb: Linear RGB on 0..1, with shape (..., 3).
            room_light: The luminance that the screen reflects; by default what `photopic room-light` stored.
            pedestal: The grey, on 0..1, at which contrast is kept; by default the stored one.
            inverse: Whether to prepare for the dark a picture that was made in the light.

        Returns:
            Linear RGB of the same shape, to be shown through the gamma table.

        Raises:
            ValueError: If the room light is unknown or no less than the pedestal, or only grey was
                calibrated.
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
