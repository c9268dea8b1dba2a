"""Gamma from brightness matches."""

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats
from photopic.solvers.contrast.checks import finite, positive, shares
from photopic.solvers.errors import InputError

GAMMAS = (0.05, 20.0)


def squared_error(gamma: ArrayLike, drive: Floats, luminances: Floats) -> Floats:
    """To et al. (2013), Eq. 4, for each gamma."""
    return np.asarray(((drive ** np.asarray(gamma)[..., None] - luminances) ** 2).sum(axis=-1))


def gamma_from_matches(codes: ArrayLike, luminances: ArrayLike, top: int = 255) -> float:
    """The gamma for which (code / top) ** gamma comes closest to relative luminances on 0..1.

    To et al. (2013), Eq. 4. `top` is the highest code in use: 255 on a CRT, and 254 on an LCD.

    >>> round(gamma_from_matches([64, 128], [1 / 16, 1 / 4], top=256), 6)
    2.0
    """
    from scipy.optimize import minimize_scalar  # slow to load, and an experiment needs none of it

    drive = finite("codes", codes) / positive("top code", top)
    wanted = shares("relative luminance", luminances)
    if drive.ndim != 1 or drive.shape != wanted.shape:
        raise InputError(f"Give one luminance for each code, not shapes {drive.shape} and {wanted.shape}.")
    if ((drive < 0) | (drive > 1)).any() or not ((drive > 0) & (drive < 1)).any():
        raise InputError(f"The codes must lie in 0..{top}, and at least one of them between the two ends.")
    trials = np.geomspace(*GAMMAS, 200)
    best = int(squared_error(trials, drive, wanted).argmin())
    if best in (0, len(trials) - 1):
        raise InputError(
            "No gamma fits these matches. Check that codes and luminances are in the same order."
        )
    found = minimize_scalar(
        lambda gamma: float(squared_error(gamma, drive, wanted)),
        bounds=(trials[best - 1], trials[best + 1]),
        method="bounded",
        options={"xatol": 1e-10},
    )
    return float(found.x)
