"""Brightness matches against alternating lines, and the power law through them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.contrast.checks import finite, positive, shares
from photopic.solvers.errors import InputError

GAMMAS = (0.05, 20.0)


@dataclass(frozen=True)
class CodeRange:
    """The codes between which the display rises. Their relative luminances are 0 and 1."""

    low: int
    top: int

    def drive(self, codes: ArrayLike) -> Floats:
        return np.asarray(np.clip((np.asarray(codes) - self.low) / (self.top - self.low), 0, 1))


@dataclass(frozen=True)
class Match:
    """`code` looked as bright as lines of `darker` and `brighter`, so its luminance is midway."""

    share: Fraction  # its relative luminance, if this match and those before it were right
    darker: int
    brighter: int
    code: int
    adjusted: bool = True  # or left where the dial started


def parents(share: Fraction) -> tuple[Fraction, Fraction]:
    """The relative luminances of the lines that mix to a share.

    >>> [str(parent) for parent in parents(Fraction(3, 8))]
    ['1/4', '1/2']
    """
    half = Fraction(1, share.denominator)
    return share - half, share + half


def squared_error(gamma: ArrayLike, drive: Floats, luminances: Floats) -> Floats:
    """To et al. (2013), Eq. 4, for each gamma."""
    return np.asarray(((drive ** np.asarray(gamma)[..., None] - luminances) ** 2).sum(axis=-1))


def _best_gamma(drive: Floats, luminances: Floats) -> float:
    """One of the two GAMMAS if the best lies beyond them."""
    from scipy.optimize import minimize_scalar  # slow to load, and an experiment needs none of it

    trials = np.geomspace(*GAMMAS, 200)
    best = int(squared_error(trials, drive, luminances).argmin())
    if best in (0, len(trials) - 1):
        return GAMMAS[best > 0]
    found = minimize_scalar(
        lambda gamma: float(squared_error(gamma, drive, luminances)),
        bounds=(trials[best - 1], trials[best + 1]),
        method="bounded",
        options={"xatol": 1e-10},
    )
    return float(found.x)


def gamma_from_matches(codes: ArrayLike, luminances: ArrayLike, top: int = 255) -> float:
    """The gamma for which (code / top) ** gamma comes closest to brightness matches: To et al. (2013), Eq. 4.

    Args:
        codes: The code of each match.
        luminances: The relative luminance, on 0..1, that each was matched to.
        top: The highest code in use: 255 on a CRT, and 254 on an LCD.

    Raises:
        ValueError: If the lists differ in length, a value is out of range, or no gamma fits.

    Examples:
        >>> round(gamma_from_matches([64, 128], [1 / 16, 1 / 4], top=256), 6)
        2.0
    """
    drive = finite("codes", codes) / positive("top code", top)
    wanted = shares("relative luminance", luminances)
    if drive.ndim != 1 or drive.shape != wanted.shape:
        raise InputError(f"Give one luminance for each code, not shapes {drive.shape} and {wanted.shape}.")
    if ((drive < 0) | (drive > 1)).any() or not ((drive > 0) & (drive < 1)).any():
        raise InputError(f"The codes must lie in 0..{top}, and at least one of them between the two ends.")
    if (gamma := _best_gamma(drive, wanted)) in GAMMAS:
        raise InputError(
            "No gamma fits these matches. Check that codes and luminances are in the same order."
        )
    return gamma


def power_law(matches: Sequence[Match], codes: CodeRange) -> tuple[float, float]:
    """Gamma, and the sum of squared errors that it leaves, however wild the matches."""
    drive = codes.drive([match.code for match in matches])
    wanted = np.array([float(match.share) for match in matches])
    gamma = _best_gamma(drive, wanted)
    return gamma, float(squared_error(gamma, drive, wanted))


def gamma_error(matches: Sequence[Match], codes: CodeRange, gamma: float, noise: float) -> float:
    """The standard error of gamma, for matches that are each off by a share `noise` of their luminance.

    A match inherits half of the error of each of its lines.
    """
    inherited = (
        np.array([[other.share in parents(match.share) for other in matches] for match in matches]) / 2
    )
    drive = np.clip(codes.drive([match.code for match in matches]), 1e-3, 1 - 1e-3)
    slope, light = drive**gamma * np.log(drive), drive**gamma
    influence = slope / (slope @ slope) @ np.linalg.inv(np.eye(len(matches)) - inherited)
    rounding = gamma * light / drive / (codes.top - codes.low) / 12**0.5
    return float(np.linalg.norm(influence * np.hypot(noise * light, rounding)))
