"""The direct searches of Ban & Yamamoto (2013), in which scipy's optimisers drive the display.

The limits are those of the paper, and of Mcalibrator2 where the paper gives none.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import OptimizeResult, minimize, minimize_scalar

from photopic.solvers.arrays import Code, Floats
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.search.linear import code_step, recursive_linear, two_step
from photopic.solvers.search.task import SearchTask

FIRST_STEP = 4 / 255  # of full drive: a display is a staircase, and a smaller step would find it flat
WORST = 1e6  # stands for a reading with no chromaticity, since the optimisers cannot take infinity
RATE_LIMIT = 3.0  # of C in Eq. 15

Objective = Callable[[Floats], float]


def _objective(task: SearchTask, start: Code, step: Floats) -> Objective:
    """The error at a number of steps, in linear RGB, from `start`. No code is measured twice."""
    origin = task.linear_of(start)
    return lambda steps: min(task.error_of(task.code_for(origin + steps * step)), WORST)


def _around(task: SearchTask, start: Code) -> Objective:
    inward = np.where(np.array(start) > task.top / 2, -1, 1)
    return _objective(task, start, inward * code_step(task, start) * FIRST_STEP * task.top)


def nelder_mead(task: SearchTask, *, hybrid: bool = False) -> Code:
    start = recursive_linear(task, iterations=3) if hybrid else two_step(task)
    minimize(
        _around(task, start),
        np.zeros(3),
        method="Nelder-Mead",
        options={
            "initial_simplex": np.vstack([np.zeros(3), np.eye(3)]),
            "maxiter": 50,
            "maxfev": 150 if hybrid else 250,
            "fatol": 0.5 if hybrid else 0.1,
            "xatol": 0.5 / (FIRST_STEP * task.top),
        },
    )
    return task.best_tried()


def _powell(objective: Objective, start: Floats, iterations: int, evaluations: int, gain: float) -> None:
    """Stop after a round of line searches that gains less than `gain`. scipy's own limit is relative."""
    errors = [objective(start)]

    def stop_when_flat(intermediate_result: OptimizeResult) -> None:
        errors.append(float(intermediate_result["fun"]))
        if errors[-2] - errors[-1] < gain:
            raise StopIteration

    minimize(
        objective,
        start,
        method="Powell",
        callback=stop_when_flat,
        options={"maxiter": iterations, "maxfev": evaluations, "xtol": 1e-3, "ftol": 1e-9},
    )


def powell(task: SearchTask, *, hybrid: bool = False) -> Code:
    start = recursive_linear(task, iterations=3) if hybrid else two_step(task)
    _powell(_around(task, start), np.zeros(3), 80 if hybrid else 100, 200, 0.5 if hybrid else 0.1)
    return task.best_tried()


def residual_adjustment(task: SearchTask, *, per_channel: bool = False) -> Code:
    """Eq. 12-15: add C times the global matrix's correction. The residual is taken in XYZ, not in xyY."""
    start = two_step(task)
    residual = np.nan_to_num(task.XYZ - xyY_to_XYZ(task.colour_of(start)))
    objective = _objective(task, start, residual @ np.linalg.pinv(task.two_step.primaries))
    if per_channel:
        _powell(lambda rates: objective(np.clip(rates, -RATE_LIMIT, RATE_LIMIT)), np.ones(3), 100, 100, 0.01)
    else:
        minimize_scalar(
            lambda rate: objective(np.full(3, rate)),
            bounds=(-RATE_LIMIT, RATE_LIMIT),
            method="bounded",
            options={"xatol": 0.01, "maxiter": 100},
        )
    return task.best_tried()
