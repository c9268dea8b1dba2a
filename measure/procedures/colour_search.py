"""The procedure that finds a code for each target."""

from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from photopic.measure.plan import Plan
from photopic.measure.record.model import Reading, Record
from photopic.measure.scheduler import Scheduler
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import XYZ_to_xyY, xyY_to_XYZ
from photopic.solvers.search.methods import find_method, run_search
from photopic.solvers.search.result import SearchResult, Target
from photopic.solvers.search.spaces import NEED_SPECTRA, cone_matrix, target_xyY
from photopic.solvers.search.task import Observation, SearchTask


def _cones(record: Record) -> Floats | None:
    readings = [one for one in record.in_steps("sight", "ramp", "mixed") if np.isfinite(one.xyY).all()]
    spectra = [one.spectrum for one in readings if one.spectrum]
    return (
        cone_matrix(spectra, xyY_to_XYZ([one.xyY for one in readings if one.spectrum])) if spectra else None
    )


def wanted_colours(
    targets: list[Target], record: Record, plan: Plan, fit: Characterisation
) -> tuple[list[Floats], Floats | None]:
    """Each target's xyY, and the background's if any is a contrast. That is half of white by default."""
    white = fit.colour_model().model.white
    background = xyY_to_XYZ(plan.search.background) if plan.search.background else white / 2
    contrasts = any(target.space in NEED_SPECTRA for target in targets)
    cones = _cones(record) if contrasts else None
    wanted = [target_xyY(target, white, background, cones) for target in targets]
    return wanted, XYZ_to_xyY(background) if contrasts else None


def search_targets(scheduler: Scheduler, plan: Plan, fit: Characterisation) -> Iterator[SearchResult]:
    """For the targets that have no result yet."""
    record, settings, first = scheduler.record, plan.search, len(scheduler.record.searches)
    if first == len(record.targets):
        return
    wanted, background = wanted_colours(record.targets[first:], record, plan, fit)
    if background is not None:
        scheduler.log(
            "note", "Contrasts are on a background of x = {:.4f}, y = {:.4f}, Y = {:.4g}.".format(*background)
        )

    def observed(reading: Reading) -> Observation:
        return Observation(reading.code(plan.top), np.array(reading.xyY), reading.time)

    earlier = [observed(reading) for reading in record.in_steps("search") if reading.target < first]
    with threadpool_limits(1):
        for place, xyY in enumerate(wanted, first):

            def read(code: Code, place: int = place) -> Observation:
                return observed(scheduler.measure(code, "search", place))

            task = SearchTask(
                target=xyY,
                top=plan.top,
                tolerance=settings.tolerance,
                budget=settings.budget or find_method(settings.method).budget,
                two_step=fit.two_step(),
                gamut=fit.colour_model(),
                rng=np.random.default_rng([plan.seed, 2, place]),
                read=read,
                earlier=earlier,
            )
            yield run_search(task, settings.method, record.targets[place].name)
            earlier += task.path
