"""Faults in imported readings, which cannot be taken again as those of a run are."""

from collections import defaultdict

import numpy as np

from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Event, Mark, Record, as_samples
from photopic.solvers.arrays import Triple
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.characterise import NEAR_BLACK
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.gamma.bursts import disturbed_stretches
from photopic.solvers.samples import AXES
from photopic.solvers.words import counted

FEWEST_REPEATS = 10
UNSTEADY = 0.03  # of white, between the 10th and 90th percentiles of a patch's repeats
YELLOWEST_RED = 0.41  # in y: sRGB's is 0.33, and yellow's about 0.5
ONLY_NOISE = 0.25  # a ramp's RMS residual, over its range


def set_bad_black_aside(record: Record) -> None:
    """A first reading is often of what the screen showed before, and every fit starts from black."""
    level = np.array([max(reading.drive) for reading in record.readings])
    Y = np.array([reading.xyY[2] for reading in record.readings])
    dim = np.unique(level[(level > 0) & (level < 0.25)])[:5]
    if not (len(dim) and (level == 0).any()):
        return
    dim = dim if dim[-1] <= NEAR_BLACK else dim[:3]
    black, next_up = np.median(Y[level == 0]), np.median(Y[np.isin(level, dim)])
    if black > 1.5 * next_up + 0.001 * np.nanmax(Y):
        message = f"Black reads {black:.3g}, but the levels just above it read {next_up:.3g}."
        if dim[0] <= NEAR_BLACK:
            # It may have taken more than one reading to fade.
            sound = next(one for one in dim if np.median(Y[level == one]) <= 1.03 * next_up or one == dim[-1])
            bad = np.flatnonzero(level < (sound if sound <= NEAR_BLACK else dim[0]))
            record.marks += [Mark(int(i), "brighter than the levels above it") for i in bad]
            message += " It was set aside, and the darkest sound level stands for black."
        advice = "Every fit starts from black, so measure it again."
        record.events.append(Event.of(Finding("outliers", message, advice)))


def set_unsteady_patches_aside(record: Record) -> None:
    """Where most of a patch's repeats were disturbed, even their median is wrong. The ends must stay."""
    repeats: dict[Triple, list[int]] = defaultdict(list)
    for place, reading in enumerate(record.readings):
        repeats[reading.drive].append(place)
    Y = np.array([reading.xyY[2] for reading in record.readings])
    spreads = {
        drive: float(np.ptp(np.percentile(Y[places], [10, 90], method="nearest")))
        for drive, places in repeats.items()
        if len(places) >= FEWEST_REPEATS
    }
    if len(spreads) < 8:
        return
    limit = max(UNSTEADY * np.nanpercentile(Y, 99), 20 * float(np.median(list(spreads.values()))))
    if unsteady := [drive for drive, spread in spreads.items() if spread > limit and 0 < max(drive) < 1]:
        record.marks += [
            Mark(i, "its patch's repeats disagree") for drive in unsteady for i in repeats[drive]
        ]
        levels = ", ".join(f"{max(drive):.2f}" for drive in unsteady[:6])
        message = (
            f"The repeats of {counted(len(unsteady), 'patch', 'patches')}, at drive {levels}, disagree far "
            "more than the others do. They were set aside, and the fit bridges the gap."
        )
        record.events.append(Event.of(Finding("outliers", message, "Measure those levels again.")))


def set_disturbed_stretches_aside(record: Record) -> None:
    """Where levels were shuffled, a stretch of time that lies to one side of the rest is not their shape."""
    places = [i for i in record.places(*FITTED_STEPS) if np.isfinite(record.readings[i].luminance)]
    samples, odd = as_samples(record.readings[i] for i in places), np.zeros(len(places), dtype=bool)
    for name in AXES:
        odd[samples.on_axis(name)] |= disturbed_stretches(samples.ramp(name, 0.0))
    if odd.any():
        record.marks += [
            Mark(places[i], "in a stretch that was unlike the rest") for i in np.flatnonzero(odd)
        ]
        message = (
            f"In some stretches of the file, readings of all levels lie to one side of the rest: the display "
            f"or the meter was not steady. Those {odd.sum()} readings were set aside."
        )
        record.events.append(Event.of(Finding("outliers", message, "Warm both up, and measure again.")))


def check_light_follows_drive(fit: Characterisation) -> None:
    for name, ramp in fit.ramps.items():
        if ramp.method != "model" and ramp.residual > ONLY_NOISE * ramp.curve.span:
            raise InputError(
                f"The {name} readings do not rise with the level, as when a meter sees no patch or is only "
                "simulated. Measure again."
            )


def misplaced_spectra(record: Record, fit: Characterisation) -> list[Finding]:
    """Wavelengths that are labelled too short, as with a step of 4 nm for 5, turn red into yellow."""
    if fit.primaries is None or not any(reading.spectrum for reading in record.readings):
        return []
    x, y, _ = XYZ_to_xyY(fit.primaries[0])
    message = (
        f"Its red has x = {x:.3f}, y = {y:.3f}, which is yellower than any display's. If its wavelengths "
        "are mislabelled, every luminance, colour and cone contrast is wrong."
    )
    advice = "Check the first wavelength and the step against the meter's, such as Psychtoolbox's S."
    return [Finding("import", message, advice)] * bool(min(x, y) > YELLOWEST_RED)
