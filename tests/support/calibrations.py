"""Calibrations made from a formula, so that a test knows their truth."""

import numpy as np

from photopic import Calibration
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.gamma.curve import Curve, RampFit


def power_fit(gamma=2.2, spans=(20, 70, 10), black=0.0, top=255, saturating_at=1.0):
    """An additive display of sRGB's primaries, whose colour was not measured."""
    shape = np.minimum(np.linspace(0, 1, 16 * top + 1) / saturating_at, 1) ** gamma
    names = dict(zip(("red", "green", "blue", "grey"), (*spans, sum(spans)), strict=True))
    ramps = {name: RampFit(Curve(span * shape), "formula", "", {}, 0.0) for name, span in names.items()}
    return Characterisation(np.array([np.nan, black, np.nan]), ramps, None)


def power_calibration(bits=8, **display):
    return Calibration(power_fit(top=2**bits - 1, **display), bits)


def power_light(codes, gamma=2.2, spans=(20, 70, 10), black=0.0, top=255):
    return black + (np.asarray(codes) / top) ** gamma @ np.array(spans, dtype=float)
