"""The search methods by name, and one search from start to result."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from photopic.solvers.arrays import Code, as_triple
from photopic.solvers.errors import unknown_name
from photopic.solvers.search import plugins
from photopic.solvers.search.adaptive import adaptive
from photopic.solvers.search.direct import nelder_mead, powell, residual_adjustment
from photopic.solvers.search.linear import recursive_linear, two_step
from photopic.solvers.search.reach import approach, edge_from
from photopic.solvers.search.result import SearchResult
from photopic.solvers.search.task import BudgetSpent, SearchTask

# A target this little beyond the gamut is searched for: a code other than the nearest may reach it.
TOLERANCES, MODEL_ERRORS = 2.0, 3.0
USUAL_WHEN_FINE, USUAL_WHEN_DEEP = 18, 30  # readings, up to 10 bits and beyond
USUAL_OF_PLUGIN = 25  # readings


@dataclass(frozen=True)
class Method:
    search: Callable[[SearchTask], Code]
    budget: int  # the most readings for one target
    usual: int  # readings for one target, for estimates of a run's length


METHODS = {
    "adaptive": Method(adaptive, 40, 2),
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
        raise unknown_name(
            "search method", name, [*METHODS, *plugins.installed()], {"nelder-mead": "simplex fminsearch"}
        )
    return Method(plugins.load(name), 100, USUAL_OF_PLUGIN)


def usual_readings(name: str, bits: int) -> int:
    """For one target. The adaptive search averages where the codes are finer than the meter's noise."""
    if name == "adaptive" and bits > 8:
        return USUAL_WHEN_FINE if bits <= 10 else USUAL_WHEN_DEEP
    # A live record may be looked at on a computer that lacks its plug-in.
    return METHODS[name].usual if name in METHODS else USUAL_OF_PLUGIN


def _by_method(task: SearchTask, method: str) -> Code:
    try:
        code = task.nearest_code(find_method(method).search(task))
        task.colour_of(code)
    except BudgetSpent:
        return task.best_tried()
    return code


def _hopeless(task: SearchTask) -> float:
    """How far beyond the gamut a target must lie for no code to reach it, in the paper's measure."""
    return TOLERANCES * task.tolerance + MODEL_ERRORS * math.hypot(*task.gamut.quality.percent)


def _found(task: SearchTask, method: str) -> tuple[Code, str]:
    """The code and the outcome. A method is not set a target that no code can come near."""
    if not task.gamut.inverse.solve(task.XYZ)[1] and edge_from(task, task.first_guess).beyond:
        edge = approach(task, task.first_guess)
        if edge.beyond > _hopeless(task):
            return edge.code, "out-of-gamut"
    code = _by_method(task, method)
    if task.error_of(code) <= task.tolerance:
        return code, "reached"
    edge = approach(task, code)
    if task.error_of(edge.code) <= task.tolerance:
        return edge.code, "reached"
    return (edge.code, "out-of-gamut") if edge.beyond else (code, "closest")


def run_search(task: SearchTask, method: str, name: str) -> SearchResult:
    code, outcome = _found(task, method)
    measured, error = as_triple(task.colour_of(code)), task.error_of(code)
    return SearchResult(name, as_triple(task.target), method, code, measured, error, len(task.path), outcome)
