"""How long the display needs to show a new patch."""

from collections.abc import Iterator
from typing import Literal

from photopic.measure.measurements import opening
from photopic.measure.measurements.drift import reference_patches
from photopic.measure.measurements.opening import Cure
from photopic.measure.plan import ScreenSettings
from photopic.measure.record.model import Record, Step
from photopic.measure.record.results import ResultKey
from photopic.measure.scheduler import Scheduler
from photopic.solvers.arrays import Code

STEP = Step("settle")
RESULT = ResultKey("settle", float)  # seconds
WAITS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)  # seconds
SETTLED = 0.004  # of the steady reading
READINGS = 6  # for a quick display


def _settling_wait(scheduler: Scheduler, start: Code, end: Code) -> float:
    """The shortest of `WAITS` after which a change of patch reads as it does much later."""

    def after(wait: float) -> float:
        with scheduler.uninterrupted():
            breaks = scheduler.breaks
            scheduler.hold(start, 1 + wait)
            scheduler.settle = wait
            Y = scheduler.take(end, STEP).xyY[2]
        return Y if scheduler.breaks == breaks else after(wait)  # a break gave it more time

    def steady(wait: float) -> tuple[float, float]:
        """Two readings show the meter's noise too."""
        with scheduler.uninterrupted():
            first = after(wait)
            scheduler.settle = 0.0
            second = scheduler.take(end, STEP).xyY[2]
        return (first + second) / 2, max(SETTLED * second, 2 * abs(first - second), noise.difference(second))

    noise = opening.of(scheduler.record).noise
    Y, slack = steady(3.0)
    for wait in WAITS:
        if wait == 1.0:  # so slow a display had not settled for those either
            Y, slack = steady(4 * WAITS[-1])
        if abs(after(wait) - Y) <= slack:
            return wait
    message = f"The display had not settled {WAITS[-1]:g} s after a change."
    scheduler.warn("settling", message, "Turn off any dynamic contrast.")
    return WAITS[-1]


def measure(scheduler: Scheduler, setting: float | Literal["auto"]) -> None:
    """Each patch then waits twice the longer of a fall and a rise, as others may be slower."""
    record, cure = scheduler.record, opening.of(scheduler.record).cure or Cure()
    if setting == "auto" and not (scheduler.by_hand or cure.lead_in or RESULT in record.results):
        white, grey, black = reference_patches(record.top).values()
        seconds = 2 * max(_settling_wait(scheduler, white, grey), _settling_wait(scheduler, black, white))
        scheduler.settle = max(seconds, cure.wait)
        record.results.set(RESULT, scheduler.settle)


def known_wait(record: Record, screen: ScreenSettings) -> float:
    """Seconds: as set, or as measured, or else the usual."""
    return (screen.settle == "auto" and record.results.get(RESULT)) or screen.usual_settle


def lines(record: Record) -> Iterator[str]:
    if seconds := record.results.get(RESULT):
        yield f"Settling was measured: each patch was shown for {seconds:g} s first."
