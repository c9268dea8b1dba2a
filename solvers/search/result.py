"""A colour that is asked for, and what its search found."""

from dataclasses import dataclass

from photopic.solvers.arrays import Code, Triple


@dataclass(frozen=True)
class Target:
    name: str
    values: Triple
    space: str = "xyY"  # or XYZ, Lab, Luv, cones (L, M, S contrasts) or DKL (luminance, L-M, S)


@dataclass(frozen=True)
class SearchResult:
    """What the search for one colour found.

    Attributes:
        name: The target's.
        target: The x, y and Y that were asked for, with Y in cd/m².
        method: The search method.
        code: R, G and B, to be shown through no gamma table.
        measured: x, y and Y: the mean of that code's readings.
        error: The length of the vector of percent errors in x, y and Y.
        readings: How many the search took.
        outcome: "reached", "closest" or "out-of-gamut".
    """

    name: str
    target: Triple
    method: str
    code: Code
    measured: Triple
    error: float
    readings: int
    outcome: str
