"""Gamma tables that give another response than a straight line."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.ambient import Viewing, ambient_remap, ambient_remap_inverse
from photopic.solvers.errors import InputError, unknown_name

TARGETS = ("linear", "power", "srgb", "gsdf", "ambient", "ambient-inverse")
TARGET_HELP = (
    "The response behind the table: linear, power:GAMMA, srgb, gsdf (DICOM), "
    "or ambient[:PEDESTAL] and ambient-inverse[:PEDESTAL], which make up for room light in grey stimuli."
)

# DICOM PS3.14: log10 of luminance is a ratio of polynomials in the natural logarithm of the JND index.
GSDF_NUMERATOR = (-1.3011877, 8.0242636e-2, 1.3646699e-1, -2.5468404e-2, 1.3635334e-3)
GSDF_DENOMINATOR = (1, -2.5840191e-2, -1.0320229e-1, 2.8745620e-2, -3.1978977e-3, 1.2992634e-4)
LAST_JND = 1023


def gsdf(index: ArrayLike) -> Floats:
    """Luminance in cd/m² at a JND index from 1 to 1023: the Grayscale Standard Display Function.

    >>> round(float(gsdf(512)), 3)
    130.065
    """
    u = np.log(np.asarray(index, dtype=float))
    return np.asarray(10 ** (polyval(u, GSDF_NUMERATOR) / polyval(u, GSDF_DENOMINATOR)))


def gsdf_index(luminance: ArrayLike) -> Floats:
    """The inverse of `gsdf`, held to its range. The standard's own is a separate fit, up to 0.09 off."""
    indices = np.geomspace(1, LAST_JND, 20_000)
    return np.asarray(np.interp(np.asarray(luminance, dtype=float), gsdf(indices), indices))


def srgb(x: Floats) -> Floats:
    """Relative luminance for an encoded value, both 0..1: IEC 61966-2-1."""
    return np.where(x <= 0.04045, x / 12.92, ((x + 0.055) / 1.055) ** 2.4)


def _gsdf_shares(x: Floats, black: float, white: float, viewing: Viewing) -> Floats:
    """Equal steps of the JND index, for the light that reaches the eye."""
    if viewing.relative:
        raise InputError("The GSDF needs cd/m², and this calibration is relative. Measure with a meter.")
    darkest, brightest = np.add([black, white], viewing.room_light or 0.0)
    if not gsdf(1) < brightest <= gsdf(LAST_JND):
        raise InputError(
            f"The GSDF spans 0.05 to 3993 cd/m², and white is {brightest:.4g} with the room light. "
            "Check the room light, or set the display's brightness within that span."
        )
    first, last = gsdf_index([darkest, brightest])
    return np.asarray((gsdf(first + x * (last - first)) - darkest) / (brightest - darkest))


def reflected_share(fit: Characterisation, viewing: Viewing) -> float:
    """The room light as a share of the display's range."""
    if viewing.room_light is None:
        raise InputError(
            "The room light is not known. Measure it with `photopic room-light`, or give its luminance."
        )
    return viewing.room_light / (fit.white - float(fit.black[1]))


def _parse(target: str) -> tuple[str, float | None]:
    name, colon, text = str(target).lower().partition(":")
    if name not in TARGETS:
        raise unknown_name("target", name, TARGETS, {"power": "gamma", "gsdf": "dicom"})
    if name != "power" and not colon:
        return name, None
    if name in ("linear", "srgb", "gsdf"):
        raise InputError(f"The target {name} takes no number. Write it without '{colon}{text}'.")
    try:
        if 0 < float(text) <= 10:
            return name, float(text)
    except ValueError:
        pass
    example = "an exponent up to 10, as in power:2.2" if name == "power" else f"a pedestal, as in {name}:0.3"
    raise InputError(f"The target '{target}' needs {example}.")


def target_table(fit: Characterisation, size: int, axis: str, target: str, viewing: Viewing) -> Floats:
    """Row i is the drive that gives the target's light for the input i / (size - 1)."""
    linear = fit.gamma_table(size, axis)  # which also checks the size and the axis
    name, number = _parse(target)
    x = np.linspace(0.0, 1.0, size)
    if name == "linear":
        return linear
    if name == "gsdf":
        wanted = _gsdf_shares(x, float(fit.black[1]), fit.white, viewing)
    elif name.startswith("ambient"):
        remap = ambient_remap if name == "ambient" else ambient_remap_inverse
        wanted = remap(x, number or viewing.pedestal, reflected_share(fit, viewing))
    else:
        wanted = x**number if number else srgb(x)
    return np.column_stack([curve.inverse(wanted) for curve in fit.table_curves(axis)])
