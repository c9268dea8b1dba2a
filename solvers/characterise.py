"""From readings to a characterisation."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from photopic.solvers.arrays import Floats, rms
from photopic.solvers.channels import channel_findings, dark_channels, one_hue
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.curve import Curve, RampFit, curve_grid
from photopic.solvers.gamma.faults import ramp_findings
from photopic.solvers.gamma.fitting import FEWEST_LEVELS, FULL_DRIVE, ramp_fit, responses
from photopic.solvers.gamma.response import THIN, Response
from photopic.solvers.gamut.fitting import fit_gamut, is_mixed
from photopic.solvers.gamut.model import GamutModel
from photopic.solvers.gamut.quality import Gamut
from photopic.solvers.gamut.ramps import panel_levels, through_ramps
from photopic.solvers.repeatability import Repeatability, Resolution, learn_repeatability
from photopic.solvers.samples import AXES, CHANNELS, Samples, lit_axes

FEWEST_FOR_CURVES = 20  # mixed colours that can stand in for ramps
NEAR_BLACK = 0.03  # drive


def black_luminance(samples: Samples) -> float:
    """Without a reading of black itself, the darkest level stands for it if it is dark enough."""
    level = samples.drive.max(axis=1)
    if not len(level) or level.min() > NEAR_BLACK:
        raise InputError("There is no reading of black, which every fit starts from. Measure code 0, 0, 0.")
    return float(np.median(samples.XYZ[level == level.min(), 1]))


def _full_light(samples: Samples, black: float) -> Floats:
    """Each channel's luminance above black at its top, or NaN."""
    tops = [ramp.light[ramp.drive >= FULL_DRIVE] for ramp in (samples.ramp(name, black) for name in CHANNELS)]
    return np.array([np.median(top) if len(top) else np.nan for top in tops])


def _dark(samples: Samples, black: float, noise: Repeatability) -> tuple[str, ...]:
    """None if nothing rises above black, which is no fault of a channel."""
    brightest, scatter = float(samples.XYZ[:, 1].max()) - black, float(noise.deviation(black))
    return dark_channels(_full_light(samples, black), brightest, scatter) if brightest > black else ()


def _colours(
    samples: Samples, ramps: dict[str, RampFit], dark: float, model: GamutModel | None
) -> tuple[Floats, Floats]:
    """The XYZ of black, and of the primaries above it: as measured, or else as modelled, or else NaN."""

    def colour_at(drive: Floats) -> Floats:
        measured = samples.colour_at(drive)
        return measured if measured is not None else model.predict(drive) if model else np.full(3, np.nan)

    full = np.array([colour_at(primary) for primary in np.eye(3)])
    spans = np.array([ramps[name].curve.span if name in ramps else np.nan for name in CHANNELS])
    if not np.isfinite([*spans, *full.ravel()]).all():
        return np.array([np.nan, dark, np.nan]), spans[:, None] * [np.nan, 1, np.nan]
    # Black may be too dark to have a chromaticity. It is then so faint that the white point's will do.
    measured = colour_at(np.zeros(3))
    hue = measured if np.all(measured > 0) else full.sum(axis=0)
    black = hue * dark / hue[1]
    return black, (full - black) * (spans / (full[:, 1] - dark))[:, None]


def _modelled_ramp(name: str, samples: Samples, gamut: Gamut, top: int) -> RampFit:
    drive = curve_grid(top)[:, None] * AXES[name]
    curve = replace(Curve.through(gamut.model.predict(drive)[:, 1]), error=gamut.error_at(drive))
    if not curve.span > 0:
        raise InputError(f"The {name} channel gives no light. Check the meter's aim and the cable.")
    misses = gamut.model.predict(samples.drive)[:, 1] - samples.XYZ[:, 1]
    reason = "too little of this ramp was measured, so it rests on the mixed colours"
    return RampFit(curve, "model", reason, {}, rms(misses))


def _ramps_to_fit(samples: Samples, dark: tuple[str, ...], may_model: bool) -> tuple[list[str], list[str]]:
    """Their names, and those that are too thin, for which the mixed colours can stand in."""
    levels = {name: samples.ramp(name, 0.0).levels for name in lit_axes(dark)}
    mixed = len(np.unique(samples.drive[is_mixed(samples.drive)], axis=0))
    thin = [name for name, found in levels.items() if len(found) < THIN or found[-1] < FULL_DRIVE]
    reach = len(samples) > 0 and samples.drive.max(axis=0).min() >= FULL_DRIVE
    modelled = thin if may_model and mixed >= FEWEST_FOR_CURVES and reach else []
    usable = [name for name in levels if len(levels[name]) >= FEWEST_LEVELS or name in modelled]
    # With a channel half measured, a table from grey alone would not be what was asked for.
    wanted = [name for name in levels if name != "grey" or name in usable]
    grey_alone = usable == ["grey"] or all(len(found) < 2 for name, found in levels.items() if name != "grey")
    return ["grey"] if grey_alone and set(modelled) <= {"grey"} else wanted, modelled


def ramp_responses(samples: Samples, top: int, resolution: Resolution) -> dict[str, Response]:
    """A look at the ramps alone, for a run to decide what more to read."""
    black, noises = (
        black_luminance(samples),
        learn_repeatability(samples.patches, samples.XYZ[:, 1], resolution),
    )
    names, _ = _ramps_to_fit(samples, _dark(samples, black, noises[0]), may_model=False)
    with threadpool_limits(1):
        return responses({name: samples.ramp(name, black) for name in names}, noises, top)


def characterise(
    samples: Samples,
    method: str = "auto",
    gamut: Gamut | bool = True,
    top: int = 255,
    resolution: Resolution = Resolution(),  # noqa: B008  (it is frozen)
) -> Characterisation:
    """Subtract flare, fit each ramp, and find the primaries.

    `gamut` may be False, or a model made before. `top` is the highest code, and `resolution` the meter's.
    """
    with threadpool_limits(1):  # threads slow such small matrices down, and change their last digits
        return _characterise(samples, method, gamut, top, resolution)


def _characterise(
    samples: Samples, method: str, gamut: Gamut | bool, top: int, resolution: Resolution
) -> Characterisation:
    may_model, has_black = bool(gamut) and method == "auto", not samples.drive.any(axis=1).all()
    whole = gamut if isinstance(gamut, Gamut) else None
    if not has_black and not whole and _ramps_to_fit(samples, (), may_model)[1]:
        whole = fit_gamut(samples)
    black = max(float(whole.model.black[1]), 0) if whole and not has_black else black_luminance(samples)
    noises = learn_repeatability(samples.patches, samples.XYZ[:, 1], resolution)
    dark = _dark(samples, black, noises[0])
    names, modelled = _ramps_to_fit(samples, dark, may_model)
    stand_in = Samples(np.zeros((1, 3)), np.array([[np.nan, black, np.nan]]))
    anchored = samples if has_black else samples.joined(stand_in)
    read = {name: anchored.ramp(name, black) for name in names if name not in modelled}
    found = responses(read, noises, top)
    ramps = {name: ramp_fit(one) for name, one in found.items()}
    if gamut is True and (modelled or sum(name in CHANNELS for name in names) > 1):
        whole = whole or fit_gamut(samples, panel_levels(found))
        curves = {name: one.curve for name, one in ramps.items()}
        whole = replace(whole, model=through_ramps(whole, black, found, curves))
    if method != "auto":
        ramps = {name: ramp_fit(one, method, ramps[name].curve.span) for name, one in found.items()}
    if whole:
        ramps = {name: ramps.get(name) or _modelled_ramp(name, samples, whole, top) for name in names}
    XYZ, primaries = _colours(samples, ramps, black, whole.model if whole else None)
    faults = [*channel_findings(primaries, dark), *ramp_findings(found, read)]
    coloured = np.isfinite(primaries).all() and not one_hue(primaries)
    return Characterisation(XYZ, ramps, primaries if coloured else None, whole, dark, faults)
