"""The net under all readers: the result of an import is held against the readings that it came from."""

import numpy as np

from photopic.formats.tables.names import DIRECTIONS, RGB
from photopic.measure.record.model import Event, Record
from photopic.solvers.arrays import Floats, Triple, as_triple
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.words import counted

Patches = dict[Triple, Floats]  # the luminances that were read at each drive
BLACK, WHITE = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)
FULL = {name: as_triple(np.array(DIRECTIONS[name], dtype=float)) for name in RGB}
# As shares of the reading:
END_WITHIN, BLACK_WITHIN, GROSS = 0.01, 0.2, 0.15
REPEATS_WITHIN, SUM_WITHIN = 0.03, 0.05
# As shares of the brightest reading:
RAMP_WITHIN, PATCH_WITHIN, UNSEEN = 0.02, 0.05, 0.001
CHECK = "Check the lines above on how the file was read"


def _patches(record: Record) -> Patches:
    found: dict[Triple, list[float]] = {}
    aside = record.set_aside
    for place, reading in enumerate(record.readings):
        if place not in aside and np.isfinite(reading.xyY[2]):
            found.setdefault(reading.drive, []).append(reading.xyY[2])
    return {drive: np.array(Y) for drive, Y in found.items()}


def _where(drive: Triple) -> str:
    level = max(drive)
    names = [name for name, way in DIRECTIONS.items() if drive == tuple(level * on for on in way)]
    if drive in (BLACK, WHITE):
        return "black" if drive == BLACK else "white"
    return f"{names[0]} at drive {level:.3g}" if names else "drive {:.2g}, {:.2g}, {:.2g}".format(*drive)


def _fit_against_readings(fit: Characterisation, read: dict[Triple, float]) -> list[Finding]:
    """Along the ramps that were fitted. How well mixed colours are predicted is the colour model's to say."""
    ways = [DIRECTIONS[name] for name in fit.ramps if name == "grey" or fit.has_channels]
    if (total := _channel_sum(read)) and all(np.count_nonzero(drive) < 2 for drive in read):
        read = read | {WHITE: total}
    drives = [d for d in read if d == WHITE or any(d == tuple(max(d) * on for on in way) for way in ways)]
    if not drives:
        return []
    Y, fitted, top = np.array([read[d] for d in drives]), fit.luminance(np.array(drives)), max(read.values())
    # The summary's white comes from the curves, and a colour's luminance may come from the colour model.
    if WHITE in drives and abs(fit.white - read[WHITE]) > abs(fitted[drives.index(WHITE)] - read[WHITE]):
        fitted[drives.index(WHITE)] = fit.white
    level, off = np.max(drives, axis=1), np.abs(fitted - Y)
    lit = 0.05 * top < Y
    noise = 1.48 * np.median(off[lit] / Y[lit]) * Y if lit.any() else 0 * Y
    within = np.select(
        [level == 0, level == 1], [BLACK_WITHIN * Y, END_WITHIN * np.maximum(Y, top / 2)], RAMP_WITHIN * top
    )
    wrong = off > np.maximum(np.maximum(within, np.minimum(4 * noise, 3 * within)), UNSEEN * top)
    inner = (level > 0) & (level < 1)
    if np.sum(wrong & inner) == 1:  # one stray reading, which the fit is right to pass by
        wrong &= ~inner
    if not wrong.any():
        return []
    worst = sorted(np.flatnonzero(wrong), key=lambda i: (inner[i], -off[i]))[:4]
    listed = "; ".join(
        f"{_where(drives[i])} is {fitted[i]:.4g}, but the readings give {Y[i]:.4g}" for i in worst
    )
    gross = np.any((level == 1) & (off > GROSS * top))
    advice = f"{CHECK}. If they are right, measure again with more levels there."
    message = f"The fit departs from the file: {listed}."
    return [Finding("off-readings", message, advice, "failed" if gross else "care")]


def _repeats_against_each_other(patches: Patches, top: float) -> list[Finding]:
    ranges = {d: np.percentile(Y, [10, 90], method="nearest") for d, Y in patches.items() if len(Y) > 1}
    shares = [1 - low / high for low, high in ranges.values() if high > 0.1 * top]
    apart = [drive for drive, (low, high) in ranges.items() if high - low > PATCH_WITHIN * top]
    if len(shares) > 2 and np.median(shares) > REPEATS_WITHIN:
        message = f"Its repeats differ by {100 * np.median(shares):.2g} % at most levels, and were pooled."
    elif apart:
        low, high = ranges[worst := max(apart, key=lambda drive: float(np.ptp(ranges[drive])))]
        which = counted(len(apart), "patch", "patches")
        message = f"The repeats of {which} disagree: {_where(worst)} read {low:.4g} to {high:.4g}."
    else:
        return []
    advice = "If they are of different displays or settings, import each by itself; or else measure again."
    return [Finding("repeats", message, advice)]


def _channel_sum(read: dict[Triple, float]) -> float | None:
    if not all(drive in read for drive in FULL.values()):
        return None
    return sum(read[drive] for drive in FULL.values()) - 2 * read.get(BLACK, min(read.values()))


def _grey_against_channels(read: dict[Triple, float]) -> list[Finding]:
    if not (total := _channel_sum(read)):
        return []
    red, green, blue = (read[drive] for drive in FULL.values())
    white, found = read.get(WHITE, total), []
    if white < 0.7 * max(red, green, blue):
        raise InputError(
            f"Its white reads {white:.4g}, but one channel alone reads {max(red, green, blue):.4g}, so they "
            "are not of one display in one unit. Check which readings are which."
        )
    if abs(white / total - 1) > SUM_WITHIN:
        message = (
            f"White reads {white:.4g}, which is {100 * (white / total - 1):+.0f} % from the sum of red, "
            f"green and blue, {total:.4g}."
        )
        advice = f"{CHECK}. If they are right, the display's channels do not add up."
        found.append(Finding("channel-sum", message, advice))
    return found


def _comparison(fit: Characterisation, read: dict[Triple, float]) -> str:
    ends = [("black", float(fit.black[1]), read.get(BLACK)), ("white", fit.white, read.get(WHITE))]
    parts = [
        f"{name} {Y:.4g} ({'not in the file' if was is None else f'the file has {was:.4g}'})"
        for name, Y, was in ends
    ]
    total = _channel_sum(read)
    summed = f" The file's red, green and blue add up to {total:.4g}." if total else ""
    return f"The fit gives {' and '.join(parts)}.{summed}"


def hold_against_readings(record: Record, fit: Characterisation) -> None:
    """Adds a note that compares the two, and a warning for each disagreement."""
    patches = _patches(record)
    read = {drive: float(np.median(Y)) for drive, Y in patches.items()}
    found = _fit_against_readings(fit, read) + _repeats_against_each_other(patches, max(read.values()))
    record.events += [Event.of(_comparison(fit, read)), *map(Event.of, found + _grey_against_channels(read))]
