"""Psychtoolbox's `cal` structs."""

from dataclasses import replace
from typing import Any

import numpy as np

from photopic.formats.readers.imported import Hints, Imported, as_readings, picked
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.spectra import Spectrum, matching_functions

Cal = dict[str, Any]
MOST_FITTED_ROWS = 256
RAW_NAMES = {"gammaInput": "rawGammaInput", "gammaTable": "rawGammaTable"}


def _flat(cal: Cal) -> Cal:
    """The same fields lie at different depths in different vintages."""
    inner = [cal.get(name) for name in ("describe", "rawdata", "rawData", "processedData")]
    flat = {key: value for part in (*inner, cal) if isinstance(part, dict) for key, value in part.items()}
    raw = cal.get("rawData")
    if isinstance(raw, dict):  # BrainardLab's, where a name means one thing here and another once processed
        flat |= {new: raw[old] for old, new in RAW_NAMES.items() if _has(raw, old)}
        if _has(flat, "rawGammaInput") and flat["rawGammaInput"].shape[:-1] == (3,):
            flat["rawGammaInput"] = flat["rawGammaInput"].T
    return {"nDevices": flat.get("displayPrimariesNum"), "monitor": flat.get("displayDeviceName")} | flat


def find_cals(variables: dict[str, Any]) -> list[Cal]:
    values = [variables["cals"]] if "cals" in variables else variables.values()
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    cals = [_flat(item) for item in items if isinstance(item, dict)]
    return (
        cals
        if "cals" in variables
        else [cal for cal in cals if {"P_device", "mon", "gammaCurveMeanMeasurements"} & cal.keys()]
    )


def _array(cal: Cal, *names: str) -> Floats:
    """The first of some fields that is there."""
    for name in names:
        if isinstance(value := cal.get(name), np.ndarray) and value.size:
            return value
    raise InputError(
        f"this Psychtoolbox calibration has no {names[0]}. Finish it, or choose another with --pick"
    )


def _has(cal: Cal, name: str) -> bool:
    return isinstance(cal.get(name), np.ndarray) and cal[name].size > 0


def _text(cal: Cal, name: str) -> str:
    return " ".join(cal[name].split()) or "unknown" if isinstance(cal.get(name), str) else "unknown"


def _grid(cal: Cal, part: str) -> Floats:
    """Wavelengths, from [first, step, count] or from their list."""
    if cal.get("rawData", {}) is None and not any(_has(cal, name) for name in (f"S_{part}", "S_device", "S")):
        raise InputError(
            "its wavelengths are in a MATLAB object that could not be read. In MATLAB, replace rawData by "
            "struct(rawData) and save it again"
        )
    S = _array(cal, f"S_{part}", "S_device", "S")
    return np.asarray(S[0] + S[1] * np.arange(min(int(S[2]), 10_000)) if len(S) == 3 else S)


def _to_XYZ(cal: Cal, part: str) -> Floats:
    """The matrix from the space of P_device or P_ambient, found by regression as SetSensorColorSpace does.

    Psychtoolbox's spectra are power in each band, so the step does not enter.
    """
    wanted = matching_functions(_grid(cal, part))
    if not _has(cal, f"T_{part}"):
        return wanted
    sensors = cal[f"T_{part}"].T
    matrix = np.linalg.lstsq(sensors, wanted)[0]
    if np.abs(sensors @ matrix - wanted)[:, 1].max() > 0.1 * wanted[:, 1].max():
        raise InputError(f"its T_{part} does not give CIE luminance. Import the readings as a table of XYZ")
    return np.asarray(matrix)


def _drive(cal: Cal, levels: Floats) -> Floats:
    """The oldest files count in DAC steps."""
    if levels.max() > 1 + 1e-9:
        top = 2 ** float(cal["dacsize"]) - 1 if _has(cal, "dacsize") else 255.0
        levels = levels / (levels.max() if levels.max() in (255, 1023) else top)
    if levels.min() < 0 or levels.max() > 1 + 1e-9:
        raise InputError("its gammaInput fits neither 0..1 nor its dacsize. Mend it")
    return np.asarray(
        np.minimum(levels, 1) * np.ones((3, 1)) if levels.ndim == 1 else np.minimum(levels.T, 1)
    )


def _ramps(cal: Cal) -> tuple[Floats, Floats, bool]:
    """Levels (3, n); the light above ambient (3, n, bands); and whether these are the raw readings."""
    if _has(cal, "mon"):
        count = len(cal["mon"]) // len(_grid(cal, "device"))
        levels = cal["rawGammaInput"] if _has(cal, "rawGammaInput") else np.arange(1, count + 1) / count
        return _drive(cal, levels), cal["mon"].T.reshape(3, count, -1), True
    if _has(cal, "gammaCurveMeanMeasurements") and _has(cal, "rawGammaInput"):
        return _drive(cal, cal["rawGammaInput"]), cal["gammaCurveMeanMeasurements"], True
    raw = _has(cal, "rawGammaTable") and _has(cal, "rawGammaInput")
    levels = _array(cal, "rawGammaInput" if raw else "gammaInput")
    weights = _array(cal, "rawGammaTable" if raw else "gammaTable")
    rows = np.unique(np.linspace(0, len(levels) - 1, MOST_FITTED_ROWS).round().astype(int))
    # With more than one basis, columns 1, 4, ... are red's.
    bases = _array(cal, "P_device")[:, : weights.shape[1]]
    light = np.stack([weights[rows, gun::3] @ bases[:, gun::3].T for gun in range(3)])
    return _drive(cal, levels[rows]), light, raw


def _read(cal: Cal) -> Imported:
    if _has(cal, "nDevices") and cal["nDevices"] != 3:
        raise InputError(f"it describes {float(cal['nDevices']):g} primaries. Import its readings as a table")
    levels, light, raw = _ramps(cal)
    lit = levels > 0
    drive = np.vstack([np.zeros(3), (levels[..., None] * np.eye(3)[:, None])[lit]])
    light = np.vstack([np.zeros(light.shape[-1]), light[lit]])
    ambient = next((cal[name] for name in ("P_ambient", "ambientMeasurements") if _has(cal, name)), None)
    black = np.zeros(3) if ambient is None else ambient @ _to_XYZ(cal, "ambient")
    XYZ = light @ _to_XYZ(cal, "device") + black
    grid, spectra = _grid(cal, "device"), []
    if light.shape[1] == len(grid) > 3 and (ambient is None or np.array_equal(grid, _grid(cal, "ambient"))):
        step = float(grid[1] - grid[0])
        radiance = (light + (0 if ambient is None else ambient)) / step
        spectra = [Spectrum(float(grid[0]), step, tuple(row)) for row in radiance.tolist()]
    fitted = "The file holds no raw readings, so these are points of its fitted curves."
    no_black = "The file holds no ambient light, so black counts as 0 and the contrast ratio is not known."
    warnings = [Finding("import", fitted, "Import the raw readings, if they were kept.")] * (not raw)
    warnings += [Finding("import", no_black, "Measure black.")] * (not black.any())
    return Imported(
        "a Psychtoolbox calibration",
        as_readings(drive, XYZ_to_xyY(XYZ), spectra),
        date=_text(cal, "date"),
        display=_text(cal, "monitor"),
        meter=_text(cal, "meterModel"),
        notes=["Psychtoolbox keeps its readings with the ambient light taken off. That was added again."],
        warnings=warnings,
    )


def read_cals(cals: list[Cal], hints: Hints) -> Imported:
    hints.allow("a Psychtoolbox calibration", "pick")
    if not cals:
        raise InputError("its `cals` holds no calibration. Check that it is the right file")
    names = [_text(cal, "date") for cal in cals]
    place, notes = picked(names, hints.pick, len(cals) - 1, "calibration")  # the newest, as LoadCalFile takes
    try:
        found = _read(cals[place])
    except InputError:
        raise
    except (ValueError, IndexError, TypeError, ZeroDivisionError, OverflowError):
        raise InputError(
            "the sizes of this Psychtoolbox calibration's arrays do not agree. Choose another with --pick, "
            "or import its readings as a table"
        ) from None
    return replace(found, notes=notes + found.notes)
