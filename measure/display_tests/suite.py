"""The display tests by name: running those that a record lacks, and what they mean for an experiment."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from photopic.measure.display_tests import area, depth, hold, pixels, result, surround
from photopic.measure.display_tests.comparing import Tester
from photopic.measure.display_tests.result import Tested
from photopic.measure.plan import Plan
from photopic.measure.record.model import Record, Retired, Step
from photopic.measure.record.results import FIRST_PLAN
from photopic.measure.scheduler import OverRange, Scheduler
from photopic.solvers.finding import Finding

HEADING = "Display tests"
STRIPES = "Fine lines will fill the screen. Anyone in whom they can bring on a seizure should leave."
OF_PICTURES = ("area", "surround", "pixels")  # the tests that need more than one colour on the screen
DRIVE_ALONE = Tested.untold(
    "The painter never asked for a picture. Unless `stimulus.uniform`, it must draw `stimulus.image(...)`."
)
BRIEF = Step("limiter")  # the few readings on area that a `standard` run takes


@dataclass(frozen=True)
class DisplayTest:
    question: str
    measure: Callable[[Tester, Plan], Tested]
    readings: Callable[[Plan], int]  # on a quiet, sound rig
    kind: str  # of its finding
    harm: str
    advice: str
    axes: tuple[str, str]  # of its plot


TESTS = {
    "area": DisplayTest(
        "Does light depend on how much is lit?",
        lambda tester, _: area.measure(tester),
        lambda _: area.READINGS,
        "area",
        "A table holds only at the size it was measured with, so stimuli of other sizes get other light.",
        "Lower the display's brightness, or calibrate at the experiment's own layout, with screen.area and "
        "screen.surround.",
        ("lit area (% of the screen)", "against the brightest window (%)"),
    ),
    "surround": DisplayTest(
        "Does the rest of the screen change a patch?",
        lambda tester, _: surround.measure(tester),
        lambda _: surround.READINGS,
        "surround",
        "That harms experiments that vary the background, or need a deep black beside bright things.",
        "Turn off dynamic contrast and local dimming, and calibrate on the experiment's own background, "
        "with screen.surround. Added light may be flare in the room or the lens, or a spot that overfills.",
        ("the surround's nominal luminance (% of white)", "change of gain (%)"),
    ),
    "depth": DisplayTest(
        "How many bits arrive?",
        lambda tester, _: depth.measure(tester),
        lambda plan: depth.readings(plan.screen.bits),
        "bit-depth",
        "That harms contrasts near threshold, and smooth gradients.",
        "Check the colour depth in the graphics driver and the device's mode. A high refresh rate or a poor "
        "cable can lower it.",
        ("step of the sweep", "above its first level (%)"),
    ),
    "pixels": DisplayTest(
        "Is a fine pattern the mean of its pixels?",
        lambda tester, _: pixels.measure(tester),
        lambda _: pixels.READINGS,
        "pixel-dependence",
        "Fine gratings, noise and noisy-bit then get a mean luminance of their own, which can be a cue.",
        "Use the native resolution, and turn off sharpening and scaling. Or draw with larger pixels, and in "
        "the better orientation.",
        ("width (pixels)", "above the mean of its pixels (%)"),
    ),
    "hold": DisplayTest(
        "Does a still picture dim?",
        lambda tester, plan: hold.measure(tester, plan.tests.hold_minutes, white=plan.tests.hold_white),
        lambda plan: hold.readings(plan.tests.hold_minutes) * (1 + plan.tests.hold_white),
        "static-dimming",
        "That harms fixation and adaptation fields, and any long block on one background.",
        "Turn off the display's protection of still pictures, or change the whole picture more often.",
        ("minutes; the last point is after a change", "change (%)"),
    ),
}
STEPS: dict[str, Step] = {name: Step(f"test-{name}") for name in result.NAMES}


def wanted(plan: Plan) -> list[str]:
    """None with typed readings, whose field would lie on the picture."""
    return [name for name in result.NAMES if name in plan.tests.only and not plan.meter.by_hand]


def is_due(name: str, record: Record, plan: Plan) -> bool:
    return name in wanted(plan) and ((found := result.current(record).get(name)) is None or found.brief)


def _carry_out(name: str, scheduler: Scheduler, test: Callable[[], Tested]) -> Tested:
    """A small window can be far brighter than anything that was calibrated. That must not end the run."""
    try:
        found = test()
    except OverRange as error:
        return Tested.untold(str(error))
    return DRIVE_ALONE if name in OF_PICTURES and scheduler.draws_drive_alone() else found


def measure(name: str, scheduler: Scheduler, plan: Plan) -> None:
    tester = Tester(scheduler, STEPS[name], plan.screen.spot)
    found = _carry_out(name, scheduler, lambda: TESTS[name].measure(tester, plan))
    scheduler.check_references()
    result.store(scheduler.record, name, found)
    calibrated_with = scheduler.record.results.get(FIRST_PLAN) or {}
    if plan.notes not in ("", calibrated_with.get("notes")):  # inherited ones must not replace a test's own
        scheduler.record.results.set(result.NOTES, plan.notes)
    scheduler.writer.checkpoint()


def brief_readings(plan: Plan) -> int:
    covered = "area" in plan.tests.only
    return area.BRIEF_READINGS * (plan.tests.limiter and not covered and not plan.meter.by_hand)


def with_brief_area(scheduler: Scheduler, plan: Plan, then: Callable[[], None]) -> None:
    """`then` ends with references, which bear these readings out too."""
    test = partial(area.measure_briefly, Tester(scheduler, BRIEF, plan.screen.spot))
    found = _carry_out("area", scheduler, test) if brief_readings(plan) else None
    then()
    if found:
        result.store(scheduler.record, "area", replace(found, brief=True))


def retire(record: Record, names: Sequence[str]) -> None:
    """Before they are done again, or the old readings would be replayed. Those, and the results, are kept."""
    found = result.current(record)
    if earlier := {name: found.pop(name) for name in names if name in found}:
        record.results.set(result.EARLIER, [*(record.results.get(result.EARLIER) or []), earlier])
        record.results.set(result.RESULT, found or None)
    record.retire(Retired.TEST, *(STEPS[name] for name in names))


def lines(record: Record) -> Iterator[str]:
    for name, found in result.of(record).items():
        more = " `photopic test` reads more sizes and levels." * found.brief
        yield f"{name}: {found.outcome}, {found.figure_text}. {found.message}{more}"


def findings(record: Record) -> Iterator[Finding]:
    known = {one.kind for one in (record.fit.faults if record.fit else ())}
    for name, found in result.of(record).items():
        if not found.failed or (test := TESTS[name]).kind in known:
            continue
        advice = test.advice
        if found.safe_level:
            advice = (
                f"Keep every drive at or below {found.safe_level:.2f}. Or {advice[0].lower()}{advice[1:]}"
            )
        advice += " `photopic test` finds the level below which it does not matter." * found.brief
        grave = found.outcome == "poor" or name == "area"
        yield Finding(test.kind, f"{found.message} {test.harm}", advice, "care" if grave else "note")
