"""What follows from a record's readings. All of it can be redone without the hardware."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from photopic.measure.measurements.drift import fitted_references, scale_error, steadied
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Record, as_samples
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.gamut.quality import Gamut
from photopic.solvers.repeatability import Resolution, resolution_of
from photopic.solvers.samples import Samples

SCRIPTED = "This record holds a script's own readings, and no calibration. `photopic run` makes one."


def with_luminance(record: Record, places: list[int]) -> list[int]:
    return [place for place in places if math.isfinite(record.readings[place].luminance)]


def fitted_readings(record: Record, among: set[int] | None = None) -> tuple[list[int], Samples]:
    """The places of the readings that a fit uses, perhaps only `among` some, and their drift-free values."""
    references = fitted_references(record)
    places = record.places(*FITTED_STEPS) + references
    places = with_luminance(record, sorted(places if among is None else among.intersection(places)))
    return places, steadied(record, places) if references else as_samples(record.readings[i] for i in places)


def meter_resolution(record: Record) -> Resolution:
    """A correction hides it, and changes it little."""
    raw = [one.uncorrected[2] if one.uncorrected[2] > 0 else one.xyY[2] for one in record.readings[:2000]]
    return resolution_of(np.array(raw))


def fit_record(record: Record, method: str | None = None, *, gamut: Gamut | bool = True) -> Characterisation:
    """`gamut` may be False, to leave out the model of the whole gamut, or a model that was made before."""
    # scipy is slow to load, and a stored fit needs none of it.
    from photopic.solvers.characterise import characterise

    _, samples = fitted_readings(record)
    method = method or record.plan.get("fit", "auto")
    fit = characterise(samples, method, gamut, record.top, meter_resolution(record))
    share = scale_error(record)
    ramps = {name: replace(one, curve=one.curve.less_sure(share)) for name, one in fit.ramps.items()}
    return replace(fit, ramps=ramps)


def _how_to_finish(record: Record) -> str:
    if record.status == "running":  # or paused, or suspended, which `show` tells apart
        return "`photopic show` tells how far it has got."
    return "`photopic resume` goes on with it."


def current_fit(record: Record, method: str | None = None, *, gamut: bool = True) -> Characterisation:
    """The stored fit, unless another is named or the run has not got that far."""
    if record.origin == "by-eye" and (method or not record.fit):
        raise InputError(
            "A calibration by eye has no readings to fit again. Leave --fit out."
            if record.fit
            else f"The calibration by eye is not finished. {_how_to_finish(record)}"
        )
    if record.scripted:
        raise InputError(SCRIPTED)
    if record.fit and not method:
        return record.fit
    try:
        if record.fit and record.fit.gamut:
            return fit_record(record, method, gamut=record.fit.gamut)
        return fit_record(record, method, gamut=gamut)
    except InputError as error:
        if record.status == "complete":
            raise
        raise InputError(f"The run is not finished. {error} {_how_to_finish(record)}") from None


def fit_so_far(record: Record) -> Characterisation | None:
    with suppress(InputError):
        return current_fit(record, gamut=False)
    return None


def fit_with_errors(record: Record, fit: Characterisation) -> Characterisation:
    """A record's `fit`, or a new one if it is from format 1, which stored no standard errors."""
    if record.origin == "by-eye":
        raise InputError("A calibration by eye has no standard errors. For those, calibrate with a meter.")
    return fit if all(ramp.curve.error is not None for ramp in fit.ramps.values()) else fit_record(record)
