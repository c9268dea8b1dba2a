"""Mcalibrator2's result files."""

from typing import Any

import numpy as np

from photopic.formats.readers.imported import Imported, as_readings
from photopic.solvers.errors import InputError

# The order of the cells of `lum`: red, green, blue, grey, magenta, yellow, cyan.
DIRECTIONS = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (1, 0, 1), (1, 1, 0), (0, 1, 1))


def _setting(config: Any, *keys: str) -> str:
    for key in keys:
        config = config.get(key) if isinstance(config, dict) else None
    return config if isinstance(config, str) else "unknown"


def read_mcalibrator2(variables: dict[str, Any]) -> Imported:
    config = variables.get("config")
    try:
        ramps = [np.asarray(cell, dtype=float) for cell in variables.get("lum", [])]
    except (TypeError, ValueError):
        ramps = []
    measured = [(way, ramp) for way, ramp in zip(DIRECTIONS, ramps, strict=False) if ramp.any()]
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
    )
