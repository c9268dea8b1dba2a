"""The adaptive search: measure the code that the model and all readings so far make likeliest to be best."""

import numpy as np

from photopic.solvers.arrays import Code, Floats, as_code
from photopic.solvers.colorimetry import percent_error
from photopic.solvers.gamma.curve import FINEST_READ
from photopic.solvers.search.distant import distant_code
from photopic.solvers.search.learner import Learner, covariance_root
from photopic.solvers.search.rivals import distinct_levels, rivals_near
from photopic.solvers.search.task import SearchTask

DRAWS = 400
# What a reading must be expected to take off the error at 8 bits, in the paper's measure. It falls with the
# step between codes by a power, which is set so that 10 bits come within 1.2 times the best code's error.
PRICE, PRICE_POWER = 0.004, 1.75
DISTANT_READINGS = 3  # what it takes to follow up a distant code
LEAST_REMOVED = 0.025  # the share of the doubt that a reading must remove
PREFERENCE = 1.3  # for reading the likeliest code, whose readings also prove the result


def _possible_errors(task: SearchTask, colours: Floats, covariance: Floats) -> Floats:
    """Draws (DRAWS, n) of the errors that the codes may truly have."""
    half = task.rng.standard_normal((DRAWS // 2, len(covariance))) @ covariance_root(covariance)
    percent = np.vstack([half, -half]).reshape(DRAWS, -1, 3)
    return percent_error(colours * np.exp(percent / 100), task.target)


def _doubt_removed(covariance: Floats, noise: Floats, chances: Floats) -> Floats:
    """For each code, the share that reading it removes of the doubt about those with a chance to be best."""
    count = len(noise)
    blocks = covariance.reshape(count, 3, count, 3).transpose(0, 2, 1, 3)
    own = blocks[np.arange(count), np.arange(count)]
    removed = (np.linalg.inv(own + noise[:, :, None] * np.eye(3))[:, None] @ blocks * blocks).sum(axis=(2, 3))
    return np.asarray(removed @ chances / (np.trace(own, axis1=1, axis2=2) @ chances))


def _choose(task: SearchTask, learner: Learner, rivals: Floats) -> tuple[Code, Code | None]:
    """The best code that has been read, and the code to read next if any is worth it."""
    tried = np.array(task.tried, dtype=float)
    codes, places = np.unique(np.vstack([tried, rivals]), axis=0, return_inverse=True)
    covariance = learner.covariance(codes)
    errors = _possible_errors(task, learner.colour(codes), covariance)
    expected, least = errors.mean(axis=0), errors.min(axis=1).mean()
    place, likeliest = min(places[: len(tried)], key=expected.__getitem__), expected.argmin()
    best, price = as_code(codes[place]), PRICE * (255 / min(task.top, FINEST_READ)) ** PRICE_POWER
    if expected[place] - expected[likeliest] > price:
        return best, as_code(codes[likeliest])
    chances = np.bincount(errors.argmin(axis=1), minlength=len(codes)) / DRAWS
    shares = _doubt_removed(covariance, learner.noise(codes), chances)
    shares[likeliest] *= PREFERENCE
    regret = expected[place] - least  # the error that it is expected to have beyond the best code's
    if regret * shares.max() > price and shares.max() > LEAST_REMOVED:
        return best, as_code(codes[shares.argmax()])
    return best, distant_code(task, learner, best, DISTANT_READINGS * price)


def adaptive(task: SearchTask) -> Code:
    learner, levels, centre = Learner(task), distinct_levels(task), np.array(task.first_guess, dtype=float)
    while True:
        learner.learn(centre)
        rivals = rivals_near(task, learner, levels, centre)
        centre = rivals[0]
        if not task.path:
            task.measure(centre)
            continue
        best, code = _choose(task, learner, rivals)
        # A reading with no chromaticity teaches nothing, and nor would the next.
        blind = not np.isfinite(task.path[-1].xyY).all()
        if code is None or blind or len(task.path) >= task.budget:
            return best
        task.measure(code)
