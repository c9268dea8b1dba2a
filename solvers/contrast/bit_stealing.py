"""Bit-stealing: luminances between the greys, from channels that differ by a code or two."""

from itertools import product

import numpy as np

from photopic.solvers.arrays import Floats, Ints
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.checks import positive
from photopic.solvers.contrast.levels import LuminanceTable, grey_table, rising
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.gamma.curve import FINEST_READ

METHODS = ("display", "paper")
HUE_ERROR = 0.003  # distance in CIE 1976 u'v'
# Entries closer than this share of a grey step could change places on the real display.
CLOSEST = 0.05
ADDITIVE = 0.05  # of the range: how far the sum of the channels may lie from grey

PAPER_INCREMENTS = np.array(
    [(0, 0, 1), (1, 0, 0), (1, 0, 1), (1, 0, 2), (2, 0, 1), (2, 0, 2), (0, 1, 0), (0, 1, 1), (1, 1, 0)]
)
TINTS = np.array([tint for tint in product(range(3), repeat=3) if min(tint) == 0 < max(tint)])
# XYZ for each unit of luminance. They stand in for primaries whose colour was not measured.
SRGB_PRIMARIES = np.array(
    [[x / y, 1, (1 - x - y) / y] for x, y in ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))]
)


def channel_weights(green_to_red: float, red_to_blue: float) -> Floats:
    """Each channel's share of white: To et al. (2013), Eq. S.4.

    >>> channel_weights(3.5, 2.0).tolist()
    [0.2, 0.7, 0.1]
    """
    weights = np.array([red_to_blue, green_to_red * red_to_blue, 1.0])
    return np.asarray(weights / weights.sum())


def bit_stealing_helps(fit: Characterisation, top: int) -> bool:
    """It needs several channels, and steps that are coarse enough for a meter to prove it."""
    return len(fit.channels) > 1 and top <= FINEST_READ


def near_grey_doubt(fit: Characterisation, top: int) -> str | None:
    """Why the luminance of a near-grey is not to be trusted, if it is not.

    Where the channels do not add up, white light comes in with the weakest, and which is the weakest turns on
    less than a code.
    """
    if not fit.knows_steps(top):
        return (
            "This display's steps are uneven, and were not read one by one, so a contrast of a few codes "
            "may be far off by any method."
        ) + " Calibrate with --preset overnight, which reads every code." * (top <= FINEST_READ)
    if not fit.has_channels:
        return None
    drive = np.linspace(0.3, 1, 15)
    grey = fit.luminance(np.repeat(drive[:, None], 3, axis=1)) - fit.black[1]
    apart = np.abs(sum(curve(drive) for curve in fit.curves) - grey).max() / grey[-1]
    if apart <= ADDITIVE:
        return None
    return (
        f"This display's channels do not add up to grey (by {100 * apart:.0f} % of its range), so contrasts "
        "from unequal channels, as in bit-stealing, may be far off. Use noisy-bit with its defaults."
    )


def _in_order(greys: LuminanceTable, codes: Ints, luminance: Floats) -> LuminanceTable:
    every = np.concatenate([greys.luminance, luminance])
    order = np.argsort(every, kind="stable")
    order = order[rising(every[order])]
    return LuminanceTable(np.vstack([greys.codes, codes])[order], every[order])


def paper_table(greys: LuminanceTable, weights: Floats) -> LuminanceTable:
    """To et al. (2013), Eq. S.1 to S.7. The increments are sorted, since their order follows the weights."""
    share = PAPER_INCREMENTS @ weights
    codes = greys.codes[:-1, None] + PAPER_INCREMENTS
    luminance = greys.luminance[:-1, None] + share * np.diff(greys.luminance)[:, None]
    neighbours = np.diff(greys.codes[:, :1], axis=0) == 1
    keep = neighbours & (share < 1 - 1e-9) & (codes.max(axis=-1) <= greys.codes.max())
    return _in_order(greys, codes[keep], luminance[keep])


def _uv(fit: Characterisation, drive: Floats) -> Floats:
    if fit.primaries is None:
        light = np.stack([curve(drive[..., i]) for i, curve in enumerate(fit.curves)], axis=-1)
        XYZ = (light + fit.black[1] * np.array([0.2126, 0.7152, 0.0722])) @ SRGB_PRIMARIES
    elif fit.gamut is None:  # the run has not got as far as its model, so the channels are taken to add up
        XYZ = fit.two_step().linear(drive) @ fit.primaries + fit.black
    else:
        XYZ = fit.predict(drive)
    total = (XYZ @ [1.0, 15.0, 3.0])[..., None]
    return np.asarray(XYZ[..., :2] * [4, 9] / np.where(total > 0, total, np.nan))


def _spaced(share: Floats, hue: Floats, distance: Floats) -> list[int]:
    """Of the candidates within one grey step, the greyest that keep their distance from one another."""
    taken, chosen = [0.0, 1.0], []
    for place in np.argsort(hue, kind="stable").tolist():
        if min(abs(share[place] - other) for other in taken) >= distance[place]:
            taken.append(share[place])
            chosen.append(place)
    return chosen


def display_table(fit: Characterisation, top: int, hue_error: float) -> LuminanceTable:
    """Near-greys whose chromaticity lies within `hue_error` of the grey below them in luminance."""
    greys = grey_table(fit, top)
    codes = (greys.codes[:, None] + TINTS).reshape(-1, 3)
    codes = codes[codes.max(axis=1) <= greys.codes.max()]
    luminance = fit.luminance(codes / top)
    position = np.interp(luminance, greys.luminance, np.arange(len(greys)))
    below = position.astype(int)
    hue = np.linalg.norm(_uv(fit, codes / top) - _uv(fit, greys.codes / top)[below], axis=-1)
    # By eye the channels' weights are rough, and their error grows with the codes between the channels.
    distance = CLOSEST * (np.ones(len(codes)) if fit.gamut else np.ptp(codes, axis=1))
    usable, chosen = np.flatnonzero(hue <= hue_error), []
    usable = usable[np.argsort(below[usable], kind="stable")]
    for step, within in enumerate(
        np.split(usable, np.searchsorted(below[usable], range(1, len(greys))))[:-1]
    ):
        chosen += within[_spaced(position[within] - step, hue[within], distance[within])].tolist()
    return _in_order(greys, codes[chosen], luminance[chosen])


def bit_stealing_table(
    fit: Characterisation, top: int, method: str = "display", hue_error: float | None = None
) -> LuminanceTable:
    if method not in METHODS:
        raise unknown_name("bit-stealing method", method, METHODS)
    if not fit.has_channels:
        raise InputError(
            "Bit-stealing needs the luminance of each channel, and this calibration has grey alone. "
            "Use noisy-bit, or calibrate red, green and blue too."
        )
    if method == "display":
        limit = HUE_ERROR if hue_error is None else float(positive("hue error", hue_error))
        return display_table(fit, top, limit)
    if hue_error is not None:
        raise InputError(
            "The paper's increments are fixed. To bound the hue error, use the method 'display'."
        )
    spans = np.array([curve.span for curve in fit.curves])
    return paper_table(grey_table(fit, top), spans / spans.sum())
