"""The contrast sensitivity of a standard observer: Barten (2003), Proc. SPIE 5294, 231-238.

Sensitivity is 1 / the Michelson contrast of a grating at threshold. `u` is in cycles per degree, `L` in
cd/m², and `X0`, in degrees, is the square root of the stimulus's area.
"""

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.contrast.checks import finite, positive
from photopic.solvers.errors import InputError, unknown_name

K = 3.0  # the signal-to-noise ratio at threshold
INTEGRATION_TIME = 0.1  # s
SIGMA_0, C_AB = 0.5, 0.08  # the eye's blur: arc min, and arc min for each mm of pupil
X_MAX, N_MAX = 12.0, 15.0  # the most that the eye integrates over: degrees, and cycles
PHOTONS = 0.03 * 1.2e6  # quantum efficiency × photons / (s deg² Td)
NEURAL_NOISE = 3e-8  # s deg²
U_0 = 7.0  # cycles per degree, at which lateral inhibition ceases


def _oblique(orientation: ArrayLike) -> Floats:
    """Eq. 12: on the diagonals the eye integrates over half as many cycles."""
    return np.asarray(1 + 3 * np.sin(2 * np.radians(orientation)) ** 2)


def practical_csf(u: Floats, L: Floats, X0: Floats, orientation: ArrayLike = 0) -> Floats:
    """Eq. 11 and 12."""
    optics = np.exp(-0.0016 * u**2 * (1 + 100 / L) ** 0.08)
    area = 1 + 144 / X0**2 + 0.64 * _oblique(orientation) * u**2
    return np.asarray(5200 * optics / np.sqrt(area * (63 / L**0.83 - 1 / np.expm1(-0.02 * u**2))))


def physical_csf(u: Floats, L: Floats, X0: Floats, orientation: ArrayLike = 0, noise: float = 0.0) -> Floats:
    """Eq. 2 to 5. `noise` is the spectral density, in s deg², of white noise in the stimulus."""
    pupil = 5 - 3 * np.tanh(0.4 * np.log10(L))  # mm
    trolands = np.pi * pupil**2 / 4 * L
    sigma = np.hypot(SIGMA_0, C_AB * pupil) / 60
    optics = np.exp(-2 * np.pi**2 * sigma**2 * u**2)
    area = 1 / X0**2 + 1 / X_MAX**2 + _oblique(orientation) * u**2 / N_MAX**2
    internal = 1 / (PHOTONS * trolands) - NEURAL_NOISE / np.expm1(-((u / U_0) ** 2))
    # Two eyes halve their own noise, but both see the same noise on the screen.
    density = internal + 2 * optics**2 * noise
    return np.asarray(optics / K / np.sqrt(2 / INTEGRATION_TIME * area * density))


def surround_factor(surround: Floats, L: Floats, X0: Floats) -> Floats:
    """Eq. 13: what a surround of another luminance, in cd/m², leaves of the sensitivity."""
    shift = np.log(1 + 144 / X0**2) / 4
    return np.asarray(np.exp(-((np.log(surround / L) + shift) ** 2 - shift**2) / (2 * np.log(32) ** 2)))


def csf(
    cycles_per_degree: ArrayLike,
    luminance: ArrayLike,
    field_degrees: ArrayLike,
    orientation_degrees: ArrayLike = 0,
    surround: ArrayLike | None = None,
    *,
    monocular: bool = False,
    model: str = "practical",
) -> Floats:
    """Contrast sensitivity, 1 / Michelson contrast at threshold, after Barten (2003). Arguments broadcast.

    Args:
        cycles_per_degree: The grating's spatial frequency.
        luminance: Its mean, in cd/m².
        field_degrees: The square root of its area.
        orientation_degrees: 0 is vertical.
        surround: The luminance around it in cd/m², if that is not the mean.
        monocular: Whether it is seen with one eye, which divides the sensitivity by √2.
        model: "practical" (Eq. 12) or "physical" (Eq. 2).

    Raises:
        ValueError: If the frequency is negative, or a luminance or the field size is not positive.

    Examples:
        >>> round(float(csf(4, 100, 10)), 1)
        633.7
    """
    models = {"practical": practical_csf, "physical": physical_csf}
    if model not in models:
        raise unknown_name("model", model, models)
    u = finite("spatial frequency", cycles_per_degree)
    if (u < 0).any():
        raise InputError(f"The spatial frequency must be 0 or more, not {u.min():g}.")
    L, X0 = positive("luminance", luminance), positive("field size", field_degrees)
    with np.errstate(divide="ignore"):  # lateral inhibition leaves nothing of a uniform field
        found = models[model](u, L, X0, finite("orientation", orientation_degrees))
    if surround is not None:
        found = found * surround_factor(positive("surround's luminance", surround), L, X0)
    sensitivity: Floats = found / (np.sqrt(2) if monocular else 1)
    return sensitivity
