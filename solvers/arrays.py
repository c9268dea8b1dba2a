"""Names for the array types. Colour components always lie on the last axis."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

Code = tuple[int, int, int]
Triple = tuple[float, float, float]


def as_code(values: Floats | Ints | list[int]) -> Code:
    red, green, blue = (round(float(value)) for value in values)
    return red, green, blue


def as_triple(values: Floats | list[float]) -> Triple:
    first, second, third = (float(value) for value in values)
    return first, second, third


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
