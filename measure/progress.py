"""How long a plan is, and how far its run has got."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from photopic.measure.plan import Plan
from photopic.measure.procedures.contrast import planned_contrast_readings
from photopic.measure.procedures.patches import opening_patches, ramp_patches
from photopic.measure.record.model import Record
from photopic.solvers.samples import AXES
from photopic.solvers.search.methods import find_method

STEP_NAMES = {
    "sight": "checking the meter",
    "warmup": "warming up",
    "ramp": "measuring",
    "mixed": "measuring",
    "search": "searching for colours",
    "verify": "verifying the table",
    "contrast": "checking contrast",
}


def planned_readings(plan: Plan) -> dict[str, int]:
    """The readings of each step, warm-up and targets aside."""
    return {
        "sight": len(opening_patches(plan.top)),
        "ramp": len(ramp_patches(plan)),
        "mixed": plan.mixed.colours,
        "verify": len(AXES) * plan.verify.levels,
        "contrast": planned_contrast_readings() if plan.verify.contrast else 0,
    }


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
        self._planned = planned_readings(plan)
        self._per_target = find_method(plan.search.method).usual
        self._taken: Counter[str] = Counter()

    def update(self, record: Record) -> Progress:
        self._taken.update(reading.step for reading in record.readings[self._taken.total() :])
        left = self._per_target * (len(record.targets) - len(record.searches))
        left += sum(max(count - self._taken[step], 0) for step, count in self._planned.items())
        done = len(record.readings) - self._taken["warmup"]
        if record.status == "complete":
            return Progress(done, done, "complete", None)
        step = record.readings[-1].step if record.readings else "sight"
        times = [reading.time for reading in record.readings[-20:]]
        timed = record.status == "running" and step != "warmup" and len(times) > 1
        seconds = left * float(np.median(np.diff(times))) if timed else None
        return Progress(
            done,
            done + left,
            STEP_NAMES.get(step, step) if record.status == "running" else record.status,
            seconds,
        )
