"""Retaking the readings that the others cannot explain."""

from collections import Counter
from itertools import pairwise

import numpy as np

from photopic.measure.measurements import aim, opening
from photopic.measure.measurements.drift import REFERENCE, shape_keeps_changing
from photopic.measure.measurements.ramps import FITTED_STEPS, RAMP
from photopic.measure.record.model import Record
from photopic.measure.references import agree
from photopic.measure.results.analysis import fitted_readings, meter_resolution
from photopic.measure.scheduler import Rewind, Scheduler
from photopic.solvers.arrays import Ints, Triple
from photopic.solvers.characterise import black_luminance
from photopic.solvers.gamma.bursts import disturbed_blocks, residuals
from photopic.solvers.gamma.outliers import stray_readings
from photopic.solvers.repeatability import learn_repeatability
from photopic.solvers.samples import lit_axes
from photopic.solvers.words import counted, inflected

STRAY = "off the curve of the others, and retaken"
DISTURBED = "in a block that was disturbed, and retaken"
BURST = 12  # strays this few readings apart had one cause, which may have spoilt others too
MOST_RETAKES = 2  # of one patch


def _reinstate(scheduler: Scheduler, white: float) -> None:
    """A stray reading whose retake agrees with it was true."""
    record, noise = scheduler.record, opening.of(scheduler.record).noise
    strays = {record.readings[place].drive: place for place, why in record.set_aside.items() if why == STRAY}
    places = record.places(*FITTED_STEPS) if strays else []
    latest = {record.readings[place].drive: place for place in places}
    for drive, place in strays.items():
        retake = latest.get(drive, -1)
        if retake > place and agree(record.readings[place], record.readings[retake], white, noise):
            scheduler.set_aside(place, "")


def _settled(record: Record) -> set[Triple]:
    """The patches that are not to be retaken again."""
    marks = [mark for mark in record.marks if record.readings[mark.reading].step != REFERENCE]
    tries = Counter(record.readings[mark.reading].drive for mark in marks if mark.reason == STRAY)
    confirmed = {record.readings[mark.reading].drive for mark in marks if not mark.reason}
    return confirmed | {drive for drive, count in tries.items() if count >= MOST_RETAKES}


def _blocks(record: Record) -> Ints:
    """For each reading, a number that it shares with those between the same two references."""
    return np.cumsum([reading.step == REFERENCE for reading in record.readings])


def _retake_blocks(scheduler: Scheduler, disturbed: set[int]) -> None:
    """Up to as many readings as the plan has, since some displays are never steady."""
    record, blocks = scheduler.record, _blocks(scheduler.record)
    places = record.places(*FITTED_STEPS)
    spoilt = [place for place in places if blocks[place] in disturbed]
    if not spoilt or shape_keeps_changing(record):
        return  # a curve that is still changing would do the same to the retakes
    if sum(mark.reason == DISTURBED for mark in record.marks) < len(places):
        for place in spoilt:
            scheduler.set_aside(place, DISTURBED)
        scheduler.log("fault", f"Something disturbed a burst of readings, so {len(spoilt)} are retaken.")
        raise Rewind


def retake_strays(scheduler: Scheduler, suspects: set[int]) -> None:
    record = scheduler.record
    settled, blocks = _settled(record), _blocks(record)
    # A reference is the evidence of drift, so it stays however far it lies from the curve.
    doubted = (place for place in suspects if record.readings[place].step != REFERENCE)
    strays = sorted(place for place in doubted if record.readings[place].drive not in settled)
    # A block that was itself a retake has shown that its strays are the display's own.
    again = {record.readings[mark.reading].drive for mark in record.marks if mark.reason == DISTURBED}
    new = [place for place in strays if record.readings[place].drive not in again]
    _retake_blocks(
        scheduler, {blocks[one] for pair in pairwise(new) if np.ptp(pair) <= BURST for one in pair}
    )
    if strays:
        for place in strays:
            scheduler.set_aside(place, STRAY)
        which, are = counted(len(strays), "reading"), inflected(len(strays), "is", "are")
        scheduler.log("fault", f"{which} lay off the curve of the others, and {are} retaken.")
        raise Rewind


def screen_ramps(scheduler: Scheduler) -> None:
    """Raises Rewind if there is anything to retake. This is quick, so it comes before the fit."""
    record = scheduler.record
    _reinstate(scheduler, aim.latest(record, "white"))
    found, samples = fitted_readings(record)
    places, black = np.array(found), black_luminance(samples)
    dark = opening.of(record).dark
    noise, *_ = learn_repeatability(samples.patches, samples.XYZ[:, 1], meter_resolution(record))
    ramps = [(places[samples.on_axis(name)], samples.ramp(name, black)) for name in lit_axes(dark)]
    misses = np.full((len(record.readings), 2), np.nan)
    for on_axis, ramp in ramps:
        misses[on_axis] = residuals(ramp)
    judged = [place for place in record.places(RAMP) if np.isfinite(misses[place, 0])]
    _retake_blocks(scheduler, disturbed_blocks(misses[judged], _blocks(record)[judged]))
    retake_strays(
        scheduler, {int(place) for on_axis, ramp in ramps for place in on_axis[stray_readings(ramp, noise)]}
    )
