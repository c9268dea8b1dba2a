"""What comes before the measurements proper: seeing that the meter sees, and warming up."""

from photopic.measure.procedures.patches import along, opening_patches
from photopic.measure.scheduler import Measure, RunStopped, Scheduler
from photopic.solvers.samples import CHANNELS

WARMUP_INTERVAL = 30.0  # seconds between looks
WARMUP_WINDOW = 6  # looks that must agree
WARMUP_TOLERANCE = 0.004
WARMUP_LIMIT = 120.0  # minutes


def check_sight(measure: Measure, top: int) -> None:
    """Stop now rather than in the morning if the meter is capped, off the patch or on another screen."""
    white, black, *primaries = (measure(code).xyY[2] for code in opening_patches(top))
    advice = (
        "Check that the meter is uncapped and aimed at the middle of the measured screen, and the room dark."
    )
    if white < 1.5 * black + 0.05:
        raise RunStopped(
            f"The meter does not see the patches: white reads {white:.4g} cd/m² and black {black:.4g}. "
            + advice
        )
    for name, luminance in zip(CHANNELS, primaries, strict=True):
        if not 0.002 < (luminance - black) / (white - black) < 1.2:
            raise RunStopped(
                f"The meter does not see the patches as shown: {name} reads {luminance:.4g} cd/m², black "
                f"{black:.4g} and white {white:.4g}. {advice} A slow display needs a longer --settle."
            )


def warm_up(scheduler: Scheduler, top: int, setting: float | str) -> None:
    """Wait for some minutes, or ("auto") until white and mid-grey both hold still."""
    if setting == "off":
        return
    start = scheduler.clock.ticks()
    limit = 60 * (WARMUP_LIMIT if isinstance(setting, str) else setting)
    looks: list[list[float]] = []
    while (left := start + limit - scheduler.clock.ticks()) > 1e-3:
        looks.append([scheduler.measure(along("grey", level), "warmup").xyY[2] for level in (top, top // 2)])
        recent = zip(*looks[-WARMUP_WINDOW:], strict=True)
        steady = all(max(values) - min(values) <= WARMUP_TOLERANCE * max(values) for values in recent)
        if setting == "auto" and len(looks) >= WARMUP_WINDOW and steady:
            return
        scheduler.wait(min(WARMUP_INTERVAL, left))
    if setting == "auto":
        scheduler.log(
            "warning", f"The display was still drifting after {WARMUP_LIMIT:.0f} minutes of warm-up."
        )
