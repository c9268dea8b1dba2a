"""The procedure that finds a code for each target."""

import numpy as np

from photopic.measure.plan import Plan
from photopic.measure.record.store import RecordWriter
from photopic.measure.scheduler import Scheduler
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.search.methods import find_method, run_search
from photopic.solvers.search.task import SearchTask


def search_targets(scheduler: Scheduler, writer: RecordWriter, plan: Plan, fit: Characterisation) -> None:
    record, settings = writer.record, plan.search
    for place in range(len(record.searches), len(record.targets)):
        target = record.targets[place]

        def read(code: Code, place: int = place) -> Floats:
            return np.array(scheduler.measure(code, "search", place).xyY)

        task = SearchTask(
            target=np.array(target.values),
            top=plan.top,
            tolerance=settings.tolerance,
            budget=settings.budget or find_method(settings.method).budget,
            two_step=fit.two_step(),
            rng=np.random.default_rng([plan.seed, 2, place]),
            read=read,
        )
        writer.add(run_search(task, settings.method, target.name))
