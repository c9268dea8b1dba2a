"""Checks of the numbers that an experiment hands in."""

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError


def finite(name: str, values: ArrayLike) -> Floats:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be given in numbers, not as {values!r}.") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"The {name} must be finite, but holds NaN or infinity.")
    return numbers


def positive(name: str, values: ArrayLike) -> Floats:
    numbers = finite(name, values)
    if (numbers <= 0).any():
        raise InputError(f"The {name} must be above 0, not {numbers.min():g}.")
    return numbers


def shares(name: str, values: ArrayLike) -> Floats:
    numbers = finite(name, values)
    if numbers.size and (numbers.min() < 0 or numbers.max() > 1):
        raise InputError(
            f"The {name} must lie in 0..1, but spans {numbers.min():g} to {numbers.max():g}. "
            "Give it as a share of the display's range."
        )
    return numbers
