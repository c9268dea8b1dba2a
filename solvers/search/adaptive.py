"""The adaptive search: measure the code that the model and all readings so far make likeliest to be best."""

import numpy as np

from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.colorimetry import percent_error
from photopic.solvers.search.learner import Learner
from photopic.solvers.search.task import SearchTask

RIVALS = 24
WIDEST = 10  # codes either side, for a channel so dim that many of its codes make up for one of another's
SURE_AFTER = 3  # readings; more would fight the meter's noise for little
DRAWS = 200
# A gain in the paper's measure is worth a reading if it passes a floor plus a share of the error.
NEW_CODE_GAIN = (0.005, 0.02)
DOUBT_GAIN = (0.015, 0.04)
LATE_GAIN = (0.1, 0.1)  # for a target that is still missed, as it is when the model is poor


def _box(centre: Floats, radius: Floats, stride: int, top: int) -> Floats:
    axes = [
        np.unique(np.clip(c + stride * np.arange(-r, r + 1), 0, top))
        for c, r in zip(centre, radius, strict=True)
    ]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)


def _radius(task: SearchTask, centre: Floats) -> Floats:
    low, high = np.clip([centre - np.eye(3), centre + np.eye(3)], 0, task.top)
    steps = np.maximum(percent_error(task.predict(low), task.predict(high)), 1e-9)
    return np.asarray(np.clip(np.ceil(steps.max() / steps) + 1, 2, WIDEST))


def _rivals(task: SearchTask, learner: Learner, centre: Floats) -> Floats:
    """The codes likeliest to be best, the likeliest first. Long strides cross to a far edge of the gamut."""
    for stride in (task.top // 16, task.top // 64, 1):
        for _ in range(16):
            codes = _box(centre, _radius(task, centre) if stride == 1 else np.full(3, 2), stride, task.top)
            errors = percent_error(learner.colour(codes, learner.error(centre[None])), task.target)
            if np.array_equal(best := codes[errors.argmin()], centre):
                break
            centre = best
    codes = codes[np.argsort(errors, kind="stable")[: 4 * RIVALS]]
    return codes[np.argsort(percent_error(learner.colour(codes), task.target), kind="stable")[:RIVALS]]


def _worth(gain: float, error: float, price: tuple[float, float]) -> bool:
    return gain > price[0] + price[1] * error


def _next_code(task: SearchTask, learner: Learner, rivals: Floats, best: Code) -> Code | None:
    """The code to measure, or None if no other is likely to be better than the best so far."""
    codes = np.unique(np.vstack([best, rivals]), axis=0)
    errors = percent_error(learner.draws(codes, task.rng, DRAWS), task.target)
    own = errors[:, np.all(codes == best, axis=1)][:, 0]
    likeliest = as_code(codes[errors.mean(axis=0).argmin()])
    expected_gain = own.mean() - errors.mean(axis=0).min()
    if _worth(expected_gain, own.mean(), NEW_CODE_GAIN) and likeliest not in task.tried:
        return likeliest
    gain = np.mean(own - errors.min(axis=1))
    if len(task.path) < SURE_AFTER:
        doubtful = _worth(gain, own.mean(), DOUBT_GAIN)
    else:
        doubtful = own.mean() > task.tolerance and _worth(gain, own.mean(), LATE_GAIN)
    return as_code(codes[np.maximum(own[:, None] - errors, 0).mean(axis=0).argmax()]) if doubtful else None


def adaptive(task: SearchTask) -> Code:
    centre = np.array(task.first_guess, dtype=float)
    while True:
        learner = Learner(task.gamut, task.top, task.earlier + task.path, centre)
        rivals = _rivals(task, learner, centre)
        centre = rivals[0]
        if not task.path:
            task.measure(centre)
            continue
        tried = np.array(task.tried, dtype=float)
        best = as_code(tried[percent_error(learner.colour(tried), task.target).argmin()])
        # A reading with no chromaticity teaches nothing, and nor would the next.
        blind = not np.isfinite(task.path[-1].xyY).all()
        code = None if blind or len(task.path) >= task.budget else _next_code(task, learner, rivals, best)
        if code is None:
            return best
        task.measure(code)
