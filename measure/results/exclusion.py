"""Setting readings aside by hand, and deriving anew what rests on them."""

import time
from copy import deepcopy
from dataclasses import replace

from photopic.measure.measurements import linearity
from photopic.measure.measurements.fitting import store_fit
from photopic.measure.measurements.linearity import verified_linearity
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Event, Mark, Record
from photopic.measure.results.analysis import fit_record, fitted_readings
from photopic.solvers.errors import InputError
from photopic.solvers.words import inflected


def to_change(record: Record, places: list[int], *, undo: bool) -> list[int]:
    """Those of `places` that are not yet as asked."""
    if record.origin == "by-eye":
        raise InputError("A calibration by eye rests on no readings. Make it again with `photopic by-eye`.")
    if absent := [place for place in places if not 0 <= place < len(record.readings)]:
        raise InputError(
            f"There is no reading {absent[0]}. The record has {len(record.readings)}, counted from 0."
        )
    aside = record.set_aside
    return sorted({place for place in places if (place in aside) == undo})


def marked(record: Record, places: list[int], reason: str) -> Record:
    """A copy with those readings set aside, or with no reason brought back. `record` is not changed.

    Its `fit` is the same object if no fitted reading is among them. An unfinished run gets none, since
    resuming would take that to mean that its ramps are done.
    """
    done = f"set aside by hand ({reason})" if reason else "brought back by hand"
    which = inflected(len(places), "Reading {} was", "Readings {} were").format(", ".join(map(str, places)))
    note = Event(time.time(), "note", f"{which} {done}.")
    marks = [*record.marks, *(Mark(place, reason) for place in places)]
    new = replace(record, marks=marks, events=[*record.events, note], results=deepcopy(record.results))
    if not new.fit:
        return new
    if not new.places(*FITTED_STEPS):
        raise InputError("No reading would be left to fit, so nothing was changed.")
    if fitted_readings(new)[0] != fitted_readings(record)[0]:
        try:
            store_fit(new, fit_record(new))
        except InputError as error:
            raise InputError(f"No fit would be left, so nothing was changed. {error}") from None
    if new.status == "complete":
        new.linearity = verified_linearity(new, new.fit) if new.places(linearity.STEP) else {}
    return new
