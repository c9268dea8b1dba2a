"""What the readings of searches teach about the model's error.

The percent errors in x, y and Y are one Gaussian process, a sum of the ways in which a model may be wrong.
The size of each way starts from the model's cross-validated error, and then follows the readings.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from photopic.solvers.arrays import Code, Floats
from photopic.solvers.gamut.model import GamutModel
from photopic.solvers.gamut.noise import Noise
from photopic.solvers.gamut.process import matern
from photopic.solvers.search.task import Observation, SearchTask

RECENT, NEAREST = 24, 56  # the codes used, which keeps the cost of a step flat
POOLED_SECONDS = 300.0  # a code's readings within this time count as one, with less noise
LEAST_ERROR, LEAST_NOISE = 0.03, 0.001  # %
DRIFT = np.array([0.2, 0.2, 1.0])  # in x, y and Y
DRIFT_SECONDS = 7200.0
SLOPE_SPAN = 0.025  # of drive, either side: wider than the steps of a 6-bit panel
USUAL_SLOPE = 250.0  # % of luminance for the whole of a channel's drive
MOST_ROUNDS = 15
# For each of `_ways`: its size at first, and the number of readings that this guess is worth.
FIRST_SIZE, FIRST_WEIGHT = np.array(
    [(0.4, 0.5), (0.4, 1), (0.1, 2), (0.3, 0.5), (0.2, 1), (0.3, 1), (0.05, 1), (0.08, 0.2), (0.08, 1)]
).T
NOISE_WEIGHT = 20.0  # the degrees of freedom that the fit's figure for the meter's noise is worth


class _Points(NamedTuple):
    drive: Floats
    slopes: Floats  # (n, xyY, channel), in % for the whole of the drive
    gains: Floats  # (n, xyY, 6), in % for 1 % more of X, Y, Z, red, green and blue
    time: Floats


def _pooled(seen: list[Observation]) -> list[list[Observation]]:
    """The readings that have a chromaticity, in groups of one code, with the latest group last."""
    groups: dict[tuple[Code, float], list[Observation]] = defaultdict(list)
    for one in seen:
        if np.all(one.xyY > 0):
            groups[one.code, (one.time - seen[0].time) // POOLED_SECONDS].append(one)
    return sorted(groups.values(), key=lambda group: group[-1].time)


def _gain_directions(model: GamutModel, drive: Floats) -> Floats:
    """See `_Points.gains`. x is X / (X + Y + Z), so its relative change is X's less the sum's."""
    XYZ = np.maximum(model.predict(drive), 1e-9)[:, :, None]
    alone = (model.predict(drive[:, None] * np.eye(3)) - model.black).mT
    changes = np.concatenate([XYZ * np.eye(3), alone], axis=2)
    (X, Y, _), total = (changes / XYZ).transpose(1, 0, 2), changes.sum(axis=1) / XYZ.sum(axis=1)
    return np.stack([X - total, Y - total, Y], axis=1)


def _ways(first: _Points, second: _Points, percent: Floats) -> Iterator[Floats]:
    """For each way to be wrong, the covariance (3 n, 3 m) that it gives at a size of 1."""

    def spread(likeness: Floats, covariance: Floats) -> Floats:
        return np.asarray(np.repeat(np.repeat(likeness, 3, axis=0), 3, axis=1) * covariance)

    def along_channels(length: float) -> Floats:
        alike = (matern(first.drive[:, [i]], second.drive[:, [i]], length) for i in range(3))
        return np.asarray(sum(map(spread, alike, pulls)))

    scale = (percent[2] / USUAL_SLOPE) ** 2
    pulls = [scale * np.outer(first.slopes[:, :, i], second.slopes[:, :, i]) for i in range(3)]
    tiles = len(first.drive), len(second.drive)
    any_way = np.tile(np.diag(percent**2), tiles)
    broad, near, local = (matern(first.drive, second.drive, length) for length in (0.7, 0.15, 0.03))
    yield from (spread(likeness, any_way) for likeness in (broad, near, local))
    yield from (
        spread(likeness, np.sum(pulls, axis=0)) for likeness in (broad, near)
    )  # as if the drive were another
    yield along_channels(0.1)  # a channel's curve
    yield along_channels(1e-6)  # a channel's single code, as behind a monitor's own table
    yield first.gains.reshape(-1, 6) @ second.gains.reshape(-1, 6).T  # another meter, or an aged display
    in_time = np.exp(-np.abs(first.time[:, None] - second.time) / DRIFT_SECONDS)
    yield spread(in_time, np.tile(np.diag(DRIFT**2), tiles))


def _inverse(covariance: Floats) -> Floats:
    if not len(covariance):
        return covariance
    root, _ = lapack.dpotrf(covariance + np.diag(1e-9 * np.diag(covariance)), lower=True)
    lower = lapack.dpotri(root, lower=True)[0]
    return np.asarray(lower + np.tril(lower, -1).T)


def _likeliest(ways: Floats, noise: Floats, errors: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The ways' variances, by the fixed-point rule of MacKay (1992), and the inverse covariance."""
    flat = ways.reshape(len(ways), -1)
    for rounds_left in range(MOST_ROUNDS, -1, -1):
        inverse = _inverse(np.tensordot(variances, ways, 1) + np.diag(noise))
        weights = inverse @ errors
        used, allowed = variances**2 * (ways @ weights @ weights), variances * (flat @ inverse.ravel())
        better = (used + FIRST_WEIGHT * FIRST_SIZE**2) / (allowed + FIRST_WEIGHT)
        if not rounds_left or np.abs(np.log(better / variances)).max() < 0.1:
            break
        variances = better
    return variances, inverse


def _noise_multiple(groups: list[list[Observation]], noise: Noise) -> float:
    """The variance of repeated readings over that in the fit, which another meter may have made."""
    squares = freedom = NOISE_WEIGHT
    for xyY in (np.array([one.xyY for one in group]) for group in groups if len(group) > 1):
        mean = xyY.mean(axis=0)
        squares += np.sum((100 * (xyY / mean - 1)) ** 2 / (noise.percent(mean) ** 2 + LEAST_NOISE**2))
        freedom += xyY.size - 3
    return float(squares / freedom)


def covariance_root(covariance: Floats) -> Floats:
    """The symmetric square root (..., n, n). Rounding may leave a posterior a little short of positive."""
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0))[..., None, :] @ vectors.mT)


class Learner:
    """The colours of codes, as the model and a task's readings have them."""

    def __init__(self, task: SearchTask) -> None:
        self._task = task
        self._percent = np.maximum(task.gamut.quality.percent, LEAST_ERROR)
        self._variances = FIRST_SIZE**2

    def learn(self, near: Floats) -> None:
        """Take in the readings so far. `near` is the code about which predictions are wanted."""
        groups = _pooled(self._task.earlier + self._task.path)
        older = sorted(groups[:-RECENT], key=lambda group: float(np.sum((group[0].code - near) ** 2)))
        used = older[:NEAREST] + groups[-RECENT:]
        codes = np.array([group[0].code for group in used], dtype=float).reshape(-1, 3)
        measured = np.array([np.mean([one.xyY for one in group], axis=0) for group in used]).reshape(-1, 3)
        times = np.array([group[-1].time for group in used])
        self._noise_multiple = _noise_multiple(used, self._task.gamut.noise)
        self._now = used[-1][-1].time if used else 0.0
        self._known = self._points(codes)._replace(time=times)
        errors = 100 * np.log(measured / self._task.predict(codes)).ravel()
        noise = self.noise(codes).ravel() / np.repeat([len(group) for group in used], 3)
        ways = np.array(list(_ways(self._known, self._known, self._percent)))
        self._variances, self._inverse = _likeliest(ways, noise, errors, self._variances)
        self._weights = self._inverse @ errors

    def slopes(self, codes: Floats) -> Floats:
        """The model's slopes (n, xyY, channel) over several codes, in % for the whole of the drive."""
        top = self._task.top
        span = SLOPE_SPAN * top * np.eye(3)
        ends = np.clip([codes[:, None] - span, codes[:, None] + span], 0, top)
        low, high = np.log(self._task.predict(ends))
        slopes = 100 * top * (high - low) / (ends[1] - ends[0]).sum(axis=-1, keepdims=True)
        return np.asarray(slopes.mT)

    def _points(self, codes: Floats) -> _Points:
        drive = codes / self._task.top
        gains = _gain_directions(self._task.gamut.model, drive)
        return _Points(drive, self.slopes(codes), gains, np.full(len(codes), self._now))

    def _prior(self, first: _Points, second: _Points) -> Floats:
        pairs = zip(self._variances, _ways(first, second, self._percent), strict=True)
        return np.asarray(sum(variance * way for variance, way in pairs))

    def noise(self, codes: Floats) -> Floats:
        """The variance (n, 3) of one reading, in percent squared."""
        percent = self._task.gamut.noise.percent(self._task.predict(codes))
        return self._noise_multiple * (percent**2 + LEAST_NOISE**2)

    def gain(self, codes: Floats) -> Floats:
        """The expected x, y and Y now, as multiples (n, 3) of the model's."""
        percent = self._prior(self._points(codes), self._known) @ self._weights
        return np.asarray(np.exp(percent.reshape(-1, 3) / 100))

    def colour(self, codes: Floats) -> Floats:
        """The expected xyY (n, 3)."""
        return self._task.predict(codes) * self.gain(codes)

    def covariance(self, codes: Floats) -> Floats:
        """Of the codes' true x, y and Y (3 n, 3 n), in percent squared."""
        points = self._points(codes)
        links = self._prior(points, self._known)
        return self._prior(points, points) - links @ self._inverse @ links.T
