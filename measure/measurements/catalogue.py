"""Every measurement that a record can hold, in the order of a run. Only here does one meet the whole plan."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from photopic.measure.by_eye import result as by_eye
from photopic.measure.display_tests import suite
from photopic.measure.measurements import (
    aim,
    colour_search,
    contrast,
    drift,
    fitting,
    linearity,
    memory,
    opening,
    room_light,
    settling,
    uniformity,
    warmup,
)
from photopic.measure.measurements.drift import PROBE
from photopic.measure.measurements.ramps import FITTED_STEPS, MIXED, RAMP, ramp_patches
from photopic.measure.measurements.room_light import DARK, LIT
from photopic.measure.plan import Plan
from photopic.measure.record.model import Record, Step
from photopic.measure.scheduler import Scheduler
from photopic.solvers.finding import Finding
from photopic.solvers.samples import AXES


@dataclass(frozen=True)
class MeasurementType:
    steps: dict[Step, str]  # each with what a run is then said to be doing
    run: Callable[[Scheduler, Plan], None] | None = None  # None if it has a command of its own
    planned: Callable[[Plan], dict[Step, int]] = lambda _: {}  # its usual readings
    # Whether a record lacks it. These are replayed on resuming, and held against the references.
    # The others open a run, and ask how the display is now.
    due: Callable[[Record, Plan], bool] | None = None
    heading: str = ""  # of its lines in the summary and the report
    lines: Callable[[Record], Iterable[str]] = lambda _: ()
    findings: Callable[[Record], Iterable[Finding]] = lambda _: ()


def _display_test(name: str) -> MeasurementType:
    step = suite.STEPS[name]
    return MeasurementType(
        {step: f"testing {name}"},
        partial(suite.measure, name),
        lambda plan: {step: suite.TESTS[name].readings(plan) * (name in suite.wanted(plan))},
        partial(suite.is_due, name),
    )


STEADINESS = "Steadiness"
MEASUREMENTS = (
    MeasurementType(
        dict.fromkeys((aim.STEP, memory.STEP), "checking the meter"),
        planned=lambda _: {aim.STEP: len(aim.LOOK)},
        findings=opening.findings,
    ),
    MeasurementType(
        {warmup.STEP: "warming up"},
        lambda scheduler, plan: warmup.measure(scheduler, plan.warmup, plan.warmup_limit),
        heading=STEADINESS,
        lines=warmup.lines,
    ),
    MeasurementType(
        {settling.STEP: "timing the display"},
        lambda scheduler, plan: settling.measure(scheduler, plan.screen.settle),
        lambda plan: {settling.STEP: settling.READINGS * (plan.screen.settle == "auto")},
        heading=STEADINESS,
        lines=settling.lines,
    ),
    MeasurementType(
        {PROBE: "checking the rig"}, heading=STEADINESS, lines=drift.lines, findings=drift.findings
    ),
    MeasurementType(
        dict.fromkeys(FITTED_STEPS, "measuring"),
        lambda scheduler, plan: fitting.measure(scheduler, plan.ramps, plan.mixed.colours, plan.seed),
        lambda plan: {RAMP: len(ramp_patches(plan.ramps, plan.screen.top)), MIXED: plan.mixed.colours},
        lambda record, _: record.fit is None,
        findings=fitting.findings,
    ),
    MeasurementType(
        dict.fromkeys((colour_search.STEP, colour_search.BACKGROUND), "searching for colours"),
        lambda scheduler, plan: colour_search.measure(scheduler, plan.search, plan.seed),
        due=lambda record, _: len(record.searches) < len(record.targets),
        findings=colour_search.findings,
    ),
    MeasurementType(
        dict.fromkeys((suite.BRIEF, linearity.STEP), "verifying the table"),
        lambda scheduler, plan: suite.with_brief_area(
            scheduler, plan, lambda: linearity.measure(scheduler, plan.verify.levels, plan.seed)
        ),
        lambda plan: {
            suite.BRIEF: suite.brief_readings(plan),
            linearity.STEP: len(AXES) * plan.verify.levels,
        },
        lambda record, _: linearity.is_due(record),
        findings=linearity.findings,
    ),
    MeasurementType({uniformity.STEP: "uniformity"}, heading="Uniformity", lines=uniformity.lines),
    MeasurementType({}, heading="By eye", lines=by_eye.lines, findings=by_eye.findings),
    MeasurementType(dict.fromkeys((DARK, LIT), "room light"), heading="Room light", lines=room_light.lines),
    MeasurementType(
        {contrast.STEP: "checking contrast"},
        lambda scheduler, plan: contrast.measure(scheduler, plan.meter.name, plan.seed),
        lambda plan: {contrast.STEP: contrast.planned_readings() * plan.verify.contrast},
        lambda record, plan: plan.verify.contrast and contrast.RESULT not in record.results,
        contrast.HEADING,
        contrast.lines,
        contrast.findings,
    ),
    *map(_display_test, suite.STEPS),
    MeasurementType({}, heading=suite.HEADING, lines=suite.lines, findings=suite.findings),
)
REPLAYED = [step for one in MEASUREMENTS if one.due for step in one.steps if step != suite.STEPS["hold"]]
ACTIVITIES = {step: activity for one in MEASUREMENTS for step, activity in one.steps.items()}


def sections(record: Record) -> dict[str, list[str]]:
    """The results in words, under their headings."""
    found: dict[str, list[str]] = {}
    for one in MEASUREMENTS:
        for line in one.lines(record):
            found.setdefault(one.heading, []).append(line)
    return found
