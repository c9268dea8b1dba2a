"""Measuring the ramps and mixed colours, reading more where the display calls for it, and fitting."""

from collections.abc import Iterator

import numpy as np

from photopic.drivers.meter import Quality
from photopic.measure.measurements import drift, memory, opening
from photopic.measure.measurements.drift import REFERENCE
from photopic.measure.measurements.ramps import FITTED_STEPS, MIXED, RAMP, SHIFTS, along, shuffled_patches
from photopic.measure.measurements.retakes import retake_strays, screen_ramps
from photopic.measure.plan import RampSettings
from photopic.measure.record.model import Record, Step
from photopic.measure.results.analysis import fit_record, fitted_readings, meter_resolution
from photopic.measure.scheduler import Scheduler
from photopic.solvers.arrays import Code
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.characterise import ramp_responses
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.gamma.curve import FINEST_READ
from photopic.solvers.gamma.faults import NOISY, SLIGHTLY_UNEVEN, noise_share, table_error, unevenness
from photopic.solvers.gamma.response import Response
from photopic.solvers.words import counted

MOST_PASSES = len(SHIFTS)
WANTED = 0.001  # a table's RMS standard error, over its range
NEIGHBOURS, FROM_DRIVE = 16, 0.66  # codes in a row, which show the steps themselves
REREAD = 3  # levels of an uneven ramp, which show that its departures repeat


def _responses(record: Record) -> dict[str, Response]:
    try:
        return ramp_responses(fitted_readings(record)[1], record.top, meter_resolution(record))
    except InputError:  # the references or the fit will name the cause
        return {}


def further_patches(found: dict[str, Response], top: int, *, first: bool) -> list[Code]:
    """What tells a display's own steps from chance: repeats of the oddest levels, and neighbouring codes."""
    uneven, patches = any(unevenness(one) >= SLIGHTLY_UNEVEN for one in found.values()), []
    for name, one in found.items():
        codes = set(np.round(one.ramp.levels * top).astype(int).tolist())
        wanted = [round(level * top) for level in one.lone_exceptions()]
        if first and uneven and len(codes) < min(top, FINEST_READ) / 2:
            wanted += [round(level * top) for level in one.oddest(REREAD)]
            wanted += [round(FROM_DRIVE * top) + -(-top // FINEST_READ) * step for step in range(NEIGHBOURS)]
        patches += [along(name, code) for code in dict.fromkeys(wanted)]
    return patches


def _too_noisy(found: dict[str, Response]) -> bool:
    return any(noise_share(one) > NOISY and table_error(one) > WANTED for one in found.values())


def _read(scheduler: Scheduler, patches: list[tuple[Code, Step]]) -> None:
    """Nothing says how far it had got: the record answers for whatever was read before a rewind."""
    for code, step in patches:
        scheduler.measure(code, step)


def store_fit(record: Record, fit: Characterisation) -> None:
    """Store a fit, with the drift that it allows for and any memory that its residuals show."""
    record.fit = fit
    record.results.set(drift.RESULT, drift.up_to_the_fit(record))
    record.results.set(opening.MISSED_MEMORY, memory.left_in_the_ramps(record, fit))


def measure(scheduler: Scheduler, settings: RampSettings, colours: int, seed: int) -> None:
    record, top, dark = scheduler.record, scheduler.record.top, opening.of(scheduler.record).dark
    for done in range(1 if scheduler.by_hand else MOST_PASSES):
        note = f"The readings are noisy, so all are taken again: pass {done + 1} of at most {MOST_PASSES}."
        if done and all(event.message != note for event in record.events):
            scheduler.log("note", note)
        _read(scheduler, shuffled_patches(settings, colours, top, seed, dark, done))
        further = further_patches(found := _responses(record), top, first=not done)
        _read(scheduler, [(further[i], RAMP) for i in np.random.default_rng(seed).permutation(len(further))])
        scheduler.check_references()
        screen_ramps(scheduler)
        if not _too_noisy(found) or (further and not _too_noisy(_responses(record))):
            break
    fit = fit_record(record)
    doubtful = fit.gamut.doubtful if fit.gamut else []
    retake_strays(scheduler, {i for i in record.places(MIXED) if record.readings[i].drive in doubtful})
    store_fit(record, fit)
    scheduler.writer.checkpoint()


def findings(record: Record) -> Iterator[Finding]:
    if dark := sum(one.quality is Quality.UNDER_RANGE for one in record.in_steps(*FITTED_STEPS, REFERENCE)):
        yield Finding(
            "under-range",
            f"{counted(dark, 'reading was', 'readings were')} below the meter's range and taken as 0, so "
            "the black level and the contrast ratio are not known.",
            "They need a more sensitive meter.",
            "note",
        )
