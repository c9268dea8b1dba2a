"""A record's result by eye, and what a user must know of it."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from photopic.measure.by_eye.answers import standing
from photopic.measure.by_eye.estimates import ByEye, Drifts
from photopic.measure.by_eye.faults import RATIOS, SUM, first_fault
from photopic.measure.by_eye.motion import MOTION_INTRODUCTION
from photopic.measure.by_eye.thresholds import Unusable
from photopic.measure.measurements import room_light
from photopic.measure.record.model import Record
from photopic.measure.record.results import ResultKey
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.finding import Finding
from photopic.solvers.gamma.curve import Ramp

BY_EYE = ResultKey("by_eye", ByEye)
UNUSABLE_THRESHOLDS = ResultKey("unusable_thresholds", Unusable)
# From the extremes of the sixteen displays in To et al. (2013), section 4.2.
USUAL_RATIOS = {"green/red": (1.5, 6.5), "red/blue": (0.8, 5.0)}
LOOSE_CONTRAST = 0.1  # log units
NEW_SITTING = (
    "A finished record cannot be changed, so that takes a new sitting: `photopic by-eye --out NEW.h5`."
)


def _of_ratios(found: ByEye) -> Iterator[Finding]:
    for name, one in found.ratios.items():
        lowest, highest = USUAL_RATIOS[name]
        if not lowest <= one.ratio <= highest:
            message = f"The ratio {name} lies outside the usual {lowest:g} to {highest:g}."
            yield Finding("ratios", message, "Calibrate again.")
    if found.flicker_skipped:
        message = (
            "The step that flickers was skipped, so the luminance ratios of red, green and blue were not "
            "measured, nor the order of the finest steps checked. Only grey is calibrated."
        )
        yield Finding("ratios", message, "Use grey stimuli alone, and noisy-bit instead of bit-stealing.")
    elif not found.ratios:
        message = "The channels' ratios were left out, so only grey is calibrated."
        yield Finding("ratios", message, "Use grey stimuli alone.")


def doubts(found: ByEye) -> Iterator[Finding]:
    """Of a sitting that has no fault."""
    for end in found.faults:
        near = "white" if end == "saturation" else "black"
        message = f"Some squares of the {end} test stayed invisible, so contrasts near {near} may be wrong."
        yield Finding("clipped", message, "Adjust the display's brightness and contrast.")
    for name, response in found.responses.items():
        if response.slips:
            message = f"{response.slips} of the {name} matches disagree with the rest."
            yield Finding("matches", message, "Calibrate again.")
    if (loosest := max(found.responses["grey"].contrast_errors)) > LOOSE_CONTRAST:
        message = f"The matches leave low contrasts uncertain by {loosest:.2f} log unit."
        yield Finding("matches", message, "Check with a meter.")
    if found.additivity != 1:
        yield Finding(
            "channel-sum",
            f"Red, green and blue add up to {found.additivity:.2f} times grey.",
            "For low contrasts use noisy-bit, since bit-stealing may be far off. For grey stimuli, "
            "export with --axis grey.",
        )
    yield from _of_ratios(found)
    if found.stripes == "reversed":
        message = "The bit-stealing stripes looked out of order."
        yield Finding("stripes", message, "Use noisy-bit, and not bit-stealing.")


def _saved_drifts(record: Record) -> Drifts:
    """Of the last time that the bars were done. Older records have only the answers."""
    answers = standing(record.answers)
    begun = max((at for at, one in enumerate(answers) if one.task == MOTION_INTRODUCTION.task), default=0)
    keys = (json.loads(one.value) for one in answers[begun:] if one.task == "motion")
    return Drifts.of(keys, sum(one.task == "unsettled" for one in answers[begun:]))


def _judged(record: Record, found: ByEye, fit: Characterisation) -> Iterator[Finding]:
    if found.ratios and not found.drifts:
        found = replace(found, drifts=_saved_drifts(record))
    if fault := first_fault(found, fit):
        kind = fault.task if fault.task in (SUM, RATIOS) else "matches"
        yield Finding(kind, fault.evidence, f"{fault.remedy} {NEW_SITTING}", "failed")
    else:
        yield from doubts(found)


def findings(record: Record) -> Iterator[Finding]:
    if (found := record.results.get(BY_EYE)) and record.fit:
        yield from _judged(record, found, record.fit)
        yield Finding("by-eye", "It was made by eye.", "Use it for relative luminance only.")
    # It fails nothing, since none of those answers went into the calibration.
    if (unusable := record.results.get(UNUSABLE_THRESHOLDS)) and room_light.RESULT not in record.results:
        message = f"No room light was kept. {unusable.evidence}"
        yield Finding("thresholds", message, "Repeat step 6 with `photopic room-light`.")


def lines(record: Record) -> Iterable[str]:
    return found.lines() if (found := record.results.get(BY_EYE)) else ()


def matched_ramps(record: Record) -> dict[str, Ramp]:
    """The matches, to be drawn as readings are: each code at the mean light of its two lines, by the curve.

    Nominal shares would not do, since a match inherits the errors of those that its lines came from.
    """
    found, ramps = record.results.get(BY_EYE), {}
    for name, fitted in record.fit.ramps.items() if record.fit else ():
        if found and (response := found.responses.get(name)):
            drives = np.array([(one.code, one.darker, one.brighter) for one in response.used]) / record.top
            ramps[name] = Ramp(drives[:, 0], fitted.curve(drives[:, 1:]).mean(axis=1))
    return ramps


def screen_settings(record: Record) -> dict[str, int]:
    return found.screen if (found := record.results.get(BY_EYE)) else {}
