"""A record's drift: taken out of its readings, and put into words."""

from typing import Any

import numpy as np

from photopic.measure.record.model import Record, as_samples
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.samples import Samples

NOTABLE_DRIFT = 1.0  # % of white
NOTABLE_BLACK = 0.05  # % of white
NOTABLE_SHAPE = 0.25  # % of white, at mid-grey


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
    return trend(place, time, Y, np.array(wanted, dtype=float))


def references_up_to(record: Record, last: int) -> list[int]:
    """Those that came before a reading, and the set that came next."""
    places = record.places("reference")
    return places[: int(np.searchsorted(places, last)) + len(reference_patches(record.top))]


def steadied(record: Record, places: list[int], anchor: int) -> Samples:
    """Readings that have a luminance, as they would have been when the reading `anchor` was taken."""
    samples = as_samples(record.readings[place] for place in places)
    white = _trend(record, references_up_to(record, max([*places, anchor])), "white", [*places, anchor])
    return samples if white is None else Samples(samples.drive, samples.XYZ * (white[-1] / white[:-1, None]))


def drift_of(record: Record, last: int) -> dict[str, Any] | None:
    """Changes up to the reading `last`, in percent of white."""
    references = references_up_to(record, last)
    white, grey = (_trend(record, references, name, references) for name in ("white", "mid-grey"))
    if white is None or grey is None:
        return None
    first, end = (record.readings[place].time for place in (references[0], references[-1]))
    blacks = [
        record.readings[place].luminance for place in references if not any(record.readings[place].drive)
    ]
    return {
        "minutes": (end - first) / 60,
        "white": float(100 * (white[-1] / white[0] - 1)),
        "span": float(100 * np.ptp(white) / white[0]),
        "shape": float(100 * np.ptp(grey / white)),
        "black": float(100 * (np.mean(blacks[-2:]) - np.mean(blacks[:2])) / white[0]) if blacks else 0.0,
    }


def shape_keeps_changing(record: Record) -> bool:
    """Whether mid-grey ends up elsewhere against white. A passing lamp moves it only for a time."""
    references = record.places("reference")
    white, grey = (_trend(record, references, name, references) for name in ("white", "mid-grey"))
    if white is None or grey is None:
        return False
    return bool(100 * abs(grey[-1] / white[-1] - grey[0] / white[0]) > NOTABLE_SHAPE)


def change_since_the_fit(record: Record) -> float | None:
    """The range of white, in percent, from the last fitted reading on."""
    references = record.places("reference")
    fitted = references_up_to(record, max(record.places("ramp", "mixed"), default=0))
    later = references[max(len(fitted) - len(reference_patches(record.top)), 0) :]
    white = _trend(record, later, "white", later)
    return None if white is None else float(100 * np.ptp(white) / white[0])


def drift_lines(record: Record) -> list[str]:
    lines = []
    if warm := record.results.get("warmup"):
        state = "steady" if warm["steady"] else "not yet steady"
        lines.append(
            f"Warm-up took {warm['minutes']:.0f} min, and left the display {state}. "
            f"White changed by {warm['white']:+z.1f} % and mid-grey by {warm['grey']:+z.1f} %."
        )
    if "settle" in record.results:
        lines.append(f"Settling was measured: each patch was shown for {record.results['settle']:g} s first.")
    drift = record.results.get("drift")
    if drift and max(drift["span"], drift["shape"]) < 0.005:
        lines.append(f"No drift was found over {drift['minutes']:.0f} min of measuring.")
    elif drift:
        lines.append(
            f"Over {drift['minutes']:.0f} min of measuring, white changed by {drift['white']:+z.2f} %, which "
            f"the fits leave out. Mid-grey moved against white by {drift['shape']:.2f} % of the range."
        )
    return lines


def drift_warnings(record: Record) -> list[str]:
    drift, warnings = record.results.get("drift"), []
    if drift and drift["span"] > NOTABLE_DRIFT:
        warnings.append(
            f"White drifted by {drift['span']:.1f} % while it was measured. The tables allow for that, and "
            "luminances are those at the end, but the display may go on changing."
        )
    if drift and drift["shape"] > NOTABLE_SHAPE:
        warnings.append(
            f"The curve changed shape while it was measured: mid-grey moved against white by "
            f"{drift['shape']:.2g} % of the range. No gain corrects that. Warm up for longer, and run again."
        )
    if drift and abs(drift.get("black", 0)) > NOTABLE_BLACK:
        warnings.append(
            f"Black changed by {drift['black']:+.2g} % of white while the display was measured, which bends "
            "the dark end of the tables. Shut out daylight, and run again."
        )
    if (later := record.results.get("later_drift", 0)) > NOTABLE_DRIFT:
        warnings.append(
            f"White changed by {later:.1f} % after the fit was made. Each colour was right when it was read, "
            "but it and the model's luminances may now be off by as much."
        )
    return warnings
