"""From readings of any colours to a model of the whole gamut."""

from dataclasses import replace

import numpy as np

from photopic.solvers.arrays import Floats, Mask, as_triple
from photopic.solvers.colorimetry import XYZ_to_Lab, XYZ_to_xyY, delta_E00
from photopic.solvers.gamut.base import fit_base
from photopic.solvers.gamut.lattice import along_each, nodes, tetrahedral
from photopic.solvers.gamut.model import GamutModel
from photopic.solvers.gamut.process import Colours, Process, learn_variances
from photopic.solvers.gamut.quality import FEWEST_MIXED, Gamut, ModelQuality, additivity, primary_shifts
from photopic.solvers.samples import Samples

MOST_COLOURS = 1100  # the fit's memory grows with their square
MOST_FOR_VARIANCES = 260
LEVELS = 1021  # of each channel's table: every 8-bit code is among them
SURPRISE, DOUBT = 100.0, 50.0  # deviations, squared
ERROR_SIZE = 9  # nodes along each side of the table of standard errors
LEAST_STRAY = 2.0  # CIELAB units


def pooled(samples: Samples) -> tuple[Colours, Mask]:
    """The distinct colours, and which of them were read alike more than once."""
    drive, colour_of, counts = np.unique(samples.drive, axis=0, return_inverse=True, return_counts=True)
    XYZ, confirmed = np.empty(drive.shape), np.zeros(len(drive), dtype=bool)
    for colour, readings in enumerate(np.split(samples.XYZ[np.argsort(colour_of)], np.cumsum(counts)[:-1])):
        whole = readings[np.isfinite(readings).all(axis=1)]
        XYZ[colour] = np.median(whole if len(whole) else readings, axis=0)
        confirmed[colour] = np.sum(np.abs(readings[:, 1] - XYZ[colour, 1]) <= 0.01 * XYZ[colour, 1]) > 1
    return Colours(drive, XYZ, counts.astype(float)), confirmed


def _spread_out(drive: Floats, count: int) -> Mask:
    """Some of the colours, each as far as can be from those chosen before it."""
    chosen, distance = np.zeros(len(drive), dtype=bool), 3 + drive.sum(axis=1)
    for _ in range(min(count, len(drive))):
        chosen[place := int(distance.argmax())] = True
        distance = np.minimum(distance, np.sum((drive - drive[place]) ** 2, axis=1))
    return chosen


def _filled(XYZ: Floats, white: Floats) -> Floats:
    """Grey stands for a colour whose X and Z are unknown."""
    return np.where(np.isfinite(XYZ), XYZ, XYZ[:, 1:2] * white / white[1])


def _distance(predicted: Floats, XYZ: Floats, white: Floats) -> Floats:
    Lab = [XYZ_to_Lab(_filled(one + 0 * XYZ, white), white) for one in (predicted, XYZ)]
    return np.asarray(np.linalg.norm(Lab[0] - Lab[1], axis=1))


def fit_process(colours: Colours, confirmed: Mask, additive: bool) -> tuple[Process, Mask]:
    """The process, and which colours it rests on. A stray one is far from what all the others predict."""
    some = colours.select(_spread_out(colours.drive, MOST_FOR_VARIANCES))
    base = fit_base(some, additive=additive)
    white = base.predict(np.ones(3))
    miss = _distance(base.predict(some.drive), some.XYZ, white)
    variances = learn_variances(base, some.select(miss < max(3, 4 * np.quantile(miss, 0.9))), additive)
    # A corner of the cube is hard to predict from within, so it gets more benefit of the doubt.
    allowance = np.where(confirmed, np.inf, np.where(np.isin(colours.drive, (0, 1)).all(axis=1), 3, 1))
    kept = np.ones(len(colours), dtype=bool)
    for rounds_left in range(4, -1, -1):
        process = Process(base, colours.select(kept), variances, additive)
        miss = _distance(process.left_out, process.colours.XYZ, white)
        surprise = process.surprise * (miss > allowance[kept] * max(LEAST_STRAY, 8 * np.median(miss)))
        if surprise.max() < SURPRISE or not rounds_left:
            break
        # A stray colour makes its neighbours look odd too, but less so.
        kept[np.flatnonzero(kept)[surprise >= max(SURPRISE, surprise.max() / 2)]] = False
    return process, kept


def _interaction(light: Floats, size: int) -> Floats:
    """What is left of the light at a table's nodes, (size³, 3), once black and the channels are taken off."""
    cube = light.T.reshape(3, size, size, size)
    alone = cube[:, :, :1, :1] + cube[:, :1, :, :1] + cube[:, :1, :1, :]
    return np.asarray(cube - alone + 2 * cube[:, :1, :1, :1])


def _tabulate(process: Process) -> GamutModel:
    base = process.base
    ramps = (np.eye(3)[:, None, :] * np.linspace(0, 1, LEVELS)[:, None]).reshape(-1, 3)
    alone = (base.predict(ramps) + process.correction(ramps)).T.reshape(3, 3, LEVELS)
    black = alone[:, 0, 0].copy()
    smooth, size = 33, 65 if base.limited else 33  # a limiter's corner needs the finer table
    coarse = _interaction(process.correction(nodes(smooth)), smooth)
    interaction = tetrahedral(coarse, nodes(size).T)[0].reshape(3, size, size, size)
    interaction += _interaction(base.predict(nodes(size)), size)
    return GamutModel(
        black, alone - black[:, None, None], interaction.astype(np.float32), np.zeros((3, LEVELS))
    )


def _own_error(process: Process, tested: Mask, white: Floats) -> Floats:
    """The usual percent error in x, y and Y of colours left out, less the meter's share of it."""
    usable = tested & (process.colours.XYZ[:, 1] > 0.02 * white[1]) & np.all(process.left_out > 0, axis=1)
    usable &= np.all(process.colours.XYZ > 0, axis=1)
    if not usable.any():
        return np.ones(3)
    measured = XYZ_to_xyY(process.colours.XYZ[usable])
    squares = (100 * np.log(measured / XYZ_to_xyY(process.left_out[usable]))) ** 2
    noise = process.noise.percent(measured) ** 2 / process.colours.repeats[usable, None]
    weight = 1 / (noise + np.median(squares, axis=0) + 1e-12)
    own, whole = (np.average(one, axis=0, weights=weight) for one in (squares - noise, squares))
    return np.asarray(np.sqrt(np.maximum(own, 0.3 * whole)))


def is_mixed(drive: Floats) -> Mask:
    """On no channel's ramp, and not grey."""
    return np.asarray((np.count_nonzero(drive, axis=1) > 1) & (np.ptp(drive, axis=1) > 0))


def fit_gamut(samples: Samples, levels: Floats | None = None) -> Gamut:
    """`levels` are as in `GamutModel`."""
    colours, confirmed = pooled(samples)
    chosen = _spread_out(colours.drive, MOST_COLOURS)
    additive = not np.any(np.count_nonzero(colours.drive, axis=1) > 1)
    sent = colours.drive[chosen]
    level = sent if levels is None else np.asarray(along_each(levels, sent.T).T, dtype=float)
    arrived = replace(colours.select(chosen), drive=level)
    process, kept = fit_process(arrived, confirmed[chosen], additive)
    model = replace(_tabulate(process), levels=levels)
    white, mixed = model.white, is_mixed(sent[kept])
    tested = np.count_nonzero(sent[kept], axis=1) > (1 if mixed.sum() >= FEWEST_MIXED else 0)
    errors = delta_E00(_filled(process.left_out, white), _filled(process.colours.XYZ, white), white)[tested]
    coloured = np.isfinite(colours.XYZ).all(axis=1).mean() > 1 / 3
    quality = ModelQuality(
        colours=int(kept.sum()),
        mixed=int(mixed.sum()),
        mean=float(errors.mean()),
        high=float(np.quantile(errors, 0.95)),
        percent=as_triple(_own_error(process, tested, white)),
        additivity=None if additive else additivity(model),
        constancy=as_triple(primary_shifts(model, sent[kept])) if coloured else None,
        outliers=[as_triple(drive) for drive in sent[~kept]],
    )
    doubtful = quality.outliers + [as_triple(drive) for drive in sent[kept][process.surprise > DOUBT]]
    error = process.luminance_error(nodes(ERROR_SIZE)).reshape(1, *[ERROR_SIZE] * 3)
    return Gamut(model if coloured else model.without_colour(), quality, process.noise, error, doubtful)
