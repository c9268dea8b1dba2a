"""The two-step estimate and the recursive linear search of Ban & Yamamoto (2013)."""

from itertools import product

import numpy as np

from photopic.solvers.arrays import Code, Floats
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.search.task import SearchTask

SAMPLES = 18
_STEPS = np.array(list(product((-1.0, 0.0, 1.0), repeat=3)))
_AXES_USED = np.abs(_STEPS).sum(axis=1)
# Eq. 11: six points on the axes at the full size of the box, and twelve diagonal ones at half.
GRID = np.vstack([_STEPS[_AXES_USED == 1], _STEPS[_AXES_USED == 2] / 2])


def two_step(task: SearchTask) -> Code:
    return task.code_for(task.two_step.linear_for(task.XYZ))


def code_step(task: SearchTask, code: Code) -> Floats:
    """The linear share that one code adds to each channel, near `code`."""
    low, high = np.maximum(np.subtract(code, 2), 0), np.minimum(np.add(code, 2), task.top)
    return np.asarray(np.maximum((task.linear_of(high) - task.linear_of(low)) / (high - low), 1e-5))


def recursive_linear(task: SearchTask, *, iterations: int = 5, grid: bool = False) -> Code:
    """Steps 1-6: refit the matrix from XYZ to linear RGB on samples in a shrinking box about the target."""
    black = task.two_step.black
    wanted = task.XYZ - black
    matrix = np.linalg.pinv(task.two_step.primaries)
    estimates = [task.code_for(wanted @ matrix)]
    for scale in np.linspace(2.0, 1.0, iterations):  # Eq. 7
        miss = np.nan_to_num(np.abs(xyY_to_XYZ(task.colour_of(estimates[-1])) - task.XYZ))
        # A box smaller than one code would hold one colour, and the fit would be singular.
        box = np.maximum(scale * miss, code_step(task, estimates[-1]) @ task.two_step.primaries)
        offsets = GRID if grid else task.rng.uniform(-1, 1, (SAMPLES, 3))
        codes = np.array([task.code_for((wanted + offset * box) @ matrix) for offset in offsets])
        seen = xyY_to_XYZ([task.measure(code) for code in codes]) - black
        usable = np.isfinite(seen).all(axis=1)
        local, _, rank, _ = np.linalg.lstsq(seen[usable], task.linear_of(codes[usable]))  # Eq. 8
        if rank == 3:
            matrix = local
        estimates.append(task.code_for(wanted @ matrix))
        task.measure(estimates[-1])
        if task.error_of(estimates[-1]) < task.tolerance:
            break
    return min(estimates, key=task.error_of)
