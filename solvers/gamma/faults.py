"""What is wrong with a ramp, in words."""

import numpy as np

from photopic.solvers.arrays import rms
from photopic.solvers.finding import Finding
from photopic.solvers.gamma.curve import Curve, Ramp

THIN = 8  # levels, black included
NOISY = 0.003  # RMS residual over span


def clipping_start(ramp: Ramp) -> float | None:
    """The first level of a flat top, or None if the light rises to the end."""
    levels, light = ramp.levels, ramp.medians()
    span = light.max()
    for first in range(3, len(levels) - 1):
        width = levels[-1] - levels[first]
        top = light[first:]
        # A sound display gains about twice `width` here; noise alone moves it by some tenths of a percent.
        flat = np.ptp(top) < span * min(0.15 * width, 0.02) and top[0] > np.median(top) - 0.004 * span
        if width >= 0.015 and flat:
            return float(levels[first])
    return None


def describe_faults(name: str, ramp: Ramp, curve: Curve, residual: float, outliers: Ramp) -> list[Finding]:
    """`ramp` holds the fitted readings, and `residual` is their RMS distance from a smooth curve."""
    faults = []

    def found(kind: str, fault: str, advice: str) -> None:
        faults.append(Finding(kind, f"The {name} ramp {fault}.", advice))

    clipped = clipping_start(ramp)
    slope = np.diff(curve(np.linspace(0, 1, 21)))
    fall = float(np.max(np.maximum.accumulate(ramp.medians()) - ramp.medians())) / curve.span
    dead = float(curve.inverse(0.001))
    if clipped is not None:
        fault = f"is clipped: it gains no light above drive {clipped:.2f}, so the table ends there"
        found("clipped", fault, "Lower the display's contrast setting to get those codes back.")
    elif slope[0] < 0.7 * slope.max() and slope[-1] < 0.7 * slope.max():
        fault = "is S-shaped: it flattens towards full drive, and no single gamma describes it"
        found("s-shaped", fault, "Use the table, not an exponent.")
    if dead > 0.18:
        fault = f"is clipped at the dark end: it gives almost no light below drive {dead:.2f}"
        found("clipped", fault, "Raise the display's brightness (black level) setting.")
    if residual > NOISY * curve.span and len(ramp.levels) >= THIN:
        fault = f"is noisy: its readings scatter by {100 * residual / curve.span:.2g} % of its range"
        found("noisy", fault, "Use more repeats or a longer settle time, and keep the room dark.")
    if fall > max(0.02, 6 * residual / curve.span):
        fault = f"is not monotonic: it falls by {100 * fall:.2g} % of its range as the drive rises"
        found("not-monotonic", fault, "Turn off any dynamic contrast, and measure again.")
    if len(outliers.drive):
        size = 100 * rms(outliers.light - np.interp(outliers.drive, ramp.levels, ramp.medians())) / curve.span
        where = ", ".join(f"{level:.2f}" for level in outliers.levels[:5])
        fault = (
            f"has {len(outliers.drive)} stray reading(s), about {size:.2g} % of its range off the curve "
            f"(drive {where}), which the fit leaves out"
        )
        found("outliers", fault, "If they recur, they are the display's own.")
    if len(ramp.levels) < THIN:
        fault = f"has only {len(ramp.levels)} levels, so its table is rough"
        found("few-levels", fault, "Measure 16 or more.")
    return faults
