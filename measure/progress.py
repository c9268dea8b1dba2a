"""How long a plan is, and how far its run has got."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import takewhile

from photopic.measure.display_tests import suite
from photopic.measure.measurements import aim, colour_search, memory, opening, settling, warmup
from photopic.measure.measurements.catalogue import ACTIVITIES, MEASUREMENTS
from photopic.measure.measurements.drift import PROBE, REFERENCE, reference_patches
from photopic.measure.measurements.fitting import MOST_PASSES
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.pace import Pace
from photopic.measure.plan import Plan
from photopic.measure.record.model import Record, Step
from photopic.measure.references import REFERENCE_READINGS
from photopic.measure.scheduler import LEAD_IN, WITHDRAWN
from photopic.solvers.search.methods import usual_readings
from photopic.solvers.search.result import Target
from photopic.solvers.search.spaces import CONTRASTS

DELAY_NOTE, START_NOTE = "Starting in", "Waiting until"  # how the notes of the waits before a run begin


def planned_readings(plan: Plan, *, by_hand: bool = False) -> dict[Step, int]:
    """The readings of each step, warm-up, targets and retakes aside."""
    each = [(one, one.planned(plan)) for one in MEASUREMENTS]
    steps = {step: count for _, planned in each for step, count in planned.items()}
    if by_hand:
        return {**steps, aim.STEP: len(aim.SHORT_LOOK), settling.STEP: 0}
    sets = 1 + sum(math.ceil(sum(planned.values()) / REFERENCE_READINGS) for one, planned in each if one.due)
    size = len(reference_patches(plan.screen.top))
    return {**steps, PROBE: size, REFERENCE: sets * size}


def search_readings(each: int, targets: Sequence[Target]) -> int:
    """`each` is the method's usual count. A contrast's background is read twice besides."""
    return sum(each + 2 * (one.space in CONTRASTS) for one in targets)


def held_seconds(plan: Plan, record: Record) -> float:
    """For which a still picture is yet to be held."""
    return 60 * plan.tests.hold_minutes * (1 + plan.tests.hold_white) * suite.is_due("hold", record, plan)


def state_of(record: Record) -> str:
    """The status, or for a run that is waiting, "paused" or "suspended"."""
    kinds = (event.kind for event in reversed(record.events))
    last = next((kind for kind in kinds if kind in ("pause", "suspend", "continue", "stop", "start")), "")
    return (
        {"pause": "paused", "suspend": "suspended"}.get(last, "running")
        if record.status == "running"
        else record.status
    )


def _waits_to_start(record: Record) -> bool:
    last_read = record.readings[-1].time if record.readings else -math.inf
    since = takewhile(lambda one: one.time >= last_read and one.kind != "start", reversed(record.events))
    return any(one.message.startswith((DELAY_NOTE, START_NOTE)) for one in since)


def why_waiting(record: Record) -> str:
    """Why a run that is suspended or interrupted does not measure."""
    if (state := state_of(record)) == "suspended":
        return next(event.message for event in reversed(record.events) if event.kind == "suspend")
    stopped = [event.message for event in record.events[-1:] if event.kind == "stop"]
    return (stopped or ["No run is using this record, and its readings are kept."])[0] * (
        state == "interrupted"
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
    warming: bool = False  # then the rest of the warm-up comes on top

    def __str__(self) -> str:
        return f"{self.done:>5} of {self.total}  {self.activity}  {self.time_left}".rstrip()

    @property
    def time_left(self) -> str:
        after = " after warm-up" * self.warming
        return "" if self.seconds_left is None else f"{duration_text(self.seconds_left)} left{after}"


class ProgressCounter:
    """Looks at each reading once, so its cost does not grow with the record."""

    def __init__(self, plan: Plan) -> None:
        by_hand = plan.meter.by_hand
        self._planned, self._pace = planned_readings(plan, by_hand=by_hand), Pace(by_hand=by_hand)
        self._plan = plan
        self._per_target = usual_readings(plan.search.method, plan.screen.bits)
        self._taken: Counter[Step] = Counter()
        self._readings = self._marks = 0  # seen so far

    def _left(self, step: Step, *, noisy: bool) -> int:
        passes = MOST_PASSES if noisy and step in (*FITTED_STEPS, REFERENCE) else 1
        return max(passes * self._planned.get(step, 0) - self._taken[step], 0)

    def _to_come(self, record: Record) -> dict[Step, int]:
        due = (step for one in MEASUREMENTS if one.due and one.due(record, self._plan) for step in one.steps)
        found = opening.of(record)
        noisy, each = found.noise != opening.Noise(), 1 + (found.cure.lead_in if found.cure else 0)
        left = {step: self._left(step, noisy=noisy) for step in (due if record.fit else self._planned)}
        left[colour_search.STEP] = search_readings(self._per_target, record.targets[len(record.searches) :])
        return {step: each * count for step, count in left.items()}

    def update(self, record: Record) -> Progress:
        readings, marks = record.readings, record.marks
        self._taken.update(reading.step for reading in readings[self._readings :])
        withdrawn = (mark.reading for mark in marks[self._marks :] if mark.reason == WITHDRAWN)
        self._taken.subtract(readings[place].step for place in withdrawn if place < len(readings))
        self._readings, self._marks = len(readings), len(marks)
        self._pace.update(record)
        done = self._taken.total() - self._taken[warmup.STEP]
        if record.status == "complete":
            return Progress(done, done, "complete", None)
        step = next(
            (one.step for one in reversed(record.readings) if one.step not in (REFERENCE, LEAD_IN)), aim.STEP
        )
        state, left = state_of(record), self._to_come(record)
        timed = state == "running" and step not in (aim.STEP, memory.STEP)
        hold = suite.STEPS["hold"]  # its readings wait for the clock
        seconds = self._pace.seconds({**left, hold: 0}) if timed else None
        if seconds is not None and left.get(hold):
            seconds += held_seconds(self._plan, record) * left[hold] / self._planned[hold]
        activity = ACTIVITIES.get(step, step) if state == "running" else state
        if state == "running" and _waits_to_start(record):
            activity, seconds = "waiting to start", None
        return Progress(done, done + sum(left.values()), activity, seconds, step == warmup.STEP)


@dataclass(frozen=True)
class Length:
    """Of a run, in seconds. Only a warm-up that lasts until the display is steady parts the two."""

    least: float
    most: float


def expected_length(plan: Plan, record: Record, seconds_each: float, now: datetime) -> Length:
    """From now to its end, with every wait. The record may be empty."""
    progress = ProgressCounter(plan).update(replace(record, status="running"))
    start = now if aim.has_begun(record) else plan.start_after(now) or now
    wait = max(plan.delay, (start - now).total_seconds())
    seconds = wait + (progress.total - progress.done) * seconds_each + held_seconds(plan, record)
    if plan.warmup == "auto":
        return Length(seconds, seconds + 60 * plan.warmup_limit)
    seconds += 0 if plan.warmup == "off" else 60 * plan.warmup
    return Length(seconds, seconds)
