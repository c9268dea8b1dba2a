"""Whether a display's steps are fine enough to measure a contrast threshold."""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.bit_stealing import bit_stealing_helps, bit_stealing_table, near_grey_doubt
from photopic.solvers.contrast.checks import positive
from photopic.solvers.contrast.csf import INTEGRATION_TIME, csf, physical_csf, practical_csf
from photopic.solvers.contrast.levels import check_range, grey_table, step_at
from photopic.solvers.contrast.noise import TILE, high_pass_tile
from photopic.solvers.errors import InputError

# With this many steps up to threshold, rounding moves a contrast there by at most 0.06 log unit.
ENOUGH_STEPS = 4.0
NEARBY = 0.03  # of the range
MOST_ELEVATION = 0.05  # of the threshold, by the dither's noise
# Allard & Faubert (2008), experiment 2: the keener of two observers just saw static uniform noise that
# spanned 5.9 linear codes around code 128, at 47 cd/m² and 64 pixels a degree, in a disc 2° across.
JUST_SEEN = {"rms": 5.9 / 12**0.5 / 128, "L": 47.0, "pixels_per_degree": 64.0}
JUST_SEEN_FIELD = 2.0


@dataclass(frozen=True)
class Grating:
    luminance: float  # the mean, in the calibration's units
    cycles_per_degree: float
    field_degrees: float
    orientation_degrees: float = 0.0
    surround: float | None = None
    monocular: bool = False


@dataclass(frozen=True)
class Advice:
    """Contrasts are Michelson. Noise is that of static noisy-bit at its worst, halfway between two codes.

    Attributes:
        threshold: The standard observer's, from Barten's practical formula.
        smallest: The contrast of one step of "plain codes", "10 bits" and "bit-stealing". On an uneven
            display it is the largest step nearby, and 10 bits are left out.
        enough: For each of those, whether four steps lie below threshold. For "noisy-bit", whether its
            noise raises the threshold by at most 5 %.
        threshold_elevation: That rise as a share, from Barten's physical model with the dither as external
            noise.
        noise_visibility: The CSF-weighted contrast of "white" and "high-pass" noise, where 1 is what the
            keener of Allard & Faubert's two observers just saw.
    """

    threshold: float
    smallest: dict[str, float]
    enough: dict[str, bool]
    threshold_elevation: float
    noise_visibility: dict[str, float]


def pixels_per_degree(distance_cm: float, pitch_mm: float) -> float:
    """At the middle of the screen.

    >>> round(pixels_per_degree(114, 320 / 1024))
    64
    """
    return float(10 * distance_cm * np.radians(1) / pitch_mm)


def _seen_noise(rms: float, L: float, pixels_per_degree: float, spectrum: Floats | float = 1.0) -> float:
    """RMS contrast weighted by the CSF. `spectrum` is power on the tile's grid, with a mean of 1."""
    axis = np.fft.fftfreq(TILE, 1 / pixels_per_degree)
    u = np.maximum(np.hypot(axis[:, None], axis), 1e-6)
    sensitivity = practical_csf(u, np.asarray(L), np.asarray(JUST_SEEN_FIELD))
    return rms * float(np.sqrt(np.mean(spectrum * sensitivity**2)))


def noise_visibility(rms: float, L: float, pixels_per_degree: float) -> dict[str, float]:
    """Static noise of an RMS contrast, as a multiple of what the paper's keener observer just saw."""
    power = np.abs(np.fft.fft2(np.where(high_pass_tile() < 128, 1.0, -1.0))) ** 2
    spectra: dict[str, Floats | float] = {"white": 1.0, "high-pass": power / power.mean()}
    limit = _seen_noise(**JUST_SEEN)
    return {name: _seen_noise(rms, L, pixels_per_degree, shape) / limit for name, shape in spectra.items()}


def threshold_elevation(rms: float, u: float, L: float, field: float, pixels_per_degree: float) -> float:
    """By Barten's physical model. Static noise lasts for all of the eye's integration time."""
    conditions = np.asarray(u), np.asarray(L), np.asarray(field)
    density = rms**2 * INTEGRATION_TIME / pixels_per_degree**2
    return float(physical_csf(*conditions) / physical_csf(*conditions, noise=density) - 1)


def smallest_contrasts(fit: Characterisation, bits: int, luminance: float) -> dict[str, float]:
    """The Michelson contrast of one step around a luminance, by each method that the calibration allows."""
    top = 2**bits - 1
    greys = grey_table(fit, top)
    check_range(greys, np.array([luminance]))
    # On an uneven display a stimulus may need any of the steps nearby.
    reach = NEARBY * (fit.white - float(fit.black[1])) * fit.uneven
    steps = {"plain codes": step_at(greys, luminance, reach)}
    if not fit.knows_steps(top):
        steps["plain codes"] *= 2  # a code may be skipped
    if bits < 10 and not fit.uneven:
        steps["10 bits"] = step_at(grey_table(fit, 1023), luminance)
    if bit_stealing_helps(fit, top) and not near_grey_doubt(fit, top):
        # Its steps are uneven, and a stimulus may need any of those nearby.
        steps["bit-stealing"] = step_at(bit_stealing_table(fit, top), luminance, steps["plain codes"] / 2)
    return {name: step / (2 * luminance) for name, step in steps.items()}


def _candelas(fit: Characterisation, relative: bool, luminance: float, white: float | None) -> float:
    """The cd/m² in one of the calibration's units."""
    if not relative:
        if white is not None:
            raise InputError("This calibration is in cd/m² already. Leave `white` out.")
        return 1.0
    if white is None:
        raise InputError(
            "The eye's threshold depends on cd/m², and this calibration is relative. "
            "Give `white`, the display's white in cd/m²; the maker's figure will do."
        )
    if luminance > 1:
        raise InputError(
            f"This calibration is relative, so give the luminance as a share of white, such as 0.5, "
            f"and not as {luminance:g}."
        )
    return float(positive("luminance of white", white)) / fit.white


def advise(
    fit: Characterisation, bits: int, relative: bool, grating: Grating, resolution: float, white: float | None
) -> Advice:
    """`resolution` is in pixels a degree. A relative calibration needs `white`, in cd/m²."""
    luminance = float(positive("luminance", grating.luminance))
    u = float(positive("spatial frequency", grating.cycles_per_degree))
    field = float(positive("field size", grating.field_degrees))
    resolution = float(positive("pixels per degree", resolution))
    candelas = _candelas(fit, relative, luminance, white)
    if u > resolution / 2:
        raise InputError(
            f"At {resolution:.3g} pixels a degree the screen cannot draw {u:g} cycles a degree. "
            "Sit farther away, or lower the frequency."
        )
    L = luminance * candelas
    surround = None if grating.surround is None else grating.surround * candelas
    sensitivity = float(csf(u, L, field, grating.orientation_degrees, surround, monocular=grating.monocular))
    if sensitivity < 1:
        raise InputError("A standard observer cannot see this grating at any contrast. Check its numbers.")
    smallest = smallest_contrasts(fit, bits, luminance)
    rms = smallest["plain codes"]  # half a step, either way
    elevation = threshold_elevation(rms, u, L, field, resolution)
    enough = {name: ENOUGH_STEPS * step * sensitivity <= 1 for name, step in smallest.items()}
    for name in ["10 bits"] * (bits < 10) + ["bit-stealing"]:
        enough.setdefault(name, False)  # where the calibration does not allow it
    enough["noisy-bit"] = elevation <= MOST_ELEVATION
    return Advice(1 / sensitivity, smallest, enough, elevation, noise_visibility(rms, L, resolution))
