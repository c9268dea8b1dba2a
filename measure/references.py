"""White, mid-grey and black, which recur through a run, and what a change in them means."""

import math
from dataclasses import dataclass

from photopic.measure.measurements import aim
from photopic.measure.measurements.drift import REFERENCE, reference_patches
from photopic.measure.record.model import Reading, Record

REFERENCE_READINGS, REFERENCE_SECONDS = 48, 600.0  # the most between two sets
FAINT = 0.0003  # of white: no smaller change matters
METERS_LIMIT = 0.05  # cd/m²: a black this dark may read as 0 one time and not the next
# For each: the largest change between sets that is drift. A display that is not warm is allowed the second
# figure more for each minute, up to the third.
STEPS = {"white": (0.02, 0.03, 0.06), "mid-grey": (0.04, 0.06, 0.3), "black": (0.25, 0.4, 0.75)}

Levels = dict[str, float]  # the luminance of each reference


def agree(first: Reading, second: Reading, white: float, noise: float = 0.0) -> bool:
    """Whether two readings of a patch differ by no more than meters do. `noise` is any more, as a share."""
    (x, y, Y), (other_x, other_y, other_Y) = first.usable.xyY, second.usable.xyY
    hue_differs = 0.02 * white < Y and math.hypot(x - other_x, y - other_y) > 0.004 + noise
    return abs(Y - other_Y) <= max((0.006 + noise) * Y, FAINT * white) and not hue_differs


@dataclass(frozen=True)
class ReferenceSet:
    """A set that was judged sound, as a later one is compared with it."""

    levels: Levels
    cold_minutes: float = 0.0  # for which a display that is not warm has drifted since

    def slack(self, name: str, now: float) -> float:
        step, rate, most = STEPS[name]
        floor = max(FAINT * self.levels["white"], 0.01 if now and self.levels[name] else METERS_LIMIT)
        # Of the lower of the two, or a black that may double could also lose all its light unnoticed.
        return max((step + min(rate * self.cold_minutes, most)) * min(self.levels[name], now), floor)

    def changed(self, now: Levels) -> list[str]:
        """Black comes first if it rose, since it names a light in the room best."""
        names = ("black", "white", "mid-grey") if now["black"] > self.levels["black"] else tuple(now)
        return [name for name in names if abs(now[name] - self.levels[name]) > self.slack(name, now[name])]

    def cause(self, name: str, now: float) -> str:
        before = self.levels[name]
        if name == "black":
            guess = "A light is on, or a door is open." if now > before else "The room has got darker."
        elif now < 0.05 * before:
            guess = "The screen is blank, or the meter is covered."
        else:
            guess = "The meter has moved, or the light or the display's settings have changed."
        return f"The {name} reference reads {now:.4g} cd/m², and read {before:.4g} before. {guess}"

    def trouble(self, now: Levels) -> str | None:
        return next((self.cause(name, now[name]) for name in self.changed(now)), None)

    def black_fell(self, now: Levels) -> bool:
        return self.levels["black"] - now["black"] > self.slack("black", now["black"])

    def light_went_off(self, now: Levels) -> bool:
        """Whether all three have lost the same light."""
        lost = self.levels["black"] - now["black"]
        still_lit = {name: Y + lost for name, Y in now.items()}
        return self.black_fell(now) and not self.changed(still_lit)


def unlike_the_opening(now: Levels, record: Record) -> str | None:
    """The first set has only the first look to go by, when the display was cold and someone was there."""
    white, black = aim.white_and_black(record)
    opening = ReferenceSet({"white": white, "black": black})
    if now["white"] < 0.6 * white:
        return opening.cause("white", now["white"])
    if now["black"] > max(1.5 * black * now["white"] / white + 0.001 * white, METERS_LIMIT):
        return opening.cause("black", now["black"])
    return None


def last_accepted(record: Record) -> tuple[int, Levels | None]:
    """The record's length after the last set that was judged sound, and that set.

    A mark with no reason on a set's last reading says so.
    """
    sound = (mark.reading for mark in record.marks if not mark.reason)
    end = 1 + max((place for place in sound if record.readings[place].step == REFERENCE), default=-1)
    recent = [record.readings[place] for place in record.places(REFERENCE) if place < end][-12:]
    latest = {reading.code(record.top): reading.luminance for reading in recent}
    found = {name: latest[code] for name, code in reference_patches(record.top).items() if code in latest}
    return end, found if len(found) == len(STEPS) else None
