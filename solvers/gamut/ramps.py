"""Making the model of the gamut agree with the ramps' curves, so that each colour has one luminance."""

from dataclasses import replace

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.gamma.curve import Curve
from photopic.solvers.gamma.response import Response
from photopic.solvers.gamut.lattice import nodes
from photopic.solvers.gamut.model import GamutModel
from photopic.solvers.gamut.quality import FEWEST_MIXED, Gamut
from photopic.solvers.samples import AXES, CHANNELS

FINE = 24  # levels with which a ramp knows its own shape better than the whole model does


def panel_levels(found: dict[str, Response]) -> Floats | None:
    """`GamutModel.levels`, or None if each is its drive."""
    if all(one.even for one in found.values()):
        return None
    drive = next(iter(found.values())).curve.drive
    return np.array([found[name].levels() if name in found else drive for name in CHANNELS])


def _excess(model: GamutModel, name: str, found: Response, curve: Curve) -> Floats:
    """Of a ramp's luminance over the model's, at the levels of the model's tables."""
    level = np.linspace(0, 1, model.grey.shape[-1])
    knots = level if found.fit.levels.drives >= FINE else np.union1d(found.fit.levels.level, [0, 1])
    modelled = model.light(np.outer(AXES[name], knots).astype(float))[1] - model.black[1]
    return np.asarray(np.interp(level, knots, (curve if found.even else found.panel)(knots) - modelled))


def _through_channels(model: GamutModel, excess: Floats, tested: bool) -> GamutModel:
    """`excess` is (RGB, levels). Mixtures that were `tested` stay as they are, and others follow."""
    added = (model.primaries / np.maximum(model.primaries[:, 1:2], 1e-6)).T[:, :, None] * excess
    place, level = nodes(model.interaction.shape[1]), np.linspace(0, 1, excess.shape[-1])
    mixed = tested * (np.count_nonzero(place, axis=1) > 1)
    each = np.array([[np.interp(place[:, i], level, part[i]) for i in range(3)] for part in added])
    taken = (each.sum(axis=1) * mixed).reshape(model.interaction.shape).astype(np.float32)
    return replace(model, channels=model.channels + added, interaction=model.interaction - taken)


def through_ramps(
    gamut: Gamut, black: float, found: dict[str, Response], curves: dict[str, Curve]
) -> GamutModel:
    model = gamut.model
    hue = model.primaries.sum(axis=0) / model.primaries[:, 1].sum()
    model = replace(model, black=model.black + (black - model.black[1]) * hue)
    none = np.zeros(model.grey.shape[-1])
    excess = [_excess(model, name, found[name], curves[name]) if name in found else none for name in CHANNELS]
    model = _through_channels(model, np.array(excess), gamut.quality.mixed >= FEWEST_MIXED)
    if not (grey := found.get("grey")):
        return model
    added = _excess(model, "grey", grey, curves["grey"])
    if any(abs(one.path.high - grey.path.high) > 0.01 for one in found.values()):  # so greys arrive tinted
        added = added[-1] * np.linspace(0, 1, len(added)) ** 2
    model = replace(model, grey=model.grey + np.outer(hue, added))
    if model.levels is None or (grey.even and grey.fit.levels.drives < FINE):
        return model
    drive = grey.curve.drive
    left = black + curves["grey"](drive) - model.predict(np.outer(drive, np.ones(3)))[:, 1]
    return replace(model, grey_codes=np.outer(hue, left))
