"""What follows from a record's readings. All of it can be redone without the hardware."""

import math

import numpy as np

from photopic.drivers.meter import Quality
from photopic.measure.record.model import Record, as_samples
from photopic.measure.results.drift import drift_warnings, references_up_to, steadied
from photopic.measure.results.vision_summary import vision_warnings
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.gamma.linearity import Linearity, linearity, table_position
from photopic.solvers.gamut.quality import Gamut
from photopic.solvers.samples import AXES, Samples

FITTED_STEPS = ("ramp", "mixed")  # and the references among them
POOR_LINEARITY = 1.0  # RMS, % of range


def _with_luminance(record: Record, places: list[int]) -> list[int]:
    return [place for place in places if math.isfinite(record.readings[place].luminance)]


def _anchor(record: Record) -> int:
    """The reading as of which a fit describes the display."""
    return max(record.places(*FITTED_STEPS), default=0)


def fitted_readings(record: Record, among: set[int] | None = None) -> tuple[list[int], Samples]:
    """The places of the readings that a fit uses, perhaps only `among` some, and their drift-free values."""
    anchor = _anchor(record)
    references = [] if record.origin in ("imported", "by-eye") else references_up_to(record, anchor)
    places = record.places(*FITTED_STEPS) + references
    places = _with_luminance(record, sorted(places if among is None else among.intersection(places)))
    return places, steadied(record, places, anchor) if references else as_samples(
        record.readings[i] for i in places
    )


def fit_record(record: Record, method: str | None = None, *, gamut: Gamut | bool = True) -> Characterisation:
    """`gamut` may be False, to leave out the model of the whole gamut, or a model that was made before."""
    # scipy is slow to load, and a stored fit needs none of it.
    from photopic.solvers.characterise import characterise

    _, samples = fitted_readings(record)
    return characterise(samples, method or record.plan.get("fit", "auto"), gamut)


def current_fit(record: Record, method: str | None = None, *, gamut: bool = True) -> Characterisation:
    """The stored fit, unless another is named or the run has not got that far."""
    if record.origin == "by-eye" and (method or not record.fit):
        raise InputError(
            "A calibration by eye has no readings to fit again. Leave --fit out."
            if record.fit
            else "The calibration by eye is not finished. `photopic resume` goes on with it."
        )
    if record.fit and not method:
        return record.fit
    try:
        if record.fit and record.fit.gamut:
            return fit_record(record, method, gamut=record.fit.gamut)
        return fit_record(record, method, gamut=gamut)
    except InputError as error:
        if record.status == "complete":
            raise
        raise InputError(
            f"The run is not finished. {error} `photopic resume` goes on with a stopped run."
        ) from None


def verifies(record: Record) -> bool:
    """Whether the table is still to be read through. Other people's readings are not."""
    return not record.linearity and record.origin in ("measured", "virtual")


def verified_readings(record: Record) -> Samples:
    """Those taken through the new table, freed of drift as the fit's are."""
    return steadied(record, _with_luminance(record, record.places("verify")), _anchor(record))


def verified_linearity(record: Record, fit: Characterisation) -> dict[str, Linearity]:
    """For each channel, and for "grey": all three together, each through its own table."""
    samples = verified_readings(record)
    found = {}
    for name, axis in AXES.items():
        shown = samples.select(np.all((samples.drive > 0) == axis, axis=1))
        if len(shown) > 1:
            found[name] = linearity(table_position(fit.curves, shown.drive), shown.XYZ[:, 1] - fit.black[1])
    return found


def record_warnings(record: Record, fit: Characterisation | None) -> list[str]:
    """Everything that a user must know before trusting the numbers."""
    warnings = list(dict.fromkeys(event.message for event in record.events if event.kind == "warning"))
    warnings += drift_warnings(record)
    if dark := sum(one.quality is Quality.UNDER_RANGE for one in record.in_steps(*FITTED_STEPS, "reference")):
        warnings.append(
            f"{dark} reading(s) were below the meter's range and count as 0, so the black level and the "
            "contrast ratio are not known."
        )
    if dim := sum(not math.isfinite(found.error) for found in record.searches):
        warnings.append(
            f"{dim} colour(s) were too dim for the meter to give x and y, so their codes are unproven."
        )
    if lost := len(record.places("lost")):
        warnings.append(f"{lost} reading(s) were damaged on the disk, and are left out. Check the disk.")
    if fit:
        warnings += fit.warnings
        if record.fit is None:
            warnings.append("The run is not finished, so this fit rests on the readings so far.")
    for name, found in record.linearity.items():
        if name == "grey" and fit and fit.grey_warning():
            continue  # that says it already
        if found.rms > POOR_LINEARITY and name == "grey":
            warnings.append(
                f"Through the per-channel tables, grey measured {found.rms:.2g} % of its range from linear "
                "(RMS): the channels do not add up. For grey stimuli, export with --axis grey."
            )
        elif found.rms > POOR_LINEARITY:
            warnings.append(
                f"Through its table, {name} measured {found.rms:.2g} % of its range from linear (RMS). "
                "The display may have drifted or be unsteady: warm it up, and run again."
            )
    return warnings + vision_warnings(record)
