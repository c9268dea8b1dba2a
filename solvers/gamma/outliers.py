"""Readings that are mistakes. What repeats is the display, however rough, and never one of them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import make_interp_spline
from scipy.ndimage import median_filter

from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.repeatability import USUAL_NOISE, WILD, Repeatability

SMALLEST = 0.002  # of the span: anything smaller cannot harm the table
FEWEST_LEVELS = 10
NEIGHBOURS, WINDOW = 4, 21  # levels
STANDS_OUT = 4.0  # times as far off as its neighbours are without it
LAST_STEP = 0.08  # of the span: how far white may lie from where the rest lead, if that is over three steps
MOST = 40


def _from_neighbours(level: Floats, light: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """How far each level lies from the cubic through its nearest four, and the noise of that."""
    places = np.arange(len(level))[:, None]
    others = np.clip(places - NEIGHBOURS // 2, 0, len(level) - NEIGHBOURS - 1) + np.arange(NEIGHBOURS)
    others += others >= places
    offset, same = level[others] - level[:, None], np.eye(NEIGHBOURS, dtype=bool)
    apart = np.where(same, 1, offset[:, None, :] - offset[:, :, None])
    weights = np.where(same, 1, offset[:, None, :] / apart).prod(axis=2)  # Lagrange's
    spread = np.hypot(noise, np.linalg.norm(weights * noise[others], axis=1))
    return light - np.sum(weights * light[others], axis=1), spread


def _from_either_side(level: Floats, light: Floats, place: int) -> list[float]:
    """Straight lines through the two levels before, and the two after. A true corner is near one of them."""
    pairs = [(place + way, place + 2 * way) for way in (-1, 1) if 0 <= place + 2 * way < len(level)]
    slopes = [(light[far] - light[near]) / (level[far] - level[near]) for near, far in pairs]
    return [
        light[near] + slope * (level[place] - level[near])
        for (near, _), slope in zip(pairs, slopes, strict=True)
    ]


def _against_repeats(ramp: Ramp, noise: Repeatability) -> Mask:
    """A level is judged by its median. If its repeats are split, the neighbours say which side is right."""
    levels, level_of = np.unique(ramp.drive, return_inverse=True)
    usual = ramp.medians()
    # A few repeats may agree by chance, and then show too little noise.
    deviation = np.maximum(noise.deviation(ramp.black + usual), USUAL_NOISE * usual)
    within = np.maximum(WILD * deviation, SMALLEST * usual.max())
    far = np.abs(ramp.light - usual[level_of]) > within[level_of]
    count = np.bincount(level_of)
    split = (np.bincount(level_of, far) > count / 4) & ((count < 3) | (levels % 1 > 0))
    if np.sum(~split & (levels > 0)) < 2:
        return np.zeros(len(far), dtype=bool)
    root = make_interp_spline(levels[~split], np.sqrt(np.maximum(usual[~split], 0)), k=1)
    for place in np.flatnonzero(split):
        readings = ramp.light[level_of == place]
        usual[place] = readings[np.abs(readings - root(levels[place]) ** 2).argmin()]
    return np.asarray(np.abs(ramp.light - usual[level_of]) > np.where(split, 1.4 * within, within)[level_of])


def _local_deviation(misses: Floats) -> Floats:
    """Around each level. A low quantile stands for it, since one stray spoils the misses of six levels."""
    windows = sliding_window_view(np.abs(misses), min(WINDOW, len(misses)))
    first = np.clip(np.arange(len(misses)) - WINDOW // 2, 0, len(windows) - 1)
    return np.asarray(np.quantile(windows, 0.38, axis=1)[first] / 0.496)


def _worst_lone(level: Floats, light: Floats, noise: Floats, lone: Mask) -> int | None:
    """Taking out a stray leaves its neighbours smooth. With a knee, a step or a rough display it does not."""
    span = float(median_filter(light, 3, mode="nearest").max())
    miss, spread = _from_neighbours(level, light, noise)
    usual = np.maximum(_local_deviation(miss / spread), 1) * spread
    limit = np.maximum(WILD * usual, SMALLEST * span)
    step = median_filter(np.abs(np.gradient(light, level)), 7, mode="mirror") * np.gradient(level)
    # Several strays together hide each other from that test, but not their place in the ramp's order.
    disorder = np.abs(light - median_filter(light, 5, mode="nearest")) - np.maximum(limit, 2 * step)
    disorder[-1] = abs(light[-1] - light[-2]) - max(limit[-1], 4 * step[-1], LAST_STEP * span)
    for place in np.argsort(-np.abs(miss) / limit)[:MOST].tolist():
        if not lone[place] or place in (0, len(level) - 1):
            continue
        guesses = [light[place] - miss[place], *_from_either_side(level, light, place)]
        guesses += [light[-1]] * (place == len(level) - 2)  # a ramp may all but end there
        if not min(guesses) - limit[place] <= light[place] <= max(guesses) + limit[place]:
            rest, rest_spread = _from_neighbours(*(np.delete(one, place) for one in (level, light, noise)))
            left = (np.abs(rest) - 3 * rest_spread)[max(place - 2, 0) : place + 2].max()
            if abs(miss[place]) > STANDS_OUT * left:
                return int(place)
    disorder[0] = 0  # every fit starts from black
    return int(np.argmax(disorder * lone)) if np.any(disorder * lone > 0) else None


def stray_readings(ramp: Ramp, noise: Repeatability) -> Mask:
    stray = _against_repeats(ramp, noise)
    for _ in range(min(MOST, len(ramp.levels) // 8)):
        rest = ramp.select(~stray)
        levels, count = np.unique(rest.drive, return_counts=True)
        if len(levels) < FEWEST_LEVELS or count.min() > 1:
            break
        light = rest.medians()
        deviation = np.hypot(noise.deviation(ramp.black + light), USUAL_NOISE * light / 2) + 1e-9
        if (place := _worst_lone(levels, light, deviation, count == 1)) is None:
            break
        stray |= ramp.drive == levels[place]
    return stray
