"""Whether a reading depends on the patches before it, and what cures that."""

from collections.abc import Callable

import numpy as np

from photopic.measure.measurements.drift import reference_patches
from photopic.measure.measurements.opening import Cure
from photopic.measure.measurements.ramps import RAMP
from photopic.measure.record.model import Record, Step
from photopic.measure.scheduler import Scheduler
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.characterisation import Characterisation

STEP = Step("memory")
ALIKE = 0.008  # of mid-grey: a difference under this moves a table by less than 0.1 % of its range
# In the order of their cost. With the first look they take under 60 readings.
CURES = (Cure(wait=2.0), Cure(lead_in=1), Cure(wait=8.0), Cure(lead_in=3))
LAST_RESORT = Cure(wait=24.0)
MARGIN = 1.5  # on a wait that was just enough
ROUNDS, SPELL = 4, 3  # the second in readings
FEWEST_JUDGED, MOST_JUDGED = 40, 5000  # readings
SURE = 4.5  # standard errors

Test = Callable[[Scheduler], tuple[float, float]]  # gives mid-grey's spread and its luminance, in cd/m²


def apply_cure(scheduler: Scheduler, cure: Cure | None) -> None:
    scheduler.lead_in = cure.lead_in if cure else 0
    scheduler.settle = max(scheduler.settle, cure.wait if cure else 0)


def spread_of_greys(scheduler: Scheduler) -> tuple[float, float]:
    """Mid-grey's spread after white, black and itself, which a mean of the last few cannot all match."""
    white, grey, black = reference_patches(scheduler.record.top).values()
    patches = [white, grey, black, grey] + [grey] * (not scheduler.lead_in)
    readings = [scheduler.take(code, STEP).luminance for code in patches]
    greys = [Y for code, Y in zip(patches, readings, strict=True) if code == grey]
    return float(np.ptp(greys)), min(greys)


def averaged_spread(scheduler: Scheduler) -> tuple[float, float]:
    """The same for a noisy rig, from `ROUNDS` of mid-grey after a spell of white, and after one of black."""
    white, grey, black = reference_patches(scheduler.record.top).values()
    spell = 1 if scheduler.lead_in else SPELL

    def after(before: Code) -> float:
        return [scheduler.take(code, STEP).luminance for code in [*[before] * spell, grey]][-1]

    means = np.mean([[after(white), after(black)] for _ in range(ROUNDS)], axis=0)
    return float(np.ptp(means)), float(means.min())


def find_cure(scheduler: Scheduler, test: Test, spread: float, noise: float) -> Cure | None:
    """`spread` is what the test gives as things are, and `noise` the most that noise explains, in cd/m²."""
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
            left[cure], grey = test(scheduler)
            if left[cure] <= max(ALIKE * grey, noise):
                return Cure(MARGIN * cure.wait, cure.lead_in)
        return None
    finally:
        scheduler.settle, scheduler.lead_in = settle, lead_in


def _sure_slope(misses: Floats, before: Floats, level: Floats) -> float:
    """0 if chance explains it. The level is allowed for, since a lead-in makes `before` follow that."""
    others = np.column_stack([np.ones(len(level)), level, np.sqrt(np.abs(level))])
    misses, before = (one - others @ np.linalg.lstsq(others, one)[0] for one in (misses, before))
    sure = abs(misses @ before) > SURE * misses.std() * np.linalg.norm(before)
    return abs(float(misses @ before / (before @ before))) if sure else 0.0


def left_in_the_ramps(record: Record, fit: Characterisation) -> float | None:
    """Memory that the opening missed, as a share of a reading. Levels are shuffled, so residuals show it."""
    places = np.array([place for place in record.places(RAMP) if place >= SPELL][-MOST_JUDGED:], dtype=int)
    if len(places) < FEWEST_JUDGED or record.origin in ("imported", "by-eye"):
        return None
    Y = np.nan_to_num([one.luminance for one in record.readings])
    drive = np.array([one.drive for one in record.readings])
    expected = fit.luminance(drive[places])
    misses = (Y[places] - expected) / np.hypot(expected, 0.1 * fit.white)
    misses = np.clip(misses, *np.quantile(misses, [0.02, 0.98]))
    # A slow meter or panel keeps some of the last light, and a backlight follows the last few drives.
    befores = (
        Y[places - 1] / fit.white,
        drive[places - 1 - np.arange(SPELL)[:, None]].max(axis=2).mean(axis=0),
    )
    slope = max(_sure_slope(misses, before, expected) for before in befores)
    return slope if slope > 2 * ALIKE else None
