"""From readings to a characterisation."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from photopic.solvers.arrays import Floats, rms
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import GRID, Curve, RampFit
from photopic.solvers.gamma.faults import THIN
from photopic.solvers.gamma.fitting import FEWEST_LEVELS, FULL_DRIVE, fit_ramp
from photopic.solvers.gamut.fitting import fit_gamut, is_mixed
from photopic.solvers.gamut.model import GamutModel
from photopic.solvers.gamut.quality import Gamut
from photopic.solvers.samples import AXES, CHANNELS, Samples

FEWEST_FOR_CURVES = 20  # mixed colours that can stand in for ramps
FINE_GREY = 24  # levels with which the grey ramp knows grey better than the whole model does
NEAR_BLACK = 0.03  # drive


def black_luminance(samples: Samples) -> float:
    """Without a reading of black itself, the darkest level stands for it if it is dark enough."""
    level = samples.drive.max(axis=1)
    if not len(level) or level.min() > NEAR_BLACK:
        raise InputError("There is no reading of black, which every fit starts from. Measure code 0, 0, 0.")
    return float(np.median(samples.XYZ[level == level.min(), 1]))


def _colours(
    samples: Samples, ramps: dict[str, RampFit], dark: float, model: GamutModel | None
) -> tuple[Floats, Floats | None]:
    """The XYZ of black, and of the primaries above it: as measured, or else as modelled."""

    def colour_at(drive: Floats) -> Floats:
        measured = samples.colour_at(drive)
        return measured if measured is not None else model.predict(drive) if model else np.full(3, np.nan)

    full = np.array([colour_at(primary) for primary in np.eye(3)])
    if not all(name in ramps for name in CHANNELS) or not np.isfinite(full).all():
        return np.array([np.nan, dark, np.nan]), None
    # Black may be too dark to have a chromaticity. It is then so faint that the white point's will do.
    measured = colour_at(np.zeros(3))
    hue = measured if np.all(measured > 0) else full.sum(axis=0)
    black = hue * dark / hue[1]
    spans = np.array([ramps[name].curve.span for name in CHANNELS])
    return black, (full - black) * (spans / (full[:, 1] - dark))[:, None]


def _modelled_ramp(name: str, samples: Samples, model: GamutModel) -> RampFit:
    curve = Curve.through(model.predict(GRID[:, None] * AXES[name])[:, 1])
    if not curve.span > 0:
        raise InputError(f"The {name} channel gives no light. Check the meter's aim and the cable.")
    misses = model.predict(samples.drive)[:, 1] - samples.XYZ[:, 1]
    reason = "too little of this ramp was measured, so it rests on the mixed colours"
    return RampFit(curve, "model", reason, {}, rms(misses))


def characterise(samples: Samples, method: str = "auto", gamut: Gamut | bool = True) -> Characterisation:
    """Subtract flare, fit each ramp, and find the primaries. `gamut` may be False, or a model made before."""
    with threadpool_limits(1):  # threads slow such small matrices down, and change their last digits
        return _characterise(samples, method, gamut)


def _characterise(samples: Samples, method: str, gamut: Gamut | bool) -> Characterisation:
    levels = {name: samples.ramp(name, 0.0).levels for name in AXES}
    mixed = len(np.unique(samples.drive[is_mixed(samples.drive)], axis=0))
    thin = [name for name, found in levels.items() if len(found) < THIN or found[-1] < FULL_DRIVE]
    reach = len(samples) > 0 and samples.drive.max(axis=0).min() >= FULL_DRIVE
    modelled = thin if gamut and method == "auto" and mixed >= FEWEST_FOR_CURVES and reach else []
    whole = gamut if isinstance(gamut, Gamut) else fit_gamut(samples) if modelled else None
    has_black = not samples.drive.any(axis=1).all()
    dark = max(float(whole.model.black[1]), 0) if whole and not has_black else black_luminance(samples)
    usable = [name for name in AXES if len(levels[name]) >= FEWEST_LEVELS or name in modelled]
    # With a channel half measured, a table from grey alone would not be what was asked for.
    names = ["grey"] if usable == ["grey"] else [*CHANNELS, *(["grey"] if "grey" in usable else [])]
    stand_in = Samples(np.zeros((1, 3)), np.array([[np.nan, dark, np.nan]]))
    anchored = samples if has_black else samples.joined(stand_in)
    ramps = {
        name: _modelled_ramp(name, samples, whole.model)
        if whole and name in modelled
        else fit_ramp(name, anchored.ramp(name, dark), method)
        for name in names
    }
    if gamut is True and names != ["grey"]:
        whole = whole or fit_gamut(samples)
        if len(levels["grey"]) >= FINE_GREY and method == "auto":
            grey = dark + ramps["grey"].curve(whole.model.greys[:, 0])
            whole = replace(whole, model=whole.model.through_grey(grey))
    black, primaries = _colours(samples, ramps, dark, whole.model if whole else None)
    return Characterisation(black, ramps, primaries, whole)
