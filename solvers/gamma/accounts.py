"""The search for the likeliest account of a display's ramps.

A plain spline comes first. A corner, an exception, roughness, clipping or lost bits must each earn its place
by a fall in deviance, so that the readings decide between a smooth curve and themselves.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from photopic.solvers.gamma.curve import Ramp
from photopic.solvers.gamma.path import ROUNDINGS, VIDEO_BLACK, VIDEO_WHITE, SignalPath
from photopic.solvers.gamma.spline import CODE, FEWEST_REPEATS, FREE, Account, Levels, Spline
from photopic.solvers.repeatability import Repeatability

# The fall in deviance that each must bring. 12 is a likelihood ratio of 400.
CORNER = EXCEPTION = CLIPPING = 12.0
AT_THE_TOP = 5.0  # many displays bend in their last codes
ROUGHNESS = 7.0
LOST_BITS = 20.0
FEWEST_FOR_CORNERS, FEWEST_FOR_PATHS = 16, 8  # levels
MOST_CORNERS, MOST_ADDITIONS = 3, 10
FEWEST_BITS, FEWEST_JUMPS = 4, 5
BELIEVED = 4.0  # standard deviations: a level that is further from the fit is followed


def score(fit: Spline) -> float:
    """The deviance, and the price of all that it took."""
    account, path, last = fit.account, fit.levels.path, len(fit.pulls) - 1
    price = sum(AT_THE_TOP if corner == 1 else CORNER for corner in account.corners)
    price += sum(AT_THE_TOP if place == last else EXCEPTION for place, _ in account.exceptions)
    price += ROUGHNESS * bool(account.roughness)
    return fit.deviance + price + CLIPPING * (path.high < 1 and not path.limited)


def _best(fit: Spline, accounts: Iterable[Account]) -> Spline:
    return min([fit, *(Spline(fit.levels, one) for one in accounts if one != fit.account)], key=score)


def _best_noise(fit: Spline, noises: list[Repeatability]) -> Spline:
    return _best(fit, (replace(fit.account, noise=noise) for noise in noises))


def plain(levels: Levels, noises: list[Repeatability]) -> Spline:
    return _best_noise(Spline(levels, Account(noises[0])), noises)


def _excepting(fit: Spline, places: Iterable[int]) -> Account:
    sizes = dict(fit.account.exceptions)
    sizes |= {int(place): sizes.get(place, 0) + fit.left_out[0][place] ** 2 / fit.scale for place in places}
    return replace(fit.account, exceptions=tuple(sorted(sizes.items())))


def _additions(fit: Spline) -> Iterator[Account]:
    account, surprise = fit.account, np.abs(fit.left_out[1])
    bendable = len(surprise) >= FEWEST_FOR_CORNERS and len(account.corners) < MOST_CORNERS
    if len(surprise) >= FEWEST_FOR_CORNERS and not (account.corners or account.gentle):
        yield replace(account, gentle=True)
    corners = [1.0] + [float(fit.levels.level[surprise.argmax()])] * bool(surprise.max() > 2.5)
    for corner in set(corners if bendable else ()) - set(account.corners):
        yield replace(account, corners=(*account.corners, corner), gentle=False)
    for place in {*np.argsort(surprise)[-2:].tolist(), len(surprise) - 1}:
        if surprise[place] > 2 and len(account.exceptions) < len(surprise) // 4:
            yield _excepting(fit, [place])


def _refined(fit: Spline, noises: list[Repeatability]) -> Spline:
    for _ in range(MOST_ADDITIONS):
        if (better := _best(fit, _additions(fit))) is fit:
            break
        fit = _best_noise(better, noises)
    return fit


def _roughened(fit: Spline) -> Spline:
    """The likeliest roughness, whether or not it earns its place."""
    levels = fit.levels

    def tried(pairs: Iterable[tuple[float, float]]) -> Spline:
        fits = (Spline(levels, replace(fit.account, roughness=size, reach=reach)) for size, reach in pairs)
        return min(fits, key=score)

    reaches = (0.3 / levels.top, 2 * CODE, 8 * CODE)
    first = tried((size * CODE, reaches[0]) for size in (0.05, 0.3, 2.0))
    grid = np.linspace(0, 1, 33)
    levels.slopes = np.gradient(first(grid), grid)
    size = first.account.roughness
    coarse = tried((size * times, reach) for times in (0.4, 1, 2.5) for reach in reaches).account
    return tried((coarse.roughness * times, coarse.reach) for times in (0.5, 0.7, 1, 1.4, 2))


def likeliest(levels: Levels, noises: list[Repeatability]) -> Spline:
    start = plain(levels, noises)
    smooth = _refined(start, noises)
    if len(levels.level) < FEWEST_FOR_PATHS:
        return smooth
    rough = _best_noise(_roughened(start), noises)
    if rough.deviance < start.deviance - 1:
        rough = _refined(rough, noises)
    if (
        smooth.account.corners
        or smooth.account.exceptions
        or rough.account.corners
        or rough.account.exceptions
    ):
        # The roughness that seemed to be needed was partly theirs.
        rough = min(rough, _roughened(min(smooth, rough, key=score)), key=score)
    return min(smooth, rough, key=score)


def _quick_score(like: Spline, path: SignalPath, roughness: float = 0.0) -> float:
    levels = Levels(like.levels.ramp, path, like.levels.top)
    if len(levels.level) <= FREE:
        return np.inf
    return Spline(levels, Account(like.account.noise, roughness=roughness, reach=0.3 * CODE)).deviance


def _through(fit: Spline, path: SignalPath, noises: list[Repeatability]) -> Spline:
    levels = Levels(fit.levels.ramp, path, fit.levels.top)
    return likeliest(levels, noises) if len(levels.level) > FREE else fit


def _flat_from(fit: Spline) -> int:
    """The first of the levels that may all have white's light."""
    light, slack = fit.levels.light, 3 * np.sqrt(2 * fit.variance * fit.scale) + 0.004 * fit.levels.span
    first = len(light) - 1
    while first > FREE and light[first - 1] > np.median(light[first:]) - slack[first - 1]:
        first -= 1
    return first


def _with_clipping(fit: Spline, noises: list[Repeatability]) -> Spline:
    level, first = fit.levels.level, _flat_from(fit)
    highest = min(level[-3], 0.99)  # two levels that are alike may be a knee
    if level[first - 1] >= highest:
        return fit
    roughness = 0.3 * CODE * bool(fit.account.roughness)

    def deviance(high: float) -> float:
        return _quick_score(fit, SignalPath(high=high), roughness)

    tried = np.linspace(level[first - 1], highest, 9)
    near = int(np.argmin([deviance(high) for high in tried]))
    bounds = tried[max(near - 1, 0)], tried[min(near + 1, len(tried) - 1)]
    high = minimize_scalar(deviance, bounds=bounds, method="bounded", options={"xatol": 0.03 * CODE}).x
    return min(fit, _through(fit, SignalPath(high=float(high)), noises), key=score)


def _may_be_limited(fit: Spline) -> bool:
    ramp = fit.levels.ramp
    top = ramp.medians()[ramp.levels >= VIDEO_WHITE]
    noise = np.sqrt(fit.scale) * fit.account.noise.deviation(ramp.black + fit.levels.span)
    return len(top) > 1 and bool(top[-1] - top[0] < 0.01 * fit.levels.span + 4 * noise)


def _with_limited_range(fits: list[Spline], noises: list[Repeatability]) -> list[Spline]:
    """It befalls all ramps or none."""
    if not any(_may_be_limited(fit) for fit in fits):
        return fits
    limited = [_through(fit, SignalPath(VIDEO_BLACK, VIDEO_WHITE), noises) for fit in fits]
    return limited if sum(map(score, limited)) + CLIPPING < sum(map(score, fits)) else fits


def _within_noise(fit: Spline) -> bool:
    usual = fit.scale < (1.2 if fit.account.noise.freedom >= FEWEST_REPEATS else 2)
    return usual and not (fit.account.roughness or fit.account.exceptions)


def _would_show(fit: Spline, path: SignalPath) -> bool:
    """Levels that keep step with the fewer codes are all rounded alike, which a smooth curve does as well."""
    drive = fit.levels.ramp.levels
    drive = drive[(drive > max(path.low, 0.15)) & (drive < path.high)]
    if len(drive) <= FREE:
        return False
    offset = path.level(drive, fit.levels.top) - replace(path, bits=0).level(drive, fit.levels.top)
    return bool(np.sum(np.abs(np.diff(offset, 2)) > 0.4 / 2**path.bits) >= FEWEST_JUMPS)


def _with_lost_bits(fits: list[Spline], noises: list[Repeatability]) -> list[Spline]:
    """The ramps share the price, since they share the cause."""
    if all(map(_within_noise, fits)):
        return fits
    top, now = fits[0].levels.top, [fit.levels.path for fit in fits]
    codes = np.concatenate([fit.levels.ramp.levels for fit in fits]) * top
    # Another program's levels may lie between the codes, to which they were then rounded.
    most = top.bit_length() - bool(np.abs(codes - np.round(codes)).max() < 0.01)
    # The last of the fewer codes has a flat top of its own, which may have passed for clipping.
    ranges = {(False, False), *((True, first) for first in (False, True) if any(one.high < 1 for one in now))}
    paths = [
        [replace(one if kept else SignalPath(), bits=bits, rounding=way, dropped_first=first) for one in now]
        for bits in range(FEWEST_BITS, most + 1)
        for way in range(len(ROUNDINGS) if 2**bits <= top else 2)
        for kept, first in sorted(ranges)
    ]
    paths = [each for each in paths if any(map(_would_show, fits, each))]
    before = np.array(list(map(_quick_score, fits, now)))
    gains = [np.maximum(before - list(map(_quick_score, fits, each)), 0).sum() for each in paths]
    if max(gains, default=0) < LOST_BITS / 2:
        return fits
    coarse = [_through(fit, path, noises) for fit, path in zip(fits, paths[np.argmax(gains)], strict=True)]
    gain = np.subtract(list(map(score, fits)), list(map(score, coarse)))
    if gain.sum() > LOST_BITS and gain.min() > -LOST_BITS / 2:
        return coarse
    return [new if own > LOST_BITS else old for old, new, own in zip(fits, coarse, gain, strict=True)]


def _following(fit: Spline) -> Spline:
    """The strays are out by now, so whatever level the fit still misses is the display's."""
    for _ in range(4):
        missed = np.abs(fit.pulls) * np.sqrt(fit.variance / fit.scale) > BELIEVED
        if not missed.any():
            break
        fit = Spline(fit.levels, _excepting(fit, np.flatnonzero(missed).tolist()))
    return fit


def explain(ramps: list[Ramp], noises: list[Repeatability], top: int) -> list[Spline]:
    """For the ramps of one display. Each has four levels or more, and no stray readings."""
    fits = [likeliest(Levels(ramp, SignalPath(), top), noises) for ramp in ramps]
    places = [place for place, fit in enumerate(fits) if len(fit.pulls) >= FEWEST_FOR_PATHS]
    clipped = _with_limited_range([_with_clipping(fits[place], noises) for place in places], noises)
    for place, fit in zip(places, _with_lost_bits(clipped, noises), strict=True):
        fits[place] = fit
    return [_following(fit) for fit in fits]
