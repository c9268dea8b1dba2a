"""Files for PsychoPy."""

import json
import time
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from photopic.formats.readers.psychopy import monitor_calibrations
from photopic.formats.writers.export import Export, Written, number_rows, text_bytes
from photopic.formats.writers.primary_spectra import primary_spectra
from photopic.measure.cones.sources import Receptors
from photopic.measure.files import decode, read_bytes
from photopic.solvers.arrays import Floats, rms
from photopic.solvers.cones.sensitivities import smith_pokorny
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.gamma.curve import Curve
from photopic.solvers.gamut.quality import ADDITIVE_WITHIN

NOTABLE = 0.003  # of the range
GEOMETRY = ("width", "distance", "sizePix", "usebits")


def _array(values: Floats) -> dict[str, Any]:
    """As json_tricks writes an array."""
    return {"__ndarray__": values.tolist(), "dtype": "float64", "shape": list(values.shape), "Corder": True}


def best_exponent(curve: Curve) -> tuple[float, float]:
    """The gamma for which x^(1/gamma) best straightens a curve, and the worst error left, over the span."""
    x = np.linspace(0.0, 1.0, 256)

    def errors(gamma: float) -> Floats:
        return np.asarray(curve.share(x ** (1 / gamma)) - x)

    gamma = float(minimize_scalar(lambda gamma: rms(errors(gamma)), bounds=(0.2, 10.0), method="bounded").x)
    return gamma, float(np.abs(errors(gamma)).max())


def _calibration(export: Export) -> tuple[dict[str, Any], float]:
    """And the worst error that its exponents leave."""
    export.table()  # checks the axis
    fit, levels = export.fit, np.arange(0.0, 256.0, 5.0)
    black = float(fit.black[1])
    grey = (
        fit.ramps["grey"].curve
        if "grey" in fit.ramps
        else Curve(np.sum([c.light for c in fit.curves], axis=0))
    )
    exponents = [best_exponent(curve) for curve in (grey, *fit.table_curves(export.axis))]
    # Columns: min, max, gamma, and three that only other methods use. PsychoPy's own blanks are 0 and 1.
    grid = np.full((4, 6), np.nan)
    grid[:, :3] = [[0.0, 1.0, gamma] for gamma, _ in exponents]
    light = np.zeros((4, len(levels)))
    for row, curve in enumerate([grey, *(fit.curves if fit.has_channels else [])]):
        grid[row, :2], light[row] = (black, black + curve.span), black + curve(levels / 255)
    calibration = {
        "calibDate": datetime.fromisoformat(export.record.created).timestamp(),
        "gamma": None,
        "gammaGrid": _array(grid),
        "linearizeMethod": 1,
        "levelsPre": _array(levels),
        "lumsPre": _array(light),
        "meanLum": (black + fit.white) / 2,
        "notes": "\n".join([*export.comments(""), "lumsPre holds points of the fitted curves."]),
    }
    if measured := primary_spectra(export):
        calibration |= {"spectraNM": _array(measured[0]), "spectraRGB": _array(measured[1].T)}
    return calibration, max(error for _, error in exponents[1:])


def _cone_matrices(export: Export) -> tuple[dict[str, Any], list[Finding]]:
    """From PsychoPy's own DKL and LMS to its linear RGB, in which 0 is half of each primary's light.

    Its cones are Smith and Pokorny's, 1 along a DKL axis is the edge of the gamut, and the third axis is less
    S. LMS is scaled as contrast, like PsychoPy's default; from spectra it would take the spectra's unit.
    """
    fit = export.fit
    if fit.primaries is None or not fit.gamut:
        return {}, []
    receptors = Receptors(export.record, fit)
    black, *full = receptors.responses(smith_pokorny()).predict(np.vstack([np.zeros(3), np.eye(3)]))
    primaries = (np.array(full) - black).T
    to_rgb = np.linalg.inv(primaries)
    dkl = np.column_stack([np.ones(3), to_rgb @ [1, -1, 0], to_rgb @ [0, 0, -1]])
    lms = to_rgb * (primaries.sum(axis=1) + 2 * black)
    warnings = [
        replace(one, message=f"This bears on DKL and LMS alone. {one.message}")
        for one in receptors.findings()
    ]
    if (excess := abs(fit.gamut.quality.additivity or 0)) > ADDITIVE_WITHIN:
        message = (
            f"PsychoPy's DKL and LMS assume that the channels add up, and here they miss by {excess:.2g} %."
        )
        warnings.append(Finding("export", message, "For those colours, use `cal.observer`."))
    return {"dkl_rgb": _array(dkl / np.abs(dkl).max(axis=0)), "lms_rgb": _array(lms)}, warnings


def _existing(export: Export) -> dict[str, dict[str, Any]]:
    try:
        return monitor_calibrations(decode(read_bytes(export.out))) if export.out.exists() else {}
    except InputError as error:
        raise InputError(f"{export.out} was left as it is, since {error}. Or choose another name.") from None


def monitor_file(export: Export) -> Written:
    """Adds a calibration to those in the file. PsychoPy takes the one whose name sorts last."""
    calibrations = _existing(export)
    current = calibrations[max(calibrations)] if calibrations else {}
    name = time.strftime("%Y_%m_%d %H:%M")
    while name in calibrations:
        name += "+"
    added, error = _calibration(export)
    matrices, warnings = _cone_matrices(export)
    calibrations[name] = {key: current.get(key) for key in GEOMETRY} | added | matrices
    usage = [
        "# The file belongs in PsychoPy's folder monitors.monitorFolder.",
        "from psychopy import monitors, visual",
        f"monitor = monitors.Monitor({export.out.stem!r})",
        f"monitor.setCurrent({name!r})",
        "win = visual.Window(monitor=monitor)",
    ]
    last = max(calibrations)
    if error > NOTABLE:
        message = (
            f"A PsychoPy window uses only a monitor's exponents, which leave this display up to "
            f"{100 * error:.2g} % of its range from linear."
        )
        warnings.append(Finding("export", message, "For the whole curve, use --format psychopy-ramp."))
    if name != last:
        message = f"PsychoPy will still start with the calibration '{last}', whose name sorts last."
        advice = "Call setCurrent as shown, or rename that one in the Monitor Center."
        warnings.append(Finding("export", message, advice))
    return Written(json.dumps(calibrations, indent=2).encode(), usage, warnings)


def ramp(export: Export) -> Written:
    """Three rows, since PsychoPy hands the array's memory to the system as it lies."""
    usage = [
        "import numpy",
        f"win.gammaRamp = numpy.loadtxt({str(export.out)!r})",
        f"# If win.backend.getGammaRampSize() is not {export.rows()}, export again with that --size.",
    ]
    return Written(text_bytes(export.comments("# ") + number_rows(export.table().T)), usage)
