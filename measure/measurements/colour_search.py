"""The procedure that finds a code for each target."""

import math
from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from photopic.measure.measurements import aim
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.plan import SearchSettings
from photopic.measure.record.model import Reading, Record, Step
from photopic.measure.results.analysis import current_fit
from photopic.measure.scheduler import Scheduler
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import XYZ_to_xyY, xyY_to_XYZ
from photopic.solvers.finding import Finding
from photopic.solvers.search.methods import find_method, run_search
from photopic.solvers.search.result import Target
from photopic.solvers.search.spaces import NEED_SPECTRA, cone_matrix, target_xyY
from photopic.solvers.search.task import Observation, SearchTask

STEP = Step("search")


def _cones(record: Record) -> Floats | None:
    readings = [one for one in record.in_steps(aim.STEP, *FITTED_STEPS) if np.isfinite(one.xyY).all()]
    spectra = [one.spectrum for one in readings if one.spectrum]
    return (
        cone_matrix(spectra, xyY_to_XYZ([one.xyY for one in readings if one.spectrum])) if spectra else None
    )


def wanted_colours(
    targets: list[Target], record: Record, background_xyY: list[float] | None, fit: Characterisation
) -> tuple[list[Floats], Floats | None]:
    """Each target's xyY, and the background's if any is a contrast. That is half of white by default."""
    white = fit.colour_model().model.white
    background = xyY_to_XYZ(background_xyY) if background_xyY else white / 2
    contrasts = any(target.space in NEED_SPECTRA for target in targets)
    cones = _cones(record) if contrasts else None
    wanted = [target_xyY(target, white, background, cones) for target in targets]
    return wanted, XYZ_to_xyY(background) if contrasts else None


def measure(scheduler: Scheduler, settings: SearchSettings, seed: int) -> None:
    """For the targets that have no result yet."""
    record, fit, first = scheduler.record, current_fit(scheduler.record), len(scheduler.record.searches)
    wanted, background = wanted_colours(record.targets[first:], record, settings.background, fit)
    if background is not None:
        scheduler.log(
            "note", "Contrasts are on a background of x = {:.4f}, y = {:.4f}, Y = {:.4g}.".format(*background)
        )

    def observed(reading: Reading) -> Observation:
        return Observation(reading.code(record.top), np.array(reading.xyY), reading.time)

    earlier = [observed(reading) for reading in record.in_steps(STEP) if reading.target < first]
    with threadpool_limits(1):
        for place, xyY in enumerate(wanted, first):

            def read(code: Code, place: int = place) -> Observation:
                return observed(scheduler.measure(code, STEP, place))

            task = SearchTask(
                target=xyY,
                top=record.top,
                tolerance=settings.tolerance,
                budget=settings.budget or find_method(settings.method).budget,
                two_step=fit.two_step(),
                gamut=fit.colour_model(),
                rng=np.random.default_rng([seed, 2, place]),
                read=read,
                earlier=earlier,
            )
            scheduler.add_once_accepted(run_search(task, settings.method, record.targets[place].name))
            earlier += task.path


def findings(record: Record) -> Iterator[Finding]:
    if dim := sum(not math.isfinite(found.error) for found in record.searches):
        message = f"{dim} colour(s) were too dim for the meter to give x and y, so their codes are unproven."
        yield Finding("unproven-colour", message, "Make them brighter, or use a more sensitive meter.")
    if missed := sum(found.outcome != "reached" for found in record.searches):
        message = f"It missed {missed} of {len(record.searches)} target(s)."
        yield Finding("missed-target", message, "See whether the nearest colours will do.")
