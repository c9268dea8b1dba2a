"""Whether a reading depends on the patches before it, and what cures that."""

import numpy as np

from photopic.measure.measurements.drift import reference_patches
from photopic.measure.measurements.opening import Cure
from photopic.measure.record.model import Step
from photopic.measure.scheduler import Scheduler

STEP = Step("memory")
ALIKE = 0.008  # of mid-grey: a difference under this moves a table by less than 0.1 % of its range
# In the order of their cost. With the first look they take under 60 readings.
CURES = (Cure(wait=2.0), Cure(lead_in=1), Cure(wait=8.0), Cure(lead_in=3))
LAST_RESORT = Cure(wait=24.0)
MARGIN = 1.5  # on a wait that was just enough


def apply_cure(scheduler: Scheduler, cure: Cure | None) -> None:
    scheduler.lead_in = cure.lead_in if cure else 0
    scheduler.settle = max(scheduler.settle, cure.wait if cure else 0)


def greys_after_others(scheduler: Scheduler) -> list[float]:
    """Mid-grey after white, after black, and after itself, which a mean of the last few cannot all match."""
    white, grey, black = reference_patches(scheduler.record.top).values()
    patches = [white, grey, black, grey] + [grey] * (not scheduler.lead_in)
    readings = [scheduler.take(code, STEP).luminance for code in patches]
    return [Y for code, Y in zip(patches, readings, strict=True) if code == grey]


def find_cure(scheduler: Scheduler, spread: float, noise: float) -> Cure | None:
    """`spread` is that of mid-grey as things are, and `noise` the most that noise explains, in cd/m²."""
    settle, lead_in, left = scheduler.settle, scheduler.lead_in, dict[Cure, float]()
    try:
        for cure in (*CURES, LAST_RESORT):
            waiting_helps = left.get(CURES[2], 0) < spread / 2
            if (cure.wait <= settle and cure.lead_in <= lead_in) or (
                cure is LAST_RESORT and not waiting_helps
            ):
                continue
            scheduler.settle = settle
            apply_cure(scheduler, cure)
            greys = greys_after_others(scheduler)
            left[cure] = float(np.ptp(greys))
            if left[cure] <= max(ALIKE * min(greys), noise):
                return Cure(MARGIN * cure.wait, cure.lead_in)
        return None
    finally:
        scheduler.settle, scheduler.lead_in = settle, lead_in
