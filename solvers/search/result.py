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
    name: str
    target: Triple  # xyY
    method: str
    code: Code
    measured: Triple  # xyY: the mean of the code's readings
    error: float  # of `measured`, in the paper's measure
    readings: int
    outcome: str  # reached, closest or out-of-gamut
