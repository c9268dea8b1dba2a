"""Making up for room light that the screen reflects: Devlin, Chalmers & Reinhard (2006), ACM TAP 3, 429-452.

Luminances are shares of the display's range, 0..1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.contrast.checks import shares
from photopic.solvers.errors import InputError

USUAL_PEDESTAL = 0.2


@dataclass(frozen=True)
class Viewing:
    """What a record knows beside its fit."""

    relative: bool = False  # luminance is a share of white, not cd/m²
    room_light: float | None = None  # reflected by the screen, in the record's units
    pedestal: float = USUAL_PEDESTAL


def reflected_from_thresholds(background: float, dark: float, lit: float) -> float:
    """Section 4: by Weber's law, the light that raises a threshold from `dark` to `lit` on a background.

    >>> reflected_from_thresholds(0.2, 0.004, 0.005)
    0.05
    """
    return background * (lit / dark - 1)


def why_no_remap(pedestal: float, reflected: float) -> str | None:
    if not 0 < pedestal < 1:
        return f"The pedestal must lie between 0 and 1, not at {pedestal:g}."
    if not reflected >= 0:
        return f"The reflected light must be 0 or more, not {reflected:.3g}. With none, no remap is needed."
    if reflected >= pedestal:
        higher = f"Choose a pedestal above {reflected:.3g}, or dim" if reflected < 1 else "Dim"
        return (
            f"The reflected light ({reflected:.3g} of the display's range) is no less than the pedestal "
            f"({pedestal:g}), so the screen would have to go darker than black to make up for it. "
            f"{higher} the room."
        )
    return None


def _checked(x: ArrayLike, pedestal: float, reflected: float) -> Floats:
    if reason := why_no_remap(pedestal, reflected):
        raise InputError(reason)
    return shares("luminance", x)


def _schlick(x: Floats, p: float) -> Floats:
    """Eq. 1. Its inverse is the same function with 1 / p."""
    return p * x / ((p - 1) * x + 1)


def _bend(x: Floats, knee: float, moved: float) -> Floats:
    """Takes 0, `knee` and 1 to 0, `moved` and 1, with a slope of 1 at the knee."""
    below = _schlick(np.minimum(x / knee, 1), moved / knee)
    above = _schlick(np.maximum(x - knee, 0) / (1 - knee), (1 - knee) / (1 - moved))
    return np.minimum(moved * below + (1 - moved) * above, 1)


def ambient_remap(x: ArrayLike, pedestal: float, reflected: float) -> Floats:
    """The luminance to show so that, with `reflected` added, contrast around `pedestal` is that of `x`.

    Devlin et al. (2006), section 4.1.

    Args:
        x: Linear luminances, as shares of the display's range on 0..1.
        pedestal: The luminance at which contrast is kept, on the same scale.
        reflected: The room light that the screen reflects, on the same scale.

    Raises:
        ValueError: Unless x is on 0..1, and 0 <= reflected < pedestal < 1.

    Examples:
        >>> ambient_remap([0.0, 0.2, 1.0], pedestal=0.2, reflected=0.05).round(6).tolist()
        [0.0, 0.15, 1.0]
    """
    return _bend(_checked(x, pedestal, reflected), pedestal, pedestal - reflected)


def ambient_remap_inverse(x: ArrayLike, pedestal: float, reflected: float) -> Floats:
    """Undo `ambient_remap`, to show in the dark a picture that was made in a lit room (section 4.2).

    Args:
        x: Linear luminances, as shares of the display's range on 0..1.
        pedestal: The luminance at which contrast is kept, on the same scale.
        reflected: The room light that the screen reflects, on the same scale.

    Raises:
        ValueError: Unless x is on 0..1, and 0 <= reflected < pedestal < 1.
    """
    return _bend(_checked(x, pedestal, reflected), pedestal - reflected, pedestal)


def remap_image(rgb: Floats, weights: Floats, pedestal: float, reflected: float, inverse: bool) -> Floats:
    """Section 4.3: scale linear RGB so that its luminance is remapped and its chromaticity kept.

    A colour that the inverse would lift out of the gamut stops at its edge.
    """
    Y = np.minimum(rgb @ weights / weights.sum(), 1)
    remapped = (ambient_remap_inverse if inverse else ambient_remap)(Y, pedestal, reflected)
    scaled = rgb * (remapped / np.where(Y > 0, Y, 1))[..., None]
    return np.asarray(scaled / np.maximum(scaled.max(axis=-1, keepdims=True), 1))
