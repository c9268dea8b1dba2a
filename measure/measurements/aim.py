"""The first readings of a run, which show whether the meter sees the patches."""

from photopic.measure.measurements import settling
from photopic.measure.measurements.ramps import along
from photopic.measure.record.model import Record, Step
from photopic.measure.scheduler import BLACK, RunStopped, Scheduler
from photopic.solvers.samples import CHANNELS

STEP = Step("sight")
READINGS = 5


class NotSeen(RunStopped):
    """The meter does not see the patches."""


class SeesOtherLight(NotSeen):
    """The meter reads something, but not the patch that is shown."""


def sees_patches(white: float, black: float) -> bool:
    """Whether white reads clearly brighter than black, in cd/m²."""
    return not white < 1.5 * black + 0.05


def check_aim(scheduler: Scheduler) -> None:
    """Stop now rather than in the morning if the meter is capped, off the patch or on another screen."""
    top = scheduler.record.top
    # White comes first: a Minolta meter may leave remote mode if its first reading is dark.
    patches = [along("grey", top), BLACK, *(along(name, top) for name in CHANNELS)]
    white, black, *primaries = (scheduler.take(code, STEP).xyY[2] for code in patches)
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


def measure(scheduler: Scheduler, *, may_be_slow: bool) -> None:
    """A display whose settling is yet to be timed gets a second look, with the longest wait."""
    try:
        check_aim(scheduler)
    except SeesOtherLight:
        if not may_be_slow:
            raise
        scheduler.settle = settling.WAITS[-1]
        check_aim(scheduler)


def white_and_black(record: Record) -> tuple[float, float]:
    """As the latest look found them."""
    white, black, *_ = record.in_steps(STEP)[-READINGS:]
    return white.luminance, black.luminance
