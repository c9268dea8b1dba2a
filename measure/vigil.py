"""Watching for readings that are well formed and wrong.

White, mid-grey and black recur as references. A set that matches the last one vouches for the readings
between the two. One that does not means that the room, the screen or the meter has changed.
"""

import math
from dataclasses import replace

import numpy as np

from photopic.measure.drift import reference_patches
from photopic.measure.record.model import Reading, Record
from photopic.measure.scheduler import REPLAYED, Rewind, RunStopped, Scheduler
from photopic.solvers.arrays import Code
from photopic.solvers.colorimetry import XYZ_to_xyY

REFERENCE_READINGS, REFERENCE_SECONDS = 48, 600.0  # the most between two sets
STEP = {"white": 0.02, "mid-grey": 0.04, "black": 0.25}  # the largest change between sets that is drift
FAINT = 0.0003  # of white: no smaller change matters
COLD_DRIFT, MOST_COLD_DRIFT = 0.03, 0.06  # allowed besides to a display not warmed up: a minute, and in all
LEAST_ODD = 1.0  # % from the model
PROBES = 4

Levels = dict[str, float]  # the luminance of each reference


def agree(first: Reading, second: Reading, white: float) -> bool:
    """Whether two readings of a patch differ by no more than meters do."""
    (x, y, Y), (other_x, other_y, other_Y) = first.usable.xyY, second.usable.xyY
    hue_differs = 0.02 * white < Y and math.hypot(x - other_x, y - other_y) > 0.004
    return abs(Y - other_Y) <= max(0.006 * Y, FAINT * white) and not hue_differs


def _cause(name: str, now: float, before: Levels) -> str:
    if name == "black":
        guess = "A light is on, or a door is open." if now > before[name] else "The room has got darker."
    elif now < 0.05 * before[name]:
        guess = "The screen is blank, or the meter is covered."
    else:
        guess = "The meter has moved, or the light or the display's settings have changed."
    return f"The {name} reference reads {now:.4g} cd/m², and read {before[name]:.4g} before. {guess}"


def _recorded_levels(record: Record) -> list[Levels]:
    """The last set, and the median of the last three, in case a crash left a bad set unmarked."""
    recent = [record.readings[place] for place in record.places("reference")[-12:]]
    found = {
        name: [one.luminance for one in recent if one.code(record.top) == code][-3:]
        for name, code in reference_patches(record.top).items()
    }
    if not all(found.values()):
        return []
    return [{name: float(np.median(Y[-count:])) for name, Y in found.items()} for count in (1, 3)]


class Vigil:
    def __init__(self, scheduler: Scheduler, *, warm: bool) -> None:
        self._scheduler, self._record, self._warm = scheduler, scheduler.record, warm
        self._patches = reference_patches(self._record.top)
        self._levels: Levels = {}
        self._allowance = 1.0
        self._vouch()

    def _vouch(self) -> None:
        self.vouched = len(self._record.readings)  # those before this place are good
        self._time, self._breaks = self._scheduler.clock.ticks(), self._scheduler.breaks
        self._count = 0

    def _read(self, step: str) -> Levels:
        return {name: self._scheduler.take(code, step).xyY[2] for name, code in self._patches.items()}

    def _slack(self, name: str, before: Levels) -> float:
        minutes = (self._scheduler.clock.ticks() - self._time) / 60
        cold = 0.0 if self._warm else min(COLD_DRIFT * minutes, MOST_COLD_DRIFT) * STEP[name] / STEP["white"]
        return max((STEP[name] + cold) * before[name], FAINT * before["white"], 0.01)

    def _changed(self, now: Levels, before: Levels) -> list[str]:
        """Black comes first, since it names a light in the room best."""
        names = ("black", "white", "mid-grey") if now["black"] > before["black"] else tuple(now)
        return [name for name in names if abs(now[name] - before[name]) > self._slack(name, before)]

    def _trouble(self, now: Levels, before: Levels) -> str | None:
        """Look again at whatever has changed in the set just read. A glitch is mended in `now`."""
        first = len(self._record.readings) - len(now)
        for name in self._changed(now, before):
            again = [self._scheduler.take(self._patches[name], "probe").xyY[2] for _ in range(PROBES)]
            now[name] = usual = float(np.median(again))
            noise = 1.5 * float(np.median(np.abs(np.subtract(again, usual))))
            if abs(usual - before[name]) > self._slack(name, before) + 4 * noise:
                return _cause(name, usual, before)
            self._scheduler.set_aside(first + list(now).index(name), "not borne out when it was read again")
        return None

    def _set_aside_since(self, first: int, reason: str) -> None:
        for place in range(first, len(self._record.readings)):
            if self._record.readings[place].step in (*REPLAYED, "reference"):
                self._scheduler.set_aside(place, reason)

    def _look_back(self, places: list[int], gain: float) -> None:
        """Whoever stops a run has often turned the light on first. No reference saw that."""
        for place in reversed(places):
            before = self._record.readings[place].usable
            now = self._scheduler.take(before.code(self._record.top), "probe")
            if agree(
                replace(before, xyY=(*before.xyY[:2], gain * before.xyY[2])), now, self._levels["white"]
            ):
                return
            self._scheduler.set_aside(place, "taken just before a stop, and not borne out after it")

    def begin(self, *, accept_change: bool) -> None:
        """Take the first references, and see that they match any that the record holds."""
        earlier, first = _recorded_levels(self._record), len(self._record.readings)
        last_set = max(self._record.places("reference"), default=first)
        unvouched = [
            place for place in self._record.places("ramp", "mixed", "search", "verify") if place > last_set
        ]
        now = self._read("reference")
        unlike = bool(earlier) and all(self._changed(now, before) for before in earlier)
        if unlike and (trouble := self._trouble(now, earlier[0])):
            if not accept_change:
                self._set_aside_since(first, trouble)
                raise RunStopped(
                    f"The rig does not read as it did. {trouble} Put it back as it was, or start a new run. "
                    "If the change is only in brightness, `resume --accept-change` goes on."
                )
            self._scheduler.log("warning", f"The rig had changed when this record was added to. {trouble}")
        self._levels = now
        if earlier and earlier[0]["white"] > 0:
            self._look_back(unvouched, now["white"] / earlier[0]["white"])
        self._vouch()

    def check(self) -> None:
        """Vouch for the readings since the last set, or set them aside and wait for the trouble to pass."""
        if not self._count:
            return
        now = self._read("reference")
        if trouble := self._trouble(now, self._levels):
            self._set_aside_since(self.vouched, trouble)
            self._scheduler.suspend(
                trouble, lambda: not self._changed(self._read("probe"), self._levels) or None
            )
            # These close the gap in the drift. They are judged with the next set.
            self._vouch()
            self._count = 1
            self.check()
            raise Rewind
        self._levels = now
        self._vouch()

    def _oddness(self, reading: Reading) -> float:
        """Above 1 a reading is not what was expected."""
        white, black, fit = self._levels["white"], self._levels["black"], self._record.fit
        if not (fit and fit.gamut) or self._record.relative:
            blank = max(reading.drive) >= 0.5 and reading.xyY[2] <= black + FAINT * white
            return 2.0 if blank or reading.xyY[2] > 1.6 * white else 0.0
        XYZ = fit.gamut.model.predict(np.clip(reading.drive, 0, 1)) * white / fit.white
        expected = XYZ_to_xyY(np.maximum(XYZ, 1e-4))
        usual = np.hypot(fit.gamut.noise.percent(expected), fit.gamut.quality.percent)
        allowed = np.maximum(6 * usual, LEAST_ODD) + 100 * FAINT * white / expected[2]
        return float(np.nanmax(np.abs(100 * (reading.xyY / expected - 1)) / allowed))

    def measure(self, code: Code, step: str, target: int, dither: float) -> Reading:
        scheduler = self._scheduler
        overdue = scheduler.clock.ticks() - self._time > REFERENCE_SECONDS or scheduler.breaks > self._breaks
        if self._count >= REFERENCE_READINGS or overdue:
            self.check()
        self._count += 1
        reading = scheduler.take(code, step, target, dither)
        for _ in range(2):
            if self._oddness(reading) <= self._allowance:
                return reading
            scheduler.set_aside(-1, "far from what was expected, and retaken")
            odd, reading = reading, scheduler.take(code, step, target, dither)
            if agree(odd, reading, self._levels["white"]):
                break
            scheduler.log(
                "fault", f"The patch {code} read {odd.xyY[2]:.4g} cd/m², and then {reading.xyY[2]:.4g}."
            )
        if (oddness := self._oddness(reading)) > self._allowance:
            self.check()
            self._allowance = 1.5 * oddness  # the rig is sound, so it is the expectation that is poor
        return reading
