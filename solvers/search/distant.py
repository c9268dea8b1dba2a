"""Distant codes that may be better than any near the best so far.

Where a channel adds little light, a small error of the model moves the best code by tens of steps, and the
readings so far say little about the codes there.
"""

import numpy as np

from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.colorimetry import percent_error
from photopic.solvers.search.learner import Learner, covariance_root
from photopic.solvers.search.task import SearchTask

STARTS, DRAWS, MOVES = 32, 50, 3
SPREAD = 1.5  # times the model's usual error
NEAR, FARTHEST = 0.015, 0.2  # of drive
BOX = np.indices((5, 5, 5)).reshape(3, -1).T - 2


def _spread(task: SearchTask, learner: Learner, code: Floats) -> Floats:
    """For each channel, the drive that makes up for the model's usual error."""
    slopes = np.linalg.norm(learner.slopes(code[None])[0], axis=0)
    error = SPREAD * np.linalg.norm(task.gamut.quality.percent)
    return np.asarray(np.minimum(error / np.maximum(slopes, 1e-9), FARTHEST))


def _boxes(task: SearchTask, codes: Floats) -> Floats:
    return np.asarray(np.clip(codes[:, None] + BOX, 0, task.top))


def _improved(task: SearchTask, learner: Learner, codes: Floats) -> Floats:
    boxes = _boxes(task, codes)
    errors = percent_error(task.predict(boxes) * learner.gain(codes)[:, None], task.target)
    return np.asarray(boxes[np.arange(len(codes)), errors.argmin(axis=1)])


def _expected_gains(task: SearchTask, learner: Learner, codes: Floats, error: float) -> Floats:
    """For each code, what the best of its neighbours is expected to take off `error`."""
    each = np.arange(len(codes))
    own = learner.covariance(codes).reshape(len(codes), 3, len(codes), 3)[each, :, each]
    percent = task.rng.standard_normal((DRAWS, 3)) @ covariance_root(own)
    expected = task.predict(_boxes(task, codes)) * learner.gain(codes)[:, None]
    least = percent_error(expected[:, None] * np.exp(percent[:, :, None] / 100), task.target).min(axis=2)
    return np.asarray(np.maximum(error - least, 0).mean(axis=1))


def distant_code(task: SearchTask, learner: Learner, best: Code, least_gain: float) -> Code | None:
    """The code whose neighbours are expected to improve most on `best`, if by more than `least_gain`."""
    centre = np.array(best, dtype=float)
    spread = _spread(task, learner, centre)
    if spread.max() < NEAR:
        return None
    codes = np.clip(np.round(centre + task.top * spread * task.rng.standard_normal((STARTS, 3))), 0, task.top)
    for _ in range(MOVES):
        codes = _improved(task, learner, codes)
    codes = codes[np.abs(codes[:, None] - task.tried).max(axis=2).min(axis=1) > NEAR * task.top]
    if not len(codes):
        return None
    error = float(percent_error(learner.colour(centre[None])[0], task.target))
    gains = _expected_gains(task, learner, codes, error)
    return as_code(codes[gains.argmax()]) if gains.max() > least_gain else None
