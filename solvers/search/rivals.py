"""The codes that may be the best for a target.

A display's light need not rise with its code, so the walk is over levels: each channel's codes in order of
their light, with one standing for all that give the same.
"""

import numpy as np

from photopic.solvers.arrays import Floats, Ints
from photopic.solvers.colorimetry import percent_error, xyY_to_XYZ
from photopic.solvers.search.learner import Learner
from photopic.solvers.search.task import SearchTask

RIVALS = 24
WIDEST = 10  # levels either side, for a channel so dim that many of its levels make up for one of another's
MOST_MOVES = 16  # at each stride
GAMMA = 2.2
SAME_LIGHT = 0.15  # of the step that one code makes on an even display of that gamma

Levels = list[Floats]  # for each channel, its codes


def distinct_levels(task: SearchTask) -> Levels:
    ramps = np.eye(3)[:, None] * np.arange(task.top + 1)[:, None]
    light = xyY_to_XYZ(task.predict(ramps)).sum(axis=-1)
    light -= light.min(axis=1, keepdims=True)
    even = task.top * (light / np.maximum(light.max(axis=1, keepdims=True), 1e-9)) ** (1 / GAMMA)
    return [np.unique(np.round(row / SAME_LIGHT), return_index=True)[1].astype(float) for row in even]


def _codes(levels: Levels, places: Ints) -> Floats:
    return np.stack([codes.take(places[..., i], mode="clip") for i, codes in enumerate(levels)], axis=-1)


def _box(levels: Levels, centre: Ints, radius: Ints, stride: int) -> Ints:
    axes = [
        np.unique(np.clip(c + stride * np.arange(-r, r + 1), 0, len(codes) - 1))
        for codes, c, r in zip(levels, centre, radius, strict=True)
    ]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)


def _radius(task: SearchTask, levels: Levels, centre: Ints) -> Ints:
    span = 2 * np.eye(3, dtype=int)
    low, high = task.predict(_codes(levels, np.array([centre - span, centre + span])))
    steps = np.maximum(percent_error(low, high), 1e-9)
    return np.asarray(np.clip(np.ceil(steps.max() / steps) + 1, 2, WIDEST), dtype=int)


def _descend(task: SearchTask, learner: Learner, levels: Levels, start: Floats, strides: list[int]) -> Floats:
    """The best codes about the place where a walk downhill from `start` ends."""
    centre = np.array([np.abs(codes - code).argmin() for codes, code in zip(levels, start, strict=True)])
    gain = learner.gain(start[None])
    for stride in strides:
        for _ in range(MOST_MOVES):
            radius = _radius(task, levels, centre) if stride == 1 else np.full(3, 2)
            codes = _codes(levels, places := _box(levels, centre, radius, stride))
            errors = percent_error(task.predict(codes) * gain, task.target)
            if np.array_equal(best := places[errors.argmin()], centre):
                break
            centre, gain = best, learner.gain(_codes(levels, best[None]))
    return np.asarray(codes[np.argsort(errors, kind="stable")[: 2 * RIVALS]])


def rivals_near(task: SearchTask, learner: Learner, levels: Levels, start: Floats) -> Floats:
    """The codes likeliest to be best, the likeliest first: near `start`, or near the last reading."""
    # Long strides make up for a poor start, but may leave a good one for a place that only seems better.
    strides = [4**power for power in range(task.top.bit_length() // 2 - 2, 0, -1)] + [1]
    codes = _descend(task, learner, levels, start, strides)
    for other in [start, *(np.array(one.code, dtype=float) for one in task.path[-1:])]:
        if np.abs(codes - other).max(axis=1).min() > 1:
            codes = np.unique(np.vstack([codes, _descend(task, learner, levels, other, [1])]), axis=0)
    return codes[np.argsort(percent_error(learner.colour(codes), task.target), kind="stable")[:RIVALS]]
