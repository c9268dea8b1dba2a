"""What comes before the measurements proper: seeing that the meter sees, warming up, and settling."""

import numpy as np

from photopic.measure.procedures.patches import opening_patches
from photopic.measure.results.drift import reference_patches
from photopic.measure.scheduler import Measure, RunStopped, Scheduler
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.samples import CHANNELS

WARMUP_INTERVAL = 30.0  # seconds between looks
STEADY = 0.0003  # the change a minute: over a `standard` run, mid-grey then moves under 0.1 % of the range
SHORTEST_WINDOW, LONGEST_WINDOW = 4.0, 15.0  # minutes over which that is judged

WAITS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)  # seconds
SETTLED = 0.004  # of the steady reading
SETTLING_READINGS = 6  # for a quick display


class NotSeen(RunStopped):
    """The meter does not see the patches."""


class SeesOtherLight(NotSeen):
    """The meter reads something, but not the patch that is shown."""


def sees_patches(white: float, black: float) -> bool:
    """Whether white reads clearly brighter than black, in cd/m²."""
    return not white < 1.5 * black + 0.05


def check_sight(measure: Measure, top: int) -> None:
    """Stop now rather than in the morning if the meter is capped, off the patch or on another screen."""
    white, black, *primaries = (measure(code).xyY[2] for code in opening_patches(top))
    advice = (
        "Check that the meter is uncapped and aimed at the middle of the measured screen, and the room dark."
    )
    if not sees_patches(white, black):
        raise NotSeen(
            f"The meter does not see the patches: white reads {white:.4g} cd/m² and black {black:.4g}. "
            + advice
        )
    for name, luminance in zip(CHANNELS, primaries, strict=True):
        if not 0.002 < (luminance - black) / (white - black) < 1.2:
            raise SeesOtherLight(
                f"The meter does not see the patches as shown: {name} reads {luminance:.4g} cd/m², black "
                f"{black:.4g} and white {white:.4g}. {advice} A slow display needs a longer --settle."
            )


def is_steady(minutes: Floats, looks: Floats) -> bool:
    """Whether every column of `looks` has a flat trend lately. The median slope ignores a bad reading."""
    if minutes[-1] < SHORTEST_WINDOW:
        return False
    recent = minutes >= minutes[-1] - np.clip(minutes[-1] / 2, SHORTEST_WINDOW + 1, LONGEST_WINDOW)
    first, second = (np.flatnonzero(recent)[index] for index in np.triu_indices(int(recent.sum()), 1))
    if len(first) < 3:
        return False
    slopes = np.median((looks[second] - looks[first]) / (minutes[second] - minutes[first])[:, None], axis=0)
    return bool(np.all(np.abs(slopes) < STEADY * np.median(looks[recent], axis=0)))


def warm_up(scheduler: Scheduler, minutes: float, *, until_steady: bool) -> None:
    """Watch white and mid-grey for some minutes, or until both hold still if that is sooner."""
    patches, start = list(reference_patches(scheduler.record.top).values())[:2], scheduler.clock.ticks()
    times: list[float] = []
    looks: list[list[float]] = []
    while True:
        looks.append([scheduler.measure(code, "warmup").xyY[2] for code in patches])
        times.append((scheduler.clock.ticks() - start) / 60)
        steady = is_steady(np.array(times), np.array(looks))
        if times[-1] >= minutes or (steady and until_steady):
            break
        scheduler.hold(patches[1], min(WARMUP_INTERVAL, 60 * (minutes - times[-1])))
    white, grey = (100 * (np.array(looks[-1]) / np.maximum(looks[0], 1e-6) - 1)).tolist()
    found = {"minutes": times[-1], "steady": steady, "white": white, "grey": grey}
    scheduler.record.results.setdefault("warmup", found)
    if until_steady and not steady:
        scheduler.log("warning", f"The display was still drifting after {minutes:g} minutes of warm-up.")


def _settling_wait(scheduler: Scheduler, start: Code, end: Code) -> float:
    """The shortest of `WAITS` after which a change of patch reads as it does much later."""

    def after(wait: float) -> float:
        scheduler.hold(start, 1 + wait)
        scheduler.settle = wait
        return scheduler.measure(end, "settle").xyY[2]

    def steady(wait: float) -> tuple[float, float]:
        """Two readings show the meter's noise too."""
        first = after(wait)
        scheduler.settle = 0.0
        second = scheduler.measure(end, "settle").xyY[2]
        return (first + second) / 2, max(SETTLED * second, 2 * abs(first - second))

    Y, slack = steady(3.0)
    for wait in WAITS:
        if wait == 1.0:  # so slow a display had not settled for those either
            Y, slack = steady(4 * WAITS[-1])
        if abs(after(wait) - Y) <= slack:
            return wait
    scheduler.log(
        "warning",
        f"The display had not settled {WAITS[-1]:g} s after a change. Turn off any dynamic contrast.",
    )
    return WAITS[-1]


def measure_settling(scheduler: Scheduler) -> float:
    """Seconds to wait for each patch: twice the longer of a fall and a rise, as others may be slower."""
    white, grey, black = reference_patches(scheduler.record.top).values()
    return 2 * max(_settling_wait(scheduler, white, grey), _settling_wait(scheduler, black, white))
