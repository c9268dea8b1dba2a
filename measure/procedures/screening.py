"""Retaking the readings that the others cannot explain."""

from collections import Counter
from itertools import pairwise

import numpy as np

from photopic.measure.analysis import fitted_readings
from photopic.measure.record.model import Record
from photopic.measure.scheduler import Rewind, Scheduler
from photopic.measure.vigil import agree
from photopic.solvers.arrays import Triple
from photopic.solvers.characterise import black_luminance
from photopic.solvers.gamma.fitting import stray_readings
from photopic.solvers.samples import AXES

STRAY = "off the curve of the others, and retaken"
NEARBY = "taken between stray readings, and retaken"
SPELL = 12  # strays this few readings apart had one cause, which spoilt those between them too
MOST_RETAKES = 2  # of one patch


def _reinstate(scheduler: Scheduler, white: float) -> None:
    """A stray reading whose retake agrees with it was true."""
    record = scheduler.record
    strays = {record.readings[place].drive: place for place, why in record.set_aside.items() if why == STRAY}
    latest = (
        {record.readings[place].drive: place for place in record.places("ramp", "mixed")} if strays else {}
    )
    for drive, place in strays.items():
        if latest.get(drive, -1) > place and agree(
            record.readings[place], record.readings[latest[drive]], white
        ):
            scheduler.set_aside(place, "")


def _settled(record: Record) -> set[Triple]:
    """The patches that are not to be retaken again."""
    tries = Counter(record.readings[mark.reading].drive for mark in record.marks if mark.reason == STRAY)
    confirmed = {record.readings[mark.reading].drive for mark in record.marks if not mark.reason}
    return confirmed | {drive for drive, count in tries.items() if count >= MOST_RETAKES}


def _retake(scheduler: Scheduler, places: list[int], suspects: set[int]) -> None:
    record = scheduler.record
    settled = _settled(record)
    strays = sorted(place for place in suspects if record.readings[place].drive not in settled)
    if not strays:
        return
    spells = {
        place for first, last in pairwise(strays) if last - first <= SPELL for place in range(first, last)
    }
    for place in sorted({*strays, *spells.intersection(places)}):
        scheduler.set_aside(place, STRAY if place in suspects else NEARBY)
    scheduler.log("fault", f"{len(strays)} reading(s) lay off the curve of the others, and are retaken.")
    raise Rewind


def screen_ramps(scheduler: Scheduler) -> None:
    """Raises Rewind if there is anything to retake. This is quick, so it comes before the fit."""
    record = scheduler.record
    _reinstate(scheduler, max(one.luminance for one in record.in_steps("sight")))
    places, samples = fitted_readings(record)
    black, suspects = black_luminance(samples), set()
    for name in AXES:
        on_axis = np.array(places)[samples.on_axis(name)]
        suspects.update(on_axis[stray_readings(samples.ramp(name, black))].tolist())
    _retake(scheduler, places, suspects)


def screen_colours(scheduler: Scheduler, doubtful: list[Triple]) -> None:
    """The same for the mixed colours that the model doubts."""
    places = scheduler.record.places("ramp", "mixed", "reference")
    mixed = scheduler.record.places("mixed")
    _retake(
        scheduler, places, {place for place in mixed if scheduler.record.readings[place].drive in doubtful}
    )
