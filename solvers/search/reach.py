"""Targets beyond the gamut, which is judged as the meter finds it: it may differ from the model's.

The paper's measure ranks near misses only: by it, blue may be the best match for a green that is too pure.
So the nearest colour is that in CIELAB, as it is for `solve`.
"""

from typing import NamedTuple

import numpy as np

from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.colorimetry import XYZ_to_Lab, XYZ_to_xyY, percent_error, xyY_to_XYZ
from photopic.solvers.search.learner import Learner
from photopic.solvers.search.task import SearchTask

LEAST_GAIN = 0.5  # CIELAB units: less cannot be seen, and is not worth a reading
DOUBT = 2.0  # standard errors
MOST_MOVES = 4
NEIGHBOURS = np.indices((5, 5, 5)).reshape(3, -1).T - 2  # where steps are uneven, rounding is not enough


class Edge(NamedTuple):
    """The edge of the gamut, as the readings about some code have it."""

    code: Code  # the nearest to the target that the budget allows; the same code, if none is visibly nearer
    beyond: float  # how far the target surely lies outside, in the paper's measure; else 0


def _nearest(task: SearchTask, learner: Learner, code: Code, drive: Floats) -> Code:
    codes = np.array([code, *task.tried], dtype=float)
    if len(task.path) < task.budget:
        codes = np.vstack([codes, np.clip(np.round(drive * task.top) + NEIGHBOURS, 0, task.top)])
    white = task.gamut.model.white
    misses = XYZ_to_Lab(xyY_to_XYZ(learner.colour(codes)), white) - XYZ_to_Lab(task.XYZ, white)
    distances = np.linalg.norm(misses, axis=1)
    return as_code(codes[distances.argmin()]) if distances[0] - distances.min() > LEAST_GAIN else code


def edge_from(task: SearchTask, code: Code) -> Edge:
    here, learner = np.array([code], dtype=float), Learner(task)
    learner.learn(here[0])
    shift = xyY_to_XYZ(learner.colour(here))[0] - xyY_to_XYZ(task.predict(code))
    drive, inside = task.gamut.inverse.solve(task.XYZ - shift)
    miss = float(percent_error(XYZ_to_xyY(task.gamut.model.predict(drive) + shift), task.target))
    beyond = miss - DOUBT * float(np.sqrt(abs(np.trace(learner.covariance(here)))))
    return Edge(code, 0.0) if inside or beyond <= 0 else Edge(_nearest(task, learner, code, drive), beyond)


def approach(task: SearchTask, code: Code) -> Edge:
    """Measure from `code` towards the nearest colour. It stays at `code` if the target is in the gamut."""
    for _ in range(MOST_MOVES):
        task.colour_of(code)
        edge = edge_from(task, code)
        if edge.code == code:
            break
        code = edge.code
    task.colour_of(code)
    return edge
