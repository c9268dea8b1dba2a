"""From readings to a characterisation."""

import numpy as np
from threadpoolctl import threadpool_limits

from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import RampFit
from photopic.solvers.gamma.fitting import FEWEST_LEVELS, fit_ramp
from photopic.solvers.samples import AXES, CHANNELS, Samples


def black_luminance(samples: Samples) -> float:
    readings = samples.XYZ[~samples.drive.any(axis=1), 1]
    if not len(readings):
        raise InputError("There is no reading of black, which every fit starts from. Measure code 0, 0, 0.")
    return float(np.median(readings))


def _colours(samples: Samples, ramps: dict[str, RampFit], dark: float) -> tuple[Floats, Floats | None]:
    """The XYZ of black, and of the primaries above it."""
    black = np.array([np.nan, dark, np.nan])
    if not all(name in ramps for name in CHANNELS):
        return black, None
    tops = [
        samples.colour_at(samples.ramp(name, dark).levels[-1] * np.array(AXES[name])) for name in CHANNELS
    ]
    if any(top is None for top in tops):
        return black, None
    full = np.array(tops)
    # Black may be too dark to have a chromaticity. It is then so faint that the white point's will do.
    measured = samples.colour_at(np.zeros(3))
    hue = measured if measured is not None and measured[1] > 0 else full.sum(axis=0)
    black = hue * dark / hue[1]
    spans = np.array([ramps[name].curve.span for name in CHANNELS])
    return black, (full - black) * (spans / (full[:, 1] - dark))[:, None]


def characterise(samples: Samples, method: str = "auto") -> Characterisation:
    """Subtract flare, fit each ramp, and find the primaries."""
    dark = black_luminance(samples)
    measured = {name: samples.ramp(name, dark) for name in AXES}
    usable = [name for name, ramp in measured.items() if len(ramp.levels) >= FEWEST_LEVELS]
    # With a channel half measured, a table from grey alone would not be what was asked for.
    names = ["grey"] if usable == ["grey"] else [*CHANNELS, *(["grey"] if "grey" in usable else [])]
    with threadpool_limits(1):  # threads slow such small matrices down, and change their last digits
        ramps = {name: fit_ramp(name, measured[name], method) for name in names}
    black, primaries = _colours(samples, ramps, dark)
    return Characterisation(black, ramps, primaries)
