"""What is wrong with a display's ramps. A cause is named once, however many ramps show it."""

from collections.abc import Iterator

import numpy as np

from photopic.solvers.arrays import Floats, rms
from photopic.solvers.finding import Finding, Severity, listed
from photopic.solvers.gamma.curve import FINEST_READ, Ramp
from photopic.solvers.gamma.response import THIN, Response
from photopic.solvers.gamma.spline import CODE, FEWEST_REPEATS
from photopic.solvers.words import counted

Responses = dict[str, Response]

NOISY, VERY_NOISY = 0.003, 0.008  # a reading's RMS noise, over its ramp's span
ROUGH_TABLE, USELESS_TABLE = 0.002, 0.01  # its RMS standard error, over the span
UNEVEN, SLIGHTLY_UNEVEN = 0.2, 0.14  # the standard deviation of the step from one 8-bit code to the next
ODD_STEPS = 0.02  # the share of steps that may be under a quarter of their neighbours', or over twice
FROM_DRIVE = 0.125  # darker steps are too small for a meter
FLAT = 0.2  # of a straight line's slope: on less, the steps are too small to compare
DEAD = 0.18  # drive


def _the_ramps(names: list[str], one: str, several: str) -> str:
    return f"The {listed(names)} " + (f"ramp {one}" if len(names) == 1 else f"ramps {several}")


def noise_share(found: Response) -> float:
    """A reading's noise, RMS along the ramp, as a share of its span."""
    Y = found.ramp.black + found.curve(np.linspace(0, 1, 33))
    return rms(found.noise.deviation(Y)) / found.curve.span


def table_error(found: Response) -> float:
    """The curve's standard error, RMS along it, as a share of its span."""
    return rms(found.curve.error_at(np.linspace(0, 1, 256))) / found.curve.span


def _noisy(found: Responses) -> Iterator[Finding]:
    shares = {name: noise_share(one) for name, one in found.items() if len(one.ramp.levels) >= THIN}
    if not shares or shares[name := max(shares, key=shares.__getitem__)] <= NOISY:
        return
    one, noise = found[name], found[name].noise
    error = max(table_error(found[each]) for each in shares)
    top = one.ramp.black + one.curve.span
    if noise.freedom < FEWEST_REPEATS:
        seen = "Readings scatter about the curve"
        advice = "Too few were repeated to tell noise from the display's own steps. Measure with repeats."
    elif noise.share * top < 0.7 * noise.deviation(top):
        seen = "The light is near the meter's limit: repeats differ"
        advice = "Take off any filter while you calibrate, or use a more sensitive meter."
    else:
        seen = "Repeats of a patch differ"
        advice = (
            "If the display flickers, raise its brightness setting or use the meter's slow mode. "
            "Keep the room dark, and the meter still."
        )
    message = (
        f"{seen} by {100 * shares[name]:.2g} % of the {name} range (RMS), which leaves the tables "
        f"uncertain by up to {100 * error:.2g} % of theirs."
    )
    harmful = error > ROUGH_TABLE or shares[name] > VERY_NOISY
    severity: Severity = "failed" if error > USELESS_TABLE else "care" if harmful else "note"
    yield Finding("noisy", message, advice, severity)


def clipping_start(found: Response) -> float | None:
    """The drive at which a flat top begins, or None if the light rises to the end."""
    if found.path.high <= 0.985:
        return found.path.high
    levels, curve = found.ramp.levels, found.curve
    for level in levels[3:-1][levels[3:-1] <= levels[-1] - 0.015]:
        # A sound display gains about twice the width here.
        if curve.span - curve(level) + curve.error_at(1) < curve.span * min(0.15 * (1 - level), 0.02):
            return None if found.path.bits else float(level)
    return None


def _range(found: Responses) -> Iterator[Finding]:
    if any(one.path.limited for one in found.values()):
        yield Finding(
            "limited-range",
            "The light changes only from code 16 to code 235 of 255: the card sends the full range, and the "
            "monitor expects the limited range of video. The tables use the codes between.",
            "Set the monitor's HDMI black level, or RGB range, to full (PC), or connect it by DisplayPort. "
            "The card's side of it is 'output dynamic range' (NVIDIA), 'pixel format' (AMD) or "
            "'quantization range' (Intel). Then calibrate again.",
        )
        return
    tops = {name: start for name, one in found.items() if (start := clipping_start(one))}
    starts = {name: float(one.curve.inverse(0.001)) for name, one in found.items()}
    if tops:
        fault = f"above drive {min(tops.values()):.2f}"
        message = _the_ramps(list(tops), "is clipped: it gains", "are clipped: they gain")
        advice = "Lower the display's contrast setting to get those codes back."
        yield Finding("clipped", f"{message} no light {fault}.", advice)
    if dead := [name for name, start in starts.items() if start > DEAD]:
        message = _the_ramps(dead, "is", "are") + " clipped at the dark end, with almost no light below drive"
        advice = "Raise the display's brightness (black level) setting."
        yield Finding("clipped", f"{message} {max(starts.values()):.2f}.", advice)


def _bit_depth(found: Responses) -> Iterator[Finding]:
    sent = max(one.fit.levels.top for one in found.values()).bit_length()
    if lost := [one.path.bits for one in found.values() if 0 < one.path.bits < sent]:
        yield Finding(
            "bit-depth",
            f"Only {min(lost)} bits of the {sent} arrive: runs of {2 ** (sent - min(lost))} codes give the "
            "same light. The calibration uses the true steps.",
            "Check the colour depth in the graphics driver, and turn its dithering on; a high refresh rate "
            "or a poor cable can lower the depth. For fine contrast use noisy-bit.",
        )


def _every_code(found: Response) -> bool:
    top = found.fit.levels.top
    return len(np.unique(np.round(found.ramp.levels * top))) >= 0.9 * top


def _steps(found: Response) -> tuple[Floats, Floats]:
    """From code to code within the display's range, and their errors, over those of a smooth curve."""
    top = found.fit.levels.top
    level, code = np.unique(found.path.level(np.linspace(0, 1, top + 1), top), return_index=True)
    usual = np.diff(found.panel(level))
    drive, lit = code / top, usual > FLAT * found.curve.span * np.diff(level)
    steps, error = np.diff(found.curve(drive)), np.sqrt(2) * found.curve.error_at(drive[1:])
    return steps[lit] / usual[lit], error[lit] / usual[lit]


def _odd_share(found: Response) -> float:
    steps, error = _steps(found)
    return float(np.mean((steps + error < 0.25) | (steps - error > 2))) if len(steps) else 0.0


def unevenness(found: Response) -> float:
    """The standard deviation of the step from one 8-bit code to the next, as a share of it."""
    if not found.roughness:
        return 0.0
    spread = float(found.roughness / CODE * np.sqrt(2 - 2 * np.exp(-CODE / found.fit.account.reach)))
    return max(spread, UNEVEN) if _every_code(found) and _odd_share(found) > ODD_STEPS else spread


def _uneven(found: Responses) -> Iterator[Finding]:
    sizes = {name: unevenness(one) for name, one in found.items()}
    if sizes[name := max(sizes, key=sizes.__getitem__)] < SLIGHTLY_UNEVEN:
        return
    worst, names = found[name], [name for name, size in sizes.items() if size >= SLIGHTLY_UNEVEN]
    opening = _the_ramps(names, "rises", "rise") + " in uneven steps"
    advice = (
        "A monitor's own table does this when its contrast or colour temperature is changed, and so does a "
        "card that sends the limited range. Reset those, and calibrate again."
    )
    if _every_code(worst):
        steps, error = _steps(worst)
        where = f" in {name}" * (len(names) > 1)
        falls = int(np.sum(steps + 2 * error < 0))
        message = (
            f"{opening}: from {steps.min():z.1f} to {steps.max():.1f} times the usual one{where}"
            f"{f', and {falls} go down' * bool(falls)}. "
            "Every code was read, so the calibration uses the true steps."
        )
    else:
        drive = np.linspace(FROM_DRIVE, 1, 224)
        Y = worst.ramp.black + worst.curve(drive)
        now, then = (
            100 * rms(error / Y) for error in (worst.curve.error_at(drive), worst.noise.variance(Y, 3) ** 0.5)
        )
        message = (
            f"{opening}: {name} departs from a smooth curve by {worst.roughness / CODE:.2g} of an 8-bit code "
            f"(RMS). Luminance is therefore uncertain by {now:.2g} %, and any one step is not known."
        )
        if worst.noise.freedom < FEWEST_REPEATS:
            message += " Few readings were repeated, so some of this may be the meter's noise."
        if worst.fit.levels.top <= FINEST_READ:
            advice += (
                f" Or read every code, with --preset overnight, which would bring that to about {then:.1g} %."
            )
        elif len(worst.ramp.levels) < 256:
            advice += " Or read more levels, with --preset overnight."
    yield Finding("uneven-steps", message, advice, "care" if sizes[name] >= UNEVEN else "note")


def _is_s_shaped(found: Response) -> bool:
    slope = np.diff(found.panel(np.linspace(0, 1, 21)))
    return bool(max(slope[0], slope[-1]) < 0.7 * slope.max() and not clipping_start(found))


def _shape(found: Responses) -> Iterator[Finding]:
    if names := [name for name, one in found.items() if _is_s_shaped(one)]:
        message = _the_ramps(names, "is", "are") + " S-shaped, which no single gamma describes."
        yield Finding("s-shaped", message, "Use the table, not an exponent.", "note")
    falls = {
        name: float(np.max(np.maximum.accumulate(one.curve.light) - one.curve.light)) / one.curve.span
        for name, one in found.items()
    }
    if names := [name for name, fall in falls.items() if fall > 0.02]:
        message = _the_ramps(names, "is", "are") + " not monotonic: the light falls by up to"
        fall = f"{100 * max(falls.values()):.2g} % of its range as the drive rises"
        fall += ". The table passes those codes by"
        yield Finding(
            "not-monotonic", f"{message} {fall}.", "Turn off any dynamic contrast, and measure again."
        )
    if names := [name for name, one in found.items() if len(one.ramp.levels) < THIN]:
        fewest = min(len(found[name].ramp.levels) for name in names)
        message = _the_ramps(names, "has", "have") + f" only {fewest} levels, which gives a rough table."
        yield Finding("few-levels", message, "Measure 16 or more.")


def _strays(found: Responses, read: dict[str, Ramp]) -> Iterator[Finding]:
    places, count = [], 0
    for name, one in found.items():
        levels, had = np.unique(read[name].drive, return_counts=True)
        lost = had - np.bincount(np.searchsorted(levels, one.ramp.drive), minlength=len(levels))
        places += [f"{name} {level:.2f}" for level in levels[lost > 0]]
        count += int(lost.sum())
    if count:
        many = count > max(3, 0.1 * sum(len(ramp.drive) for ramp in read.values()))
        message = (
            f"The fit leaves out {counted(count, 'stray reading')}, which neither repeats nor neighbours "
            f"bear out (at drive: {', '.join(places[:5])}{' and more' * (len(places) > 5)})."
        )
        yield Finding(
            "outliers", message, "If they recur, they are the display's own.", "care" if many else "note"
        )


def ramp_findings(found: Responses, read: dict[str, Ramp]) -> list[Finding]:
    """`read` has each ramp with its stray readings."""
    if not found:
        return []
    return [
        *_range(found),
        *_bit_depth(found),
        *_uneven(found),
        *_noisy(found),
        *_shape(found),
        *_strays(found, read),
    ]
