"""The ways in which a display may depart from the base model.

Each term is an unknown smooth function of some inputs, times a known direction in XYZ. The fit learns from
the readings how much of each term a display has, so a well-behaved display gets next to none.
"""

from dataclasses import dataclass

import numpy as np

from photopic.solvers.arrays import Floats
from photopic.solvers.gamut.base import Base
from photopic.solvers.gamut.noise import noise_directions

ONE_CODE = 0.002  # a length over which each code is on its own, as behind a monitor's 8-bit table
EVERYWHERE = 1e4
CHANNEL_INPUTS = ("r", "g", "b")


@dataclass(frozen=True)
class Term:
    fault: str  # terms of one fault and length share a variance
    inputs: str  # a key of `inputs_of`
    length: float  # over which the function changes
    directions: Floats  # (n, 3, r): for each colour, r directions in XYZ, each with a function of its own


def inputs_of(base: Base, drive: Floats) -> dict[str, Floats]:
    linear = base.linear(drive)
    least = drive.min(axis=1, keepdims=True)
    return {
        **{name: drive[:, [i]] for i, name in enumerate(CHANNEL_INPUTS)},
        "cube": drive,
        "cube and least": np.hstack([drive, least]),
        "least drive": least,
        "least light": np.sqrt(linear.min(axis=1, keepdims=True)),
        "most drive": drive.max(axis=1, keepdims=True),
        "load": base.load(linear)[:, None],
        "luminance": linear @ base.primaries[:, [1]] / base.primaries[:, 1].sum(),
    }


def _along(amount: Floats, direction: Floats) -> Floats:
    return np.asarray((amount[:, None] * direction)[:, :, None])


def _any_way(amount: Floats, white: Floats) -> Floats:
    return np.asarray((amount.reshape(len(amount), -1) * white)[:, :, None] * np.eye(3))


def _pulls(base: Base, drive: Floats) -> Floats:
    """How the light changes with each channel's drive."""
    low, high = np.maximum(drive - 0.03, 0), np.minimum(drive + 0.03, 1)
    slope = (base.linear(high) - base.linear(low)) / (high - low) / 2
    return np.asarray((slope * base.gain(base.linear(drive))[:, None])[:, None, :] * base.primaries.T)


def channel_terms(base: Base, drive: Floats) -> list[Term]:
    """Those that leave the channels additive."""
    white, linear, pulls = base.primaries.sum(axis=0), base.linear(drive), _pulls(base, drive)
    gain = base.gain(linear)
    terms = [Term("flare", "r", EVERYWHERE, _any_way(np.full(len(drive), 0.1), white))]
    for i, name in enumerate(CHANNEL_INPUTS):
        drift = _any_way(gain * drive[:, i] * np.linalg.norm(base.primaries[i] / white), white)
        terms += [Term("matrix", name, EVERYWHERE, _any_way(gain * linear[:, i], white))]
        terms += [Term("curve", name, length, pulls[:, :, [i]]) for length in (0.6, 0.15, 0.04, ONE_CODE)]
        terms += [Term(f"drift {name}", name, 0.6, drift), Term("drift", name, 0.2, drift)]
    return terms


def interaction_terms(base: Base, drive: Floats) -> list[Term]:
    white, linear, pulls = base.primaries.sum(axis=0), base.linear(drive), _pulls(base, drive)
    light = np.maximum(base.predict(drive) - base.black, 0)
    least = linear.min(axis=1)
    lowest = base.linear(drive.min(axis=1, keepdims=True)).mean(axis=1)
    terms = [Term("cross-talk", "cube", length, pulls) for length in (1.5, 0.5)]
    # In an LCD the ends of a channel's range have nowhere to move.
    terms += [Term("inner cross-talk", "cube", 1.5, pulls * 2 * np.sqrt(drive * (1 - drive))[:, None, :])]
    terms += [Term("channel gain", "cube", 1.5, linear[:, None, :] * base.primaries.T)]
    terms += [Term("gain", "cube", length, light[:, :, None]) for length in (1.5, 0.5)]
    for inputs in ("load", "luminance", "most drive", "least drive"):
        terms += [Term(f"gain by {inputs}", inputs, 0.4, light[:, :, None])]
    terms += [Term("gain by load", "load", 0.1, light[:, :, None])]
    for inputs, amount in (("least light", least), ("least drive", lowest)):
        terms += [Term(f"white by {inputs}", inputs, length, _along(amount, white)) for length in (0.6, 0.15)]
        terms += [Term(f"tint by {inputs}", inputs, 0.6, _any_way(amount, white))]
    terms += [
        Term("white", "cube", 1.5, _along(least, white)),
        Term("white by load", "load", 0.4, _along(least, white)),
    ]
    visible = _any_way((light / white + 0.01) ** (2 / 3), white)
    return terms + [Term("other", "cube and least", length, visible) for length in (1.5, 0.5)]


def noise_scales(base: Base) -> Floats:
    """For each field of `Noise`, the size that does about as much harm as a gain of 1."""
    return np.array([1, 0.5, 0.01 * base.scale, 0.2, 0.005 * base.scale])


def noises_of(base: Base, drive: Floats) -> list[Floats]:
    XYZ = np.maximum(base.predict(drive), 0) + 1e-4 * base.primaries.sum(axis=0)
    return [one * scale for one, scale in zip(noise_directions(XYZ), noise_scales(base), strict=True)]
