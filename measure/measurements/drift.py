"""Drift, as the references show it: taken out of the readings, and put into words."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from photopic.measure.measurements import opening
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Record, Step, as_samples
from photopic.measure.record.results import ResultKey
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.finding import Finding
from photopic.solvers.repeatability import USUAL_NOISE
from photopic.solvers.samples import Samples

REFERENCE, PROBE = Step("reference"), Step("probe")  # a probe looks again at a change
NOTABLE_DRIFT = 1.0  # % of white
NOTABLE_BLACK = 0.05  # % of white
NOTABLE_SHAPE = 0.25  # % of white, at mid-grey
TELLING_MINUTES = 2.0  # that no drift shows in less says nothing of a display


def minutes_text(minutes: float) -> str:
    return f"{minutes:.0f} min" if minutes >= 1 else f"{60 * minutes:.0f} s"


@dataclass(frozen=True)
class Drift:
    """Changes in percent of white."""

    minutes: float
    white: float  # from the first reference to the last
    span: float  # between its extremes
    shape: float  # of mid-grey against white
    black: float = 0.0

    @property
    def duration(self) -> str:
        return minutes_text(self.minutes)


RESULT = ResultKey("drift", Drift)
LATER = ResultKey("later_drift", float)  # see `since_the_fit`


def reference_patches(top: int) -> dict[str, Code]:
    return {"white": (top, top, top), "mid-grey": (top // 2,) * 3, "black": (0, 0, 0)}


def _trend(record: Record, references: list[int], name: str, wanted: list[int]) -> Floats | None:
    from photopic.solvers.drift import trend  # it loads scipy, which a stored fit does without

    drive = tuple(level / record.top for level in reference_patches(record.top)[name])
    found = ((place, record.readings[place]) for place in references)
    rows = [(place, one.time, one.xyY[2]) for place, one in found if one.drive == drive and one.xyY[2] > 0]
    if len(rows) < 2:
        return None
    place, time, Y = np.array(rows).T
    noise = opening.of(record).noise
    return trend(place, time, Y, np.array(wanted, dtype=float), noise.relative(Y.mean()))


def references_up_to(record: Record, last: int) -> list[int]:
    """Those that came before a reading, and the set that came next."""
    places = record.places(REFERENCE)
    return places[: int(np.searchsorted(places, last)) + len(reference_patches(record.top))]


def steadied(record: Record, places: list[int]) -> Samples:
    """Readings that have a luminance, as they would have been when the last fitted one was taken."""
    anchor = last_fitted(record)
    samples = as_samples(record.readings[place] for place in places)
    white = _trend(record, references_up_to(record, max([*places, anchor])), "white", [*places, anchor])
    return samples if white is None else Samples(samples.drive, samples.XYZ * (white[-1] / white[:-1, None]))


def scale_error(record: Record) -> float:
    """The standard error that `steadied` adds, as a share of any luminance. A slight drift may be chance."""
    references, anchor = fitted_references(record), last_fitted(record)
    white = _trend(record, references, "white", [*references, anchor])
    if white is None:
        return 0.0
    noise = max(opening.of(record).noise.relative(white[-1]), USUAL_NOISE)
    return float(min(abs(white[-1] / white[:-1].mean() - 1), noise / 2))


def last_fitted(record: Record) -> int:
    """The reading as of which a fit describes the display."""
    return max(record.places(*FITTED_STEPS), default=0)


def fitted_references(record: Record) -> list[int]:
    """Those of another program's readings, or of a calibration by eye, came with a later addition."""
    return [] if record.origin in ("imported", "by-eye") else references_up_to(record, last_fitted(record))


def up_to_the_fit(record: Record) -> Drift | None:
    references = fitted_references(record)
    white, grey = (_trend(record, references, name, references) for name in ("white", "mid-grey"))
    if white is None or grey is None:
        return None
    first, end = (record.readings[place].time for place in (references[0], references[-1]))
    blacks = [
        record.readings[place].luminance for place in references if not any(record.readings[place].drive)
    ]
    return Drift(
        (end - first) / 60,
        float(100 * (white[-1] / white[0] - 1)),
        float(100 * np.ptp(white) / white[0]),
        float(100 * np.ptp(grey / white)),
        float(100 * (np.mean(blacks[-2:]) - np.mean(blacks[:2])) / white[0]) if blacks else 0.0,
    )


def shape_keeps_changing(record: Record) -> bool:
    """Whether mid-grey ends up elsewhere against white. A passing lamp moves it only for a time."""
    references = record.places(REFERENCE)
    white, grey = (_trend(record, references, name, references) for name in ("white", "mid-grey"))
    if white is None or grey is None:
        return False
    return bool(100 * abs(grey[-1] / white[-1] - grey[0] / white[0]) > NOTABLE_SHAPE)


def since_the_fit(record: Record) -> float | None:
    """The range of white, in percent, from the last fitted reading on."""
    references = record.places(REFERENCE)
    fitted = references_up_to(record, last_fitted(record))
    later = references[max(len(fitted) - len(reference_patches(record.top)), 0) :]
    white = _trend(record, later, "white", later)
    return None if white is None else float(100 * np.ptp(white) / white[0])


def lines(record: Record) -> Iterator[str]:
    drift = record.results.get(RESULT)
    if drift and max(drift.span, drift.shape) < 0.005:
        if drift.minutes >= TELLING_MINUTES:
            yield f"No drift was found over {drift.duration} of measuring."
    elif drift:
        yield (
            f"Over {drift.duration} of measuring, white changed by {drift.white:+z.2f} %, which "
            f"the fits leave out. Mid-grey moved against white by {drift.shape:.2f} % of the range."
        )


def _noise(record: Record, drive: float) -> float:
    """The most that noise moves a grey near `drive`, in percent of white."""
    readings = record.in_steps(REFERENCE)
    if not readings:
        return 0.0
    Y = min(readings, key=lambda one: abs(one.drive[0] - drive)).luminance
    return 100 * opening.of(record).noise.difference(Y) / max(*(one.luminance for one in readings), 1e-9)


def findings(record: Record) -> Iterator[Finding]:
    drift, warm = record.results.get(RESULT), "Warm up for longer, and run again."
    if drift and drift.span > NOTABLE_DRIFT:
        message = (
            f"White drifted by {drift.span:.1f} % while it was measured. The tables allow for that, and "
            "luminances are those at the end, but the display may go on changing."
        )
        yield Finding("drift", message, "`photopic check` shows whether it has.")
    if drift and drift.shape > NOTABLE_SHAPE + _noise(record, 0.5):
        message = (
            f"The curve changed shape while it was measured: mid-grey moved against white by "
            f"{drift.shape:.2g} % of the range. No gain corrects that."
        )
        yield Finding("curve-drift", message, warm)
    if drift and abs(drift.black) > NOTABLE_BLACK + _noise(record, 0):
        message = (
            f"Black changed by {drift.black:+.2g} % of white while the display was measured, which bends "
            "the dark end of the tables."
        )
        yield Finding("black-drift", message, "Shut out daylight, and run again.")
    if (later := record.results.get(LATER) or 0) > NOTABLE_DRIFT:
        message = (
            f"White changed by {later:.1f} % after the fit was made. Each colour was right when it was read, "
            "but it and the model's luminances may now be off by as much."
        )
        yield Finding("drift", message, warm)
