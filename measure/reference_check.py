"""Watching for readings that are well formed and wrong.

A set of references that matches the last one bears out the block of readings between the two. One that does
not means that the room, the screen or the meter has changed, and the block is taken again.
"""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from photopic.drivers.screens.stimulus import Stimulus
from photopic.measure.measurements import aim, opening
from photopic.measure.measurements.aim import sees_patches
from photopic.measure.measurements.drift import PROBE, REFERENCE, reference_patches
from photopic.measure.measurements.ramps import along
from photopic.measure.record.model import Reading, Step
from photopic.measure.references import (
    FAINT,
    REFERENCE_READINGS,
    REFERENCE_SECONDS,
    Levels,
    ReferenceSet,
    agree,
    as_before_a_jump,
    cause,
    last_accepted,
    unlike_the_opening,
)
from photopic.measure.scheduler import Rewind, RunStopped, Scheduler
from photopic.measure.trouble import ROOM_LIGHT, TINT
from photopic.solvers.arrays import as_code
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.finding import Finding
from photopic.solvers.samples import CHANNELS
from photopic.solvers.words import counted

LEAST_DEVIATION = 1.0  # % from the model
SAME_DISPLAY = "Check that this is the same display, with the same settings."
PROBES = 4
SMOOTH = 0.004  # the largest change of white over a break that may be spread over the block before it
REBALANCED = 0.04  # between the gains of two primaries
MOST_LOST_BLOCKS = 8  # blocks lost in a row


class ReferenceCheck:
    def __init__(self, scheduler: Scheduler, *, warm: bool) -> None:
        self._scheduler, self._record, self._warm = scheduler, scheduler.record, warm
        self._replayed = scheduler.replayed
        self._patches = reference_patches(self._record.top)
        self.accepted, levels = last_accepted(self._record)  # the readings before this place are good
        self._known = levels is not None
        self._levels = levels or Levels({}, (math.nan, math.nan))
        self._time, self._breaks, self._visits = scheduler.clock.ticks(), scheduler.breaks, scheduler.visits
        self._count = self._lost_blocks = self._marks = 0
        self._allowance, self._opening = 1.0, opening.of(self._record)
        self._noise = self._opening.noise
        self._glitch = False  # a reference of the latest set was not borne out

    @property
    def _expected(self) -> ReferenceSet:
        minutes = 0.0 if self._warm else (self._scheduler.clock.ticks() - self._time) / 60
        return ReferenceSet(self._levels, self._opening.noise, minutes)

    def _read(self, step: Step) -> Levels:
        return Levels.of({name: self._scheduler.take(code, step) for name, code in self._patches.items()})

    def _places_since(self, first: int, *steps: Step) -> list[int]:
        readings = self._record.readings
        return [place for place in range(first, len(readings)) if readings[place].step in steps]

    def _accept(self, levels: Levels) -> None:
        aside = {mark.reading for mark in self._record.marks[self._marks :]}
        for place in [one for one in self._places_since(self.accepted, REFERENCE) if one not in aside][-1:]:
            self._scheduler.set_aside(place, "")
        self._levels, self._count = levels, 0
        self.accepted, self._marks = len(self._record.readings), len(self._record.marks)
        self._time, self._breaks = self._scheduler.clock.ticks(), self._scheduler.breaks
        self._visits = self._scheduler.visits

    def _set_aside(self, places: list[int], reason: str) -> None:
        for place in places:
            self._scheduler.set_aside(place, reason)

    def _probe(self, name: str, now: Levels) -> float:
        """Put a reference's median over several readings in `now`. Returns how far noise may put one off."""
        again = np.array([self._scheduler.take(self._patches[name], PROBE).xyY for _ in range(PROBES)])
        x, y, now.Y[name] = np.median(again, axis=0).tolist()
        now.hue = (x, y) if name == "white" else now.hue
        return 4 * 1.5 * float(np.median(np.abs(again[:, 2] - now[name])))

    def _rebalanced(self, now: Levels) -> bool:
        """A tint, as a meter without colour can see it."""
        if math.isfinite(now.hue[0]) or not sees_patches(now["white"], now["black"]):
            return False
        record = self._record
        was = np.array([aim.latest(record, name) for name in CHANNELS]) - aim.latest(record, "black")
        read = np.array([self._scheduler.take(along(name, record.top), PROBE).luminance for name in CHANNELS])
        noise = [self._noise.difference(Y) / Y for Y in was[was > 0.02 * was.max()]]
        gains = ((read - now["black"]) / was)[was > 0.02 * was.max()]
        return bool(np.ptp(gains) > gains.max() * (REBALANCED + max(noise)))

    def _cause(self, now: Levels) -> Finding:
        """Trouble may have begun halfway through a set, so a new one is put in `now`, and judged."""
        if self._expected.changed(again := self._read(PROBE)):
            now.Y, now.hue = again.Y, again.hue
        return cause(self._expected, now, self._rebalanced(now))

    def _trouble(self, now: Levels) -> Finding | None:
        """Look again at whatever has changed in the set just read. A glitch is mended in `now`."""
        baseline, self._glitch = self._expected, False
        places = dict(zip(now.Y, self._places_since(self.accepted, REFERENCE)[-len(now.Y) :], strict=True))
        for name in baseline.changed(now):
            odd, tinted = now[name], name == "white" and baseline.tinted(now)
            if (noise := self._probe(name, now)) > baseline.slack(name, now[name]) / 2:
                # Trouble that ends halfway through the probes looks like noise, but only once.
                noise = self._probe(name, now)
            if baseline.differs(name, now, max(noise - self._opening.noise.difference(now[name]), 0)):
                return self._cause(now)
            self._scheduler.set_aside(places[name], "not borne out when it was read again")
            self._glitch |= tinted or abs(odd - now[name]) > noise
            if name != "black":
                share = max(noise / 6 / max(now[name], 1e-6), self._opening.noise.share)
                self._noise = replace(self._noise, share=share, hue=max(share, self._opening.noise.hue))
        return None

    def _report(self, trouble: Finding) -> str:
        """It is a note, since nothing that it spoilt is used. Returns the reason for setting that aside."""
        self._scheduler.warn(trouble.kind, trouble.message, trouble.advice, "note")
        return trouble.message

    def _next_set(self) -> tuple[Levels, Finding | None]:
        """A set of references, and any trouble that it shows."""
        first, now = len(self._record.readings), self._read(REFERENCE)
        if (trouble := self._trouble(now)) or not self._glitch:
            return now, trouble
        # What spoilt one of them may have moved the others by too little to show.
        rest = [place for place in self._record.places(REFERENCE) if place >= first]
        self._set_aside(rest, "next to a reference that was not borne out")
        now = self._read(REFERENCE)
        trouble = self._trouble(now)
        self._glitch = True  # the first set's still casts doubt on the block's end
        return now, trouble

    def _end_of(self, block: list[int]) -> list[Reading] | None:
        """Its last few readings, unless their drives are not enough to show them again."""
        last = [self._record.readings[place] for place in block[-6:]]
        return last if all(map(self._scheduler.is_own_patch, last)) else None

    def _end_holds(self, block: list[int]) -> bool:
        """Read the last of a block again, and of its last few the darkest and brightest, which show most."""
        if (last := self._end_of(block)) is None:
            return False
        ordered = sorted(last, key=lambda reading: reading.luminance)
        for before in {id(one): one for one in last[-1:] + ordered[:1] + ordered[-1:]}.values():
            levels = np.multiply(before.drive, self._record.top)
            dither = float(np.round(levels[0], 6) % 1)
            now = self._scheduler.take(self._scheduler.patch(as_code(levels - dither), dither), PROBE)
            if not agree(before, now, self._levels["white"], self._noise):
                return False
        return True

    def _doubt(self, block: list[int], now: Levels, *, after_break: bool) -> str | None:
        """Why a block is to be taken again, although the references have not changed by much."""
        smooth = max(SMOOTH * now["white"], self._opening.noise.difference(now["white"]))
        if after_break and abs(now["white"] - self._levels["white"]) > smooth:
            return "taken before a break, over which white changed"
        # Someone may have let light in. That took no time, so drift is as smooth as ever.
        visited = self._scheduler.visits > self._visits and self._end_of(block)
        if (after_break or self._glitch or visited) and not self._end_holds(block):
            return "in a block whose end was not borne out"
        return None

    def _began_in_trouble(self, trouble: Finding, now: Levels) -> bool:
        """As when a timer turns off the light that someone left on. What is there now is what was meant."""
        if self._record.fit is not None:
            return False
        if trouble.kind == ROOM_LIGHT:
            return self._expected.black_fell(now)
        return as_before_a_jump(self._expected, now, self._record)

    def _start_afresh(self, trouble: Finding) -> None:
        if trouble.kind == ROOM_LIGHT:
            reason = "taken before a light went off"
            message = "A light went off during the run, which began again in the dark."
            advice = "Check that the room was as dark as it will be in use."
        else:
            reason, advice = "taken before a change in the warm-up was undone", trouble.advice
            message = f"{trouble.message} That undid a change in the warm-up, so the run began again."
        self._set_aside(self._record.places(*self._replayed, REFERENCE), reason)
        self._scheduler.warn(trouble.kind, message, advice, "note")
        self._first_set()

    def _first_set(self) -> None:
        """With no set before it, it is read until it agrees with a second look."""

        def look() -> Levels | str:
            now = self._read(PROBE)
            return trouble.message if (trouble := unlike_the_opening(now, self._record)) else now

        for tries_left in range(3, -1, -1):
            if trouble := unlike_the_opening(before := self._read(PROBE), self._record):
                before = self._scheduler.suspend(self._report(trouble), look, self._patches["mid-grey"])
            first, now = len(self._record.readings), self._read(REFERENCE)
            floor = 2 * FAINT * now["white"]
            if not tries_left or all(
                abs(now[name] - Y) <= max(0.008 * Y, floor, self._noise.difference(Y))
                for name, Y in before.Y.items()
            ):
                break
            self._set_aside(self._places_since(first, REFERENCE), "unlike the look just before it")
        self._accept(now)

    def _compare_with_the_fit(self) -> None:
        """An imported record has no references."""
        fit, white = self._record.fit, self._levels["white"]
        if (
            fit
            and not self._record.relative
            and abs(white - fit.white) > 0.05 * fit.white + self._noise.difference(white)
        ):
            read = (
                f"White read {white:.4g} cd/m² when this record was added to, but {fit.white:.4g} in its fit."
            )
            self._scheduler.warn("rig-changed", read, SAME_DISPLAY)

    def begin(self, *, accept_change: bool) -> None:
        """Take the first references, and see that they match any that the record holds."""
        unjudged = [place for place in self._record.places(REFERENCE) if place >= self.accepted]
        self._set_aside(unjudged, "the run stopped before it was judged")
        if not self._known:
            self._first_set()
            self._compare_with_the_fit()
            return
        block = [place for place in self._record.places(*self._replayed) if place >= self.accepted]
        first = len(self._record.readings)
        now, trouble = self._next_set()
        if trouble and self._began_in_trouble(trouble, now):
            self._start_afresh(trouble)
            return
        if trouble and not accept_change:
            self._set_aside(self._places_since(first, REFERENCE), self._report(trouble))
            raise RunStopped(
                f"The rig does not read as it did. {trouble.message} Put it back as it was, or start a new "
                "run. If the change is only in brightness, `resume --accept-change` goes on."
            )
        if trouble:
            message = f"The rig had changed when this record was added to. {trouble.message}"
            self._scheduler.warn("rig-changed", message, SAME_DISPLAY)
        # Whoever stops a run has often turned the light on first, and no reference saw that.
        if doubt := trouble.message if trouble else self._doubt(block, now, after_break=True):
            self._set_aside(block, doubt)
        self._accept(now)

    def _wait_out(self, trouble: Finding) -> None:
        """On mid-grey, so that the display is as warm as it was."""

        def look() -> Literal[True] | str:
            nonlocal trouble
            if not self._expected.changed(now := self._read(PROBE)):
                return True
            if math.isfinite(now.hue[0]) or trouble.kind != TINT:
                trouble = cause(self._expected, now)
            return trouble.message

        while True:
            reason = self._report(trouble)
            self._set_aside(self._places_since(self.accepted, *self._replayed, REFERENCE), reason)
            self._lost_blocks += 1
            if self._lost_blocks > MOST_LOST_BLOCKS:
                raise RunStopped(f"{reason} That keeps happening, so the run gets no further.")
            self._scheduler.suspend(reason, look, self._patches["mid-grey"])
            now, still = self._next_set()
            if not still:
                self._accept(now)
                return
            trouble = still

    def check(self) -> None:
        """Accept the readings since the last set, or else set them aside and raise Rewind."""
        if not self._count:
            return
        block = self._places_since(self.accepted, *self._replayed)
        now, trouble = self._next_set()
        if trouble:
            if self._began_in_trouble(trouble, now):
                self._start_afresh(trouble)
            else:
                self._wait_out(trouble)
            raise Rewind
        # After two lost blocks it is the meter's noise that is being doubted.
        broken = self._scheduler.breaks > self._breaks
        doubt = self._doubt(block, now, after_break=broken) if self._lost_blocks < 2 else None
        self._set_aside(block if doubt else [], doubt or "")
        self._accept(now)
        self._lost_blocks = self._lost_blocks + 1 if doubt else 0
        if doubt:
            which = counted(len(block), "reading is retaken: it was", "readings are retaken: they were")
            self._scheduler.log("fault", f"{which} {doubt}.")
            raise Rewind

    def _deviation(self, reading: Reading) -> float:
        """Above 1 a reading is not what was expected."""
        white, black, fit = self._levels["white"], self._levels["black"], self._record.fit
        if not (fit and fit.gamut) or self._record.relative:
            lit = [
                level
                for name, level in zip(CHANNELS, reading.drive, strict=True)
                if name not in self._opening.dark
            ]
            blank = max(lit, default=0) >= 0.5 and reading.xyY[2] <= black + FAINT * white
            return 2.0 if blank or reading.xyY[2] > 1.6 * white else 0.0
        drive = np.clip(reading.drive, 0, 1)
        expected = XYZ_to_xyY(np.maximum(fit.gamut.model.predict(drive) * white / fit.white, 1e-4))
        usual = np.hypot(fit.gamut.noise.percent(expected), fit.gamut.quality.percent)
        allowed = np.maximum(6 * usual, LEAST_DEVIATION) + 100 * FAINT * white / expected[2]
        allowed += (
            100 * (3 * fit.uncertainty(drive) + self._opening.noise.difference(expected[2])) / expected[2]
        )
        return float(np.nanmax(np.abs(100 * (reading.xyY / expected - 1)) / allowed))

    def measure(self, stimulus: Stimulus, step: Step, target: int) -> Reading:
        """An odd reading is believed only if it reads the same on both sides of sound references."""
        scheduler = self._scheduler
        overdue = scheduler.clock.ticks() - self._time > REFERENCE_SECONDS
        disturbed = scheduler.breaks > self._breaks or scheduler.visits > self._visits
        if self._count >= REFERENCE_READINGS or overdue or disturbed:
            self.check()
        self._count += 1
        reading = scheduler.take(stimulus, step, target)
        for tries in range(3):
            if not scheduler.is_own_patch(reading) or self._deviation(reading) <= self._allowance:
                break
            scheduler.set_aside(-1, "far from what was expected, and retaken")
            if tries:
                self.check()
                self._count = 1
            odd, reading = reading, scheduler.take(stimulus, step, target)
            if not agree(odd, reading, self._levels["white"], self._noise):
                values = f"{odd.xyY[2]:.4g} cd/m², and then {reading.xyY[2]:.4g}"
                scheduler.log("fault", f"The patch {odd.code(self._record.top)} read {values}.")
            elif tries:  # so it is the expectation that is poor
                self._allowance = max(self._allowance, 1.5 * self._deviation(reading))
        return reading
