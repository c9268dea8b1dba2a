"""White, mid-grey and black, which recur through a run, and what a change in them means."""

import math
from dataclasses import dataclass
from itertools import pairwise

from photopic.measure import trouble
from photopic.measure.measurements import aim, opening, warmup
from photopic.measure.measurements.drift import REFERENCE, reference_patches
from photopic.measure.measurements.opening import Noise
from photopic.measure.record.model import Reading, Record
from photopic.solvers.finding import Finding

REFERENCE_READINGS, REFERENCE_SECONDS = 48, 600.0  # the most between two sets
FAINT = 0.0003  # of white: no smaller change matters
METERS_LIMIT = 0.05  # cd/m²: a black this dark may read as 0 one time and not the next
# For each: the largest change between sets that is drift. A display that is not warm is allowed the second
# figure more for each minute, up to the third.
STEPS = {"white": (0.02, 0.03, 0.06), "mid-grey": (0.04, 0.06, 0.3), "black": (0.25, 0.4, 0.75)}

RESHAPED = 0.025  # of mid-grey's share of white
TINT = 0.004  # the largest change of white's x, y that is drift; twice that if the display is not warm


@dataclass
class Levels:
    """A set of references."""

    Y: dict[str, float]  # the luminance of each
    hue: tuple[float, float]  # white's x and y, or NaN

    def __getitem__(self, name: str) -> float:
        return self.Y[name]

    @classmethod
    def of(cls, readings: dict[str, Reading]) -> "Levels":
        return cls({name: one.luminance for name, one in readings.items()}, readings["white"].usable.xyY[:2])


def agree(first: Reading, second: Reading, white: float, noise: Noise) -> bool:
    """Whether two readings of a patch differ by no more than meters do, and this rig's `noise` allows."""
    (x, y, Y), (other_x, other_y, other_Y) = first.usable.xyY, second.usable.xyY
    hue_differs = 0.02 * white < Y and math.hypot(x - other_x, y - other_y) > 0.004 + noise.hue_difference(Y)
    return abs(Y - other_Y) <= max(0.006 * Y + noise.difference(Y), FAINT * white) and not hue_differs


@dataclass(frozen=True)
class ReferenceSet:
    """A set that was judged sound, as a later one is compared with it."""

    levels: Levels
    noise: Noise
    cold_minutes: float = 0.0  # for which a display that is not warm has drifted since

    def slack(self, name: str, now: float) -> float:
        step, rate, most = STEPS[name]
        floor = max(FAINT * self.levels["white"], 0.01 if now and self.levels[name] else METERS_LIMIT)
        # Of the lower of the two, or a black that may double could also lose all its light unnoticed.
        drift = (step + min(rate * self.cold_minutes, most)) * min(self.levels[name], now)
        return max(drift, floor, self.noise.difference(self.levels[name]))

    def tinted(self, now: Levels) -> bool:
        allowed = TINT * (1 + min(self.cold_minutes, 1)) + self.noise.hue_difference(now["white"])
        return math.dist(now.hue, self.levels.hue) > allowed

    def differs(self, name: str, now: Levels, noise: float = 0.0) -> bool:
        moved = abs(now[name] - self.levels[name]) > self.slack(name, now[name]) + noise
        return moved or (name == "white" and self.tinted(now))

    def changed(self, now: Levels) -> list[str]:
        return [name for name in STEPS if self.differs(name, now)]

    def black_fell(self, now: Levels) -> bool:
        return self.levels["black"] - now["black"] > self.slack("black", now["black"])

    def same_but_for_black(self, now: Levels) -> bool:
        """Whether all three have gained or lost the same light."""
        gained = now["black"] - self.levels["black"]
        rest = Levels({name: Y - gained for name, Y in now.Y.items()}, self.levels.hue)
        return self.differs("black", now) and not self.changed(rest)


def unlike_the_opening(now: Levels, record: Record) -> Finding | None:
    """The first set has only the first look to go by, when the display was cold and someone was there."""
    white, black, noise = aim.latest(record, "white"), aim.latest(record, "black"), opening.of(record).noise
    if now["white"] < 0.6 * white:
        return trouble.gain_changed(white, now["white"])
    if now["black"] > max(
        1.5 * black * now["white"] / white + 0.001 * white, METERS_LIMIT
    ) + noise.difference(black):
        return trouble.room_light(black, now["black"])
    return None


def as_before_a_jump(expected: ReferenceSet, now: Levels, record: Record) -> bool:
    """Whether the references are back where they were until a jump in the warm-up, which no check watches."""
    patches, looks = reference_patches(record.top), record.in_steps(warmup.STEP)
    whites, greys = (
        [one for one in looks if one.code(record.top) == patches[name]] for name in ("white", "mid-grey")
    )
    black = {"black": expected.levels["black"]}
    series = [
        Levels.of({"white": white, "mid-grey": grey}) for white, grey in zip(whites, greys, strict=False)
    ]
    series = [*(Levels(one.Y | black, one.hue) for one in series), expected.levels]
    sets = [ReferenceSet(one, expected.noise, cold_minutes=1.0) for one in series]
    jumps = [before for before, after in pairwise(sets) if before.changed(after.levels)]
    return any(not one.changed(Levels(now.Y | black, now.hue)) for one in jumps)


def cause(expected: ReferenceSet, now: Levels, rebalanced: bool = False) -> Finding:
    """Of a change in the references. `rebalanced` says that the primaries' shares of white have changed."""
    before = expected.levels
    if now["white"] < 0.05 * before["white"]:
        return trouble.gain_changed(before["white"], now["white"])
    if expected.same_but_for_black(now):
        return trouble.room_light(before["black"], now["black"])
    if expected.tinted(now) or rebalanced:
        return trouble.tint_changed(before.hue, now.hue)
    was, share = (
        (one["mid-grey"] - one["black"]) / max(one["white"] - one["black"], 1e-9) for one in (before, now)
    )
    noise = math.hypot(
        *(expected.noise.difference(before[name]) / before[name] for name in ("white", "mid-grey"))
    )
    reshaped = abs(share / max(was, 1e-9) - 1) > RESHAPED + noise / 2
    if reshaped or not expected.differs("white", now):
        return trouble.table_changed(was, share)
    return trouble.gain_changed(before["white"], now["white"])


def last_accepted(record: Record) -> tuple[int, Levels | None]:
    """The record's length after the last set that was judged sound, and that set.

    A mark with no reason on a set's last reading says so.
    """
    sound = (mark.reading for mark in record.marks if not mark.reason)
    end = 1 + max((place for place in sound if record.readings[place].step == REFERENCE), default=-1)
    recent = [record.readings[place] for place in record.places(REFERENCE) if place < end][-12:]
    latest = {reading.code(record.top): reading for reading in recent}
    found = {name: latest[code] for name, code in reference_patches(record.top).items() if code in latest}
    return end, Levels.of(found) if len(found) == len(STEPS) else None
