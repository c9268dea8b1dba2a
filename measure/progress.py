"""How long a plan is, and how far its run has got."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from photopic.drivers.catalogue import DRIVERS
from photopic.measure.plan import Plan
from photopic.measure.procedures.contrast import planned_contrast_readings
from photopic.measure.procedures.opening import SETTLING_READINGS
from photopic.measure.procedures.patches import opening_patches, ramp_patches
from photopic.measure.record.model import Record
from photopic.measure.references import REFERENCE_READINGS
from photopic.measure.results.analysis import verifies
from photopic.measure.results.drift import reference_patches
from photopic.solvers.samples import AXES
from photopic.solvers.search.methods import find_method

STEP_NAMES = {
    "sight": "checking the meter",
    "warmup": "warming up",
    "settle": "timing the display",
    "probe": "checking the rig",
    "ramp": "measuring",
    "mixed": "measuring",
    "search": "searching for colours",
    "verify": "verifying the table",
    "contrast": "checking contrast",
}


def planned_readings(plan: Plan, *, by_hand: bool = False) -> dict[str, int]:
    """The readings of each step, warm-up, targets and retakes aside."""
    steps = {
        "sight": len(opening_patches(plan.top)),
        "ramp": len(ramp_patches(plan)),
        "mixed": plan.mixed.colours,
        "verify": len(AXES) * plan.verify.levels,
        "contrast": planned_contrast_readings() if plan.verify.contrast else 0,
    }
    if by_hand:
        return steps
    blocks = (steps["ramp"] + steps["mixed"], steps["verify"], steps["contrast"])
    sets = 1 + sum(math.ceil(count / REFERENCE_READINGS) for count in blocks)
    size = len(reference_patches(plan.top))
    settling = SETTLING_READINGS if plan.screen.settle == "auto" else 0
    return {**steps, "settle": settling, "probe": size, "reference": sets * size}


def state_of(record: Record) -> str:
    """The status, or for a run that is waiting, "paused" or "suspended"."""
    kinds = (event.kind for event in reversed(record.events))
    last = next((kind for kind in kinds if kind in ("pause", "suspend", "continue", "stop", "start")), "")
    return (
        {"pause": "paused", "suspend": "suspended"}.get(last, "running")
        if record.status == "running"
        else record.status
    )


def duration_text(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d} min"


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    activity: str
    seconds_left: float | None

    @property
    def time_left(self) -> str:
        return "" if self.seconds_left is None else f"{duration_text(self.seconds_left)} left"


class ProgressCounter:
    """Looks at each reading once, so its cost does not grow with the record."""

    def __init__(self, plan: Plan) -> None:
        self._planned = planned_readings(
            plan, by_hand=plan.meter.name in DRIVERS and DRIVERS[plan.meter.name].by_hand
        )
        self._per_target = find_method(plan.search.method).usual
        self._taken: Counter[str] = Counter()

    def update(self, record: Record) -> Progress:
        self._taken.update(reading.step for reading in record.readings[self._taken.total() :])
        left = self._per_target * (len(record.targets) - len(record.searches))
        to_come = self._planned if record.fit is None else ("contrast", *["verify"] * verifies(record))
        left += sum(max(self._planned[step] - self._taken[step], 0) for step in to_come)
        done = len(record.readings) - self._taken["warmup"]
        if record.status == "complete":
            return Progress(done, done, "complete", None)
        step = next((one.step for one in reversed(record.readings) if one.step != "reference"), "sight")
        state = state_of(record)
        times = [reading.time for reading in record.readings[-20:] if math.isfinite(reading.time)]
        timed = state == "running" and step not in ("sight", "warmup", "settle") and len(times) > 1
        seconds = left * float(np.median(np.diff(times))) if timed else None
        return Progress(
            done,
            done + left,
            STEP_NAMES.get(step, step) if state == "running" else state,
            seconds,
        )
