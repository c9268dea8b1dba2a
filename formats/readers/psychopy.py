"""PsychoPy's monitor files. They are read as plain JSON, so nothing in them is run."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np

from photopic.formats.readers.imported import Hints, Imported, as_readings, picked
from photopic.formats.readers.typed.levels import find_scale
from photopic.formats.readers.typed.light import UNITS, parse_unit, unit_doubt
from photopic.formats.tables.names import DIRECTIONS
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.errors import InputError
from photopic.solvers.spectra import matching_functions

ROWS = ("grey", "red", "green", "blue")


def monitor_calibrations(text: str) -> dict[str, dict[str, Any]]:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is damaged JSON ({error}). Copy it again from its source") from None
    known = {"calibDate", "gammaGrid", "gamma", "lumsPre", "psychopyVersion", "sizePix", "width"}
    if not isinstance(found, dict) or not all(
        isinstance(one, dict) and known & set(one) for one in found.values()
    ):
        raise InputError(
            "it is JSON, but no PsychoPy monitor file. Those are in PsychoPy's folder `monitors`; save other "
            "readings as CSV"
        )
    return found


def _array(value: Any) -> Floats:
    try:
        return np.array(value.get("__ndarray__") if isinstance(value, dict) else value, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(
            "one of its arrays is not numbers. Save it again in PsychoPy's Monitor Center"
        ) from None


def _spectra(calibration: dict[str, Any]) -> tuple[Floats, Floats] | None:
    """Wavelengths, and a column each for red, green and blue. Their unit varies with the meter."""
    nm, power = _array(calibration.get("spectraNM")).ravel(), _array(calibration.get("spectraRGB"))
    return (nm, power.T) if power.shape == (3, len(nm)) else None


def _primaries(calibration: dict[str, Any]) -> Floats:
    """The x and y of red, green and blue."""
    if not (found := _spectra(calibration)):
        return np.full((3, 2), np.nan)
    return XYZ_to_xyY(found[1].T @ matching_functions(found[0]))[:, :2]


def monitor_spectra(text: str, pick: str | None) -> tuple[Floats, Floats] | None:
    """By default those of the last calibration that has any."""
    calibrations = monitor_calibrations(text)
    found = {name: one for name in sorted(calibrations) if (one := _spectra(calibrations[name]))}
    return (
        list(found.values())[picked(list(found), pick, len(found) - 1, "calibration")[0]] if found else None
    )


def read_psychopy(text: str, hints: Hints) -> Imported:
    hints.allow("a PsychoPy monitor file", "pick", "scale", "unit")
    calibrations = monitor_calibrations(text)
    names = sorted(calibrations)
    measured = [
        i for i, name in enumerate(names) if np.nan_to_num(_array(calibrations[name].get("lumsPre"))).any()
    ]
    place, notes = picked(names, hints.pick, max(measured, default=0), "calibration")
    if place not in measured:
        again = "Import the readings as a table, or measure again"
        raise InputError(
            "this PsychoPy calibration holds no readings (lumsPre), at most a gamma that was fitted to them. "
            + (f"Pass --pick {measured[-1] + 1}" if measured else again)
        )
    calibration = calibrations[names[place]]
    levels, light = _array(calibration.get("levelsPre")).ravel(), _array(calibration["lumsPre"])
    if light.shape not in ((1, len(levels)), (4, len(levels))) or not np.isfinite(levels).all():
        raise InputError("its lumsPre does not match its levelsPre. Enter them again in the Monitor Center")
    scale, doubts = find_scale(levels, hints.scale, None)
    unit = parse_unit(hints.unit) if hints.unit else "cd/m2"
    drives, colours, primaries = [], [], _primaries(calibration)
    for name, Y, xy in zip(ROWS, light, [np.full(2, np.nan), *primaries], strict=False):
        if np.nan_to_num(Y).any():
            top = (levels == levels.max())[:, None]
            drives.append(np.outer(scale.drive(levels), DIRECTIONS[name])[np.isfinite(Y)])
            colours.append(np.column_stack([np.where(top, xy, np.nan), Y * UNITS[unit][0]])[np.isfinite(Y)])
    # PsychoPy's interpolation needs rows that run from 0 to 1, so some files hold them so.
    scaled = all(np.nanmax(colour[:, 2]) == 1 for colour in colours) and len(colours) > 1
    if scaled:
        spans = _array(calibration.get("gammaGrid"))
        if spans.shape[0] != 4 or len(colours) != 4 or not np.all(spans[:, 1] > spans[:, 0]):
            raise InputError(
                "its luminances are scaled to 1 for each channel. Import the readings as a table"
            )
        for colour, (low, high) in zip(colours, spans[:, :2], strict=True):
            colour[:, 2] = low + (high - low) * colour[:, 2]
    xyY = np.vstack(colours)
    if not hints.unit and (doubt := unit_doubt(np.vstack(drives), xyY[:, 2])):
        unit, doubts = "relative", doubts + doubt
    date = "unknown"
    with suppress(KeyError, TypeError, ValueError, OverflowError, OSError):
        date = datetime.fromtimestamp(calibration["calibDate"], UTC).isoformat(timespec="seconds")
    notes.append(f"Levels were read on the scale {scale}, and luminance in {UNITS[unit][1]}.")
    if scaled:
        notes.append(
            "Its luminances run from 0 to 1, and were scaled by the minima and maxima of its gammaGrid."
        )
    return Imported(
        "a PsychoPy monitor file",
        as_readings(np.vstack(drives), xyY),
        date=date,
        notes=notes,
        warnings=doubts,
        relative=unit == "relative",
    )
