"""A Gaussian process over the terms of `terms`, with X, Y and Z taken together.

Rasmussen & Williams (2006), Gaussian Processes for Machine Learning: chapter 2 for the prediction, and 5.4
for the marginal likelihood and leave-one-out errors.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack
from scipy.spatial.distance import cdist

from photopic.solvers.arrays import Floats, Mask
from photopic.solvers.gamut.base import Base
from photopic.solvers.gamut.noise import Noise
from photopic.solvers.gamut.terms import (
    Term,
    channel_terms,
    inputs_of,
    interaction_terms,
    noise_scales,
    noises_of,
)
from photopic.solvers.samples import Samples

Key = tuple[str, float]  # a fault and a length
FIRST_SIGNAL, FIRST_NOISE = 0.01**2, 0.002**2
NEGLIGIBLE, LEAST_NOISE = 1e-5**2, 5e-5**2
NOISE = "noise"
ROUNDS = 20
STRIP, MOST_ASKED = 64, 10_000  # colours at a time, which bounds the memory


@dataclass(frozen=True)
class Colours(Samples):
    """Distinct colours, each the median of its readings."""

    repeats: Floats

    def select(self, keep: Mask) -> "Colours":
        return Colours(self.drive[keep], self.XYZ[keep], self.repeats[keep])


def matern(first: Floats, second: Floats, length: float) -> Floats:
    """The Matérn 5/2 correlation between two sets of points."""
    distance = cdist(first * (5**0.5 / length), second * (5**0.5 / length))
    np.minimum(distance, 50, out=distance)  # smaller numbers are slow, and as good as 0
    return np.asarray((1 + distance * (1 + distance / 3)) * np.exp(-distance))


def _terms(base: Base, drive: Floats, additive: bool) -> list[Term]:
    return channel_terms(base, drive) + ([] if additive else interaction_terms(base, drive))


def _parts(base: Base, colours: Colours, additive: bool) -> Iterator[tuple[Key, Floats, Floats]]:
    """For each term, the likeness of the colours and its directions."""
    inputs = inputs_of(base, colours.drive)
    for term in _terms(base, colours.drive, additive):
        points = inputs[term.inputs]
        yield (term.fault, term.length), matern(points, points, term.length), term.directions
    for kind, directions in enumerate(noises_of(base, colours.drive)):
        yield (NOISE, kind), np.diag(1 / colours.repeats), directions


def _add_covariance(whole: Floats, likeness: Floats, directions: Floats) -> None:
    """Between the colours' X, Y and Z, to the lower triangle. Strips spare a second matrix of this size."""
    rows = directions.reshape(len(whole), -1)
    for first in range(0, len(likeness), STRIP):
        end = min(first + STRIP, len(likeness))
        strip = rows[3 * first : 3 * end] @ rows[: 3 * end].T.copy()
        strip.reshape(end - first, 3, -1)[...] *= np.repeat(likeness[first:end, :end], 3, axis=1)[:, None]
        whole[3 * first : 3 * end, : 3 * end] += strip


def _invert(covariance: Floats) -> Floats:
    """In place. Only the lower triangle is read, and only that of the result is filled."""
    covariance[np.diag_indices_from(covariance)] *= 1 + 1e-10
    root, _ = lapack.dpotrf(covariance.T, lower=False, overwrite_a=True)
    return np.asarray(lapack.dpotri(root, lower=False, overwrite_c=True)[0].T)


def _times(lower: Floats, vector: Floats) -> Floats:
    """The product with a symmetric matrix, from its lower triangle."""
    return np.asarray(lower @ vector + vector @ lower - np.diag(lower) * vector)


def learn_variances(base: Base, colours: Colours, additive: bool) -> dict[Key, float]:
    """Climb the marginal likelihood by the fixed-point rule of MacKay (1992)."""
    residual = (colours.XYZ - base.predict(colours.drive)).ravel()
    seen = np.isfinite(residual)
    residual = residual[seen]
    wanted, lower = np.tri(len(seen), dtype=bool) & seen & seen[:, None], np.tri(len(residual), dtype=bool)
    keys = list(dict.fromkeys(key for key, _, _ in _parts(base, colours, additive)))
    stack = np.zeros((len(keys), np.count_nonzero(lower)))  # large, so it is filled in place
    for key, likeness, directions in _parts(base, colours, additive):
        _add_covariance(covariance := np.zeros(wanted.shape), likeness, directions)
        stack[keys.index(key)] += covariance[wanted]
    noise = np.array([fault == NOISE for fault, _ in keys])
    variances = np.where(noise, FIRST_NOISE, FIRST_SIGNAL)
    twice, whole = (2 - np.eye(len(residual)))[lower], np.zeros(lower.shape)
    for _ in range(ROUNDS):
        whole[lower] = variances @ stack
        inverse = _invert(whole)
        weights = _times(inverse, residual)
        used, allowed = stack @ (np.outer(weights, weights)[lower] * twice), stack @ (inverse[lower] * twice)
        variances *= np.clip(np.abs(used) / np.maximum(allowed, 1e-300), 0.1, 10)
        variances = np.maximum(variances, np.where(noise, LEAST_NOISE, NEGLIGIBLE / 2))
    return dict(zip(keys, variances.tolist(), strict=True))


def _smoothed(asked: Floats, known: Floats, length: float, loads: Floats) -> Floats:
    """The correlation of each asked point with the known ones, times their loads."""
    if asked.shape[1] == 1 and len(asked) > 2048:  # a function of one input is quicker to look up
        points = np.unique(asked)
        points = points if len(points) <= 2048 else np.linspace(points[0], points[-1], 1024)
        values = _smoothed(points[:, None], known, length, loads)
        return np.column_stack([np.interp(asked[:, 0], points, column) for column in values.T])
    return np.vstack([matern(asked[i : i + 64], known, length) @ loads for i in range(0, len(asked), 64)])


class Process:
    """The process, given some colours."""

    def __init__(self, base: Base, colours: Colours, variances: dict[Key, float], additive: bool) -> None:
        self.base, self.colours, self.variances, self._additive = base, colours, variances, additive
        residual = colours.XYZ - base.predict(colours.drive)
        seen = np.isfinite(residual)
        whole = np.zeros((seen.size, seen.size))
        for key, likeness, directions in _parts(base, colours, additive):
            _add_covariance(whole, variances[key] * likeness, directions)
        # What was not seen is cut loose from the rest, which spares a copy without it.
        unseen = np.flatnonzero(~seen)
        whole[unseen], whole[:, unseen] = 0, 0
        whole[unseen, unseen] = 1
        self._inverse = inverse = _invert(whole)
        self._seen = seen.ravel()
        self._weights = _times(inverse, np.where(seen, residual, 0).ravel()).reshape(seen.shape)
        row = np.arange(seen.size).reshape(-1, 3, 1)
        blocks = inverse[np.maximum(row, row.mT), np.minimum(row, row.mT)]
        misses = np.linalg.solve(blocks, self._weights[:, :, None])[:, :, 0]
        self.left_out: Floats = colours.XYZ - misses  # what all the others predict for each colour
        self.surprise: Floats = np.sum(misses * self._weights, axis=1)  # its miss in deviations, squared

    @property
    def noise(self) -> Noise:
        scales = noise_scales(self.base).tolist()
        return Noise(*(scale * self.variances[NOISE, kind] ** 0.5 for kind, scale in enumerate(scales)))

    def luminance_error(self, drive: Floats) -> Floats:
        """The standard error of Y at drive levels (n, 3), in cd/m²."""
        known, asked = inputs_of(self.base, self.colours.drive), inputs_of(self.base, drive)
        before, links = np.zeros(len(drive)), np.zeros((len(drive), len(self.colours), 3))
        known_terms = _terms(self.base, self.colours.drive, self._additive)
        for fitted, term in zip(known_terms, _terms(self.base, drive, self._additive), strict=True):
            if (variance := self.variances[term.fault, term.length]) > NEGLIGIBLE:
                likeness = variance * matern(asked[term.inputs], known[term.inputs], term.length)
                links += likeness[:, :, None] * np.tensordot(term.directions[:, 1], fitted.directions, (1, 2))
                before += variance * np.sum(term.directions[:, 1] ** 2, axis=1)
        flat = (links.reshape(len(drive), -1) * self._seen).T
        explained = np.sum(flat * blas.dsymm(1.0, self._inverse.T, flat), axis=0)
        return np.asarray(np.sqrt(np.maximum(before - explained, 0)))

    def correction(self, drive: Floats) -> Floats:
        """What the base model lacks at drive levels (n, 3)."""
        if len(drive) > MOST_ASKED:
            parts = np.array_split(drive, len(drive) // MOST_ASKED + 1)
            return np.vstack([self.correction(part) for part in parts])
        known, asked = inputs_of(self.base, self.colours.drive), inputs_of(self.base, drive)
        known_terms = _terms(self.base, self.colours.drive, self._additive)
        asked_terms = _terms(self.base, drive, self._additive)
        groups: dict[Key, list[tuple[Floats, Floats]]] = defaultdict(list)
        for fitted, term in zip(known_terms, asked_terms, strict=True):
            variance = self.variances[term.fault, term.length]
            if variance > NEGLIGIBLE:
                loads = variance * np.einsum("nar,na->nr", fitted.directions, self._weights)
                groups[term.inputs, term.length].append((loads, term.directions))
        XYZ = np.zeros(drive.shape)
        for (inputs, length), members in groups.items():
            loads, directions = (np.concatenate(arrays, axis=-1) for arrays in zip(*members, strict=True))
            XYZ += np.einsum("nar,nr->na", directions, _smoothed(asked[inputs], known[inputs], length, loads))
        return XYZ
