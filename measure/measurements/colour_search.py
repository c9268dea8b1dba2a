"""The procedure that finds a code for each target."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from threadpoolctl import threadpool_limits

from photopic.measure.cones.contrasts import Contrasts, background_code, measured_contrasts
from photopic.measure.cones.sources import Receptors
from photopic.measure.plan import SearchSettings
from photopic.measure.record.model import Reading, Record, Step
from photopic.measure.record.results import ResultKey
from photopic.measure.results.analysis import current_fit
from photopic.measure.scheduler import Scheduler
from photopic.solvers.arrays import Code, Floats, Triple
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import xyY_to_XYZ
from photopic.solvers.cones.sensitivities import ConeObserver
from photopic.solvers.finding import Finding
from photopic.solvers.search.methods import find_method, run_search
from photopic.solvers.search.result import Target
from photopic.solvers.search.spaces import CONTRASTS, contrast_xyY, target_xyY
from photopic.solvers.search.task import Observation, SearchTask
from photopic.solvers.words import counted, inflected

STEP, BACKGROUND = Step("search"), Step("background")
OBSERVERS = ResultKey("target_observers", dict[int, ConeObserver])  # by the target's place


@dataclass(frozen=True)
class SearchedContrast:
    target: int  # its place in the record
    name: str
    space: str
    wanted: Triple
    code: Code
    outcome: str
    background: Code
    observer: ConeObserver
    measured: Contrasts


class _Background:
    """It is read before each contrast's search, to aim by, and again after it, to judge the result by."""

    def __init__(self, scheduler: Scheduler, settings: SearchSettings, fit: Characterisation) -> None:
        record, self._scheduler = scheduler.record, scheduler
        self._display = Receptors(record, fit).display(settings.observer)
        self._code, doubts = background_code(fit, settings.background, record.top)
        for doubt in doubts:
            scheduler.warn(doubt.kind, doubt.message, doubt.advice)
        scheduler.log("note", "Contrasts are on the background {} {} {}.".format(*self._code))
        waiting = dict.fromkeys(range(len(record.searches), len(record.targets)), settings.observer)
        record.results.set(OBSERVERS, {**(record.results.get(OBSERVERS) or {}), **waiting})
        scheduler.writer.checkpoint()  # results are in no journal

    def read(self, place: int) -> Reading:
        return self._scheduler.measure(self._code, BACKGROUND, place)

    def aim(self, target: Target, place: int) -> Floats:
        reading, cones = self.read(place), self._display.responses
        read = cones.of(xyY_to_XYZ(reading.xyY), drive := np.array(reading.drive))
        return contrast_xyY(target, self._display, read if np.all(read > 0) else cones.predict(drive))


def measure(scheduler: Scheduler, settings: SearchSettings, seed: int) -> None:
    """For the targets that have no result yet."""
    record, fit, first = scheduler.record, current_fit(scheduler.record), len(scheduler.record.searches)
    white, background = fit.colour_model().model.white, cache(partial(_Background, scheduler, settings, fit))

    def observed(reading: Reading) -> Observation:
        return Observation(reading.code(record.top), np.array(reading.xyY), reading.time)

    earlier = [observed(reading) for reading in record.in_steps(STEP) if reading.target < first]
    with threadpool_limits(1):
        for place, target in enumerate(record.targets[first:], first):
            is_contrast = target.space in CONTRASTS

            def read(code: Code, place: int = place) -> Observation:
                return observed(scheduler.measure(code, STEP, place))

            task = SearchTask(
                target=background().aim(target, place) if is_contrast else target_xyY(target, white),
                top=record.top,
                tolerance=settings.tolerance,
                budget=settings.budget or find_method(settings.method).budget,
                two_step=fit.two_step(),
                gamut=fit.colour_model(),
                rng=np.random.default_rng([seed, 2, place]),
                read=read,
                earlier=earlier,
            )
            found = run_search(task, settings.method, target.name)
            if is_contrast:
                background().read(place)
            scheduler.add_once_accepted(found)
            earlier += task.path


def searched_contrasts(record: Record) -> list[SearchedContrast]:
    """From the readings of each code found, and the last reading of its background."""
    backgrounds = {
        one.target: one for one in record.in_steps(BACKGROUND) if one.target < len(record.searches)
    }
    if not (backgrounds and record.fit and record.fit.primaries is not None):
        return []
    receptors, observers = Receptors(record, record.fit), record.results.get(OBSERVERS) or {}
    searched, found = record.in_steps(STEP), []
    for place, background in sorted(backgrounds.items()):
        target, code = record.targets[place], record.searches[place].code
        readings = [one for one in searched if one.target == place and one.code(record.top) == code]
        if readings and place in observers:  # in a synced folder the journal may be ahead of its file
            measured = measured_contrasts(receptors, observers[place], readings, background)
            shown = (code, record.searches[place].outcome, background.code(record.top), observers[place])
            found.append(SearchedContrast(place, target.name, target.space, target.values, *shown, measured))
    return found


def findings(record: Record) -> Iterator[Finding]:
    if record.places(BACKGROUND) and record.fit and record.fit.primaries is not None:
        yield from Receptors(record, record.fit).findings()
    if dim := sum(not math.isfinite(found.error) for found in record.searches):
        which, codes = (
            counted(dim, "colour was", "colours were"),
            inflected(dim, "its code is", "their codes are"),
        )
        message = f"{which} too dim for the meter to give x and y, so {codes} unproven."
        yield Finding("unproven-colour", message, "Make them brighter, or use a more sensitive meter.")
    if missed := sum(found.outcome != "reached" for found in record.searches):
        message = f"It missed {missed} of {counted(len(record.searches), 'target')}."
        yield Finding("missed-target", message, "See whether the nearest colours will do.")
