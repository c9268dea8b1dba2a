"""The search methods by name, and one search from start to result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from photopic.solvers.arrays import Code, as_triple
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.errors import unknown_name
from photopic.solvers.search import plugins
from photopic.solvers.search.adaptive import adaptive
from photopic.solvers.search.direct import nelder_mead, powell, residual_adjustment
from photopic.solvers.search.linear import recursive_linear, two_step
from photopic.solvers.search.result import SearchResult
from photopic.solvers.search.task import BudgetSpent, SearchTask


@dataclass(frozen=True)
class Method:
    search: Callable[[SearchTask], Code]
    budget: int  # the most readings for one target
    usual: int  # readings for one target, for estimates of a run's length


METHODS = {
    "adaptive": Method(adaptive, 12, 2),
    "two-step": Method(two_step, 1, 1),
    "recursive-linear": Method(recursive_linear, 96, 25),
    "recursive-linear-grid": Method(partial(recursive_linear, grid=True), 96, 25),
    "nelder-mead": Method(nelder_mead, 250, 25),
    "powell": Method(powell, 200, 40),
    "linear-nelder-mead": Method(partial(nelder_mead, hybrid=True), 58 + 150, 40),
    "linear-powell": Method(partial(powell, hybrid=True), 58 + 200, 45),
    "residual-1": Method(residual_adjustment, 100, 7),
    "residual-3": Method(partial(residual_adjustment, per_channel=True), 100, 15),
}


def find_method(name: str) -> Method:
    if name in METHODS:
        return METHODS[name]
    if name not in plugins.installed():
        raise unknown_name("search method", name, [*METHODS, *plugins.installed()])
    return Method(plugins.load(name), 100, 25)


def _outcome(task: SearchTask, code: Code) -> str:
    if task.error_of(code) <= task.tolerance:
        return "reached"
    # The gamut is judged as the meter finds it here, which may be beyond the model's, or short of it.
    seen, modelled = xyY_to_XYZ([task.colour_of(code), task.predict(code)])
    _, inside = task.gamut.inverse.solve(task.XYZ - np.nan_to_num(seen - modelled))
    return "closest" if inside else "out-of-gamut"


def run_search(task: SearchTask, method: str, name: str) -> SearchResult:
    try:
        code = task.nearest_code(find_method(method).search(task))
        task.colour_of(code)
    except BudgetSpent:
        code = task.best_tried()
    error, outcome = task.error_of(code), _outcome(task, code)
    measured = as_triple(task.colour_of(code))
    return SearchResult(name, as_triple(task.target), method, code, measured, error, len(task.path), outcome)
