"""Mcalibrator2's result files."""

from typing import Any

import numpy as np

from photopic.formats.readers.imported import Imported, as_readings
from photopic.formats.tables.names import DIRECTIONS
from photopic.solvers.arrays import as_code, as_triple
from photopic.solvers.colorimetry import percent_error
from photopic.solvers.errors import InputError
from photopic.solvers.search.result import SearchResult

CELLS = ("red", "green", "blue", "grey", "magenta", "yellow", "cyan")  # of `lum`


def _setting(config: Any, *keys: str) -> str:
    for key in keys:
        config = config.get(key) if isinstance(config, dict) else None
    return config if isinstance(config, str) else "unknown"


def _searches(variables: dict[str, Any]) -> list[SearchResult]:
    """Those made in LUT mode, whose RGB are drive levels. The count of readings is not saved, so it is 0."""
    results: list[SearchResult] = []
    for name, entries in variables.items():
        for entry in entries if isinstance(entries, list) else [entries]:
            if not (
                name.endswith("_estimate") and isinstance(entry, dict) and _setting(entry, "method") == "LUT"
            ):
                continue
            values = [np.ravel(entry.get(key, [])) for key in ("wanted_xyY", "final_RGB", "final_xyY")]
            if all(value.shape == (3,) and np.isfinite(value).all() for value in values) and values[0].all():
                wanted, drive, measured = values
                error = float(percent_error(measured, wanted))
                results.append(
                    SearchResult(
                        f"colour {len(results) + 1}",
                        as_triple(wanted),
                        f"Mcalibrator2 {name.removesuffix('_estimate')}",
                        as_code(drive * 255),
                        as_triple(measured),
                        error,
                        0,
                        "reached" if error < 1 else "closest",
                    )
                )
    return results


def is_mcalibrator2(variables: dict[str, Any]) -> bool:
    config = variables.get("config")
    return (isinstance(config, dict) and "apparatus" in config) or isinstance(variables.get("lum"), list)


def read_mcalibrator2(variables: dict[str, Any]) -> Imported:
    config = variables.get("config")
    try:
        ramps = [np.asarray(cell, dtype=float) for cell in variables.get("lum", [])]
    except (TypeError, ValueError):
        ramps = []
    measured = [(DIRECTIONS[name], ramp) for name, ramp in zip(CELLS, ramps, strict=False) if ramp.any()]
    if not measured or any(ramp.ndim != 2 or len(ramp) != 4 for _, ramp in measured):
        raise InputError(
            "it holds no ramps in `lum`. Import an mcalibrator2_results file saved after measuring"
        )
    drive = np.vstack([np.outer(ramp[0], way) for way, ramp in measured])
    xyY = np.vstack([ramp[1:].T for _, ramp in measured])
    if not np.all((drive >= 0) & (drive <= 1)):
        raise InputError("the drive levels in `lum` leave 0..1. Import the file as Mcalibrator2 saved it")
    # A luminance meter leaves x and y at 0, or at some constant.
    xyY[(xyY[:, 1] <= 0) | (np.ptp(xyY[:, 0]) == 0), :2] = np.nan
    notes = []
    if _setting(config, "display_routine", "name") == "MATLAB figure":
        drive = np.round(drive * 255) / 255
        notes.append("Drive levels were rounded to the 8-bit codes that a MATLAB figure shows.")
    return Imported(
        "Mcalibrator2 results",
        as_readings(drive, xyY),
        meter=_setting(config, "apparatus", "name"),
        date=_setting(config, "date"),
        notes=notes,
        searches=_searches(variables) if notes else [],  # only a MATLAB figure is known to show 8 bits
    )
