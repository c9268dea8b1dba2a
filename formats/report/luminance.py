"""The sections on luminance: its range, its curves and its linearity."""

import numpy as np

from photopic.formats.report.plots import Points, curves_plot, panels_plot
from photopic.formats.report.section import Picture, Section, unit_of
from photopic.formats.text.gamma import method_text
from photopic.measure.by_eye.result import matched_ramps
from photopic.measure.measurements import drift
from photopic.measure.measurements.linearity import table_input, verified_readings
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import fitted_readings
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.samples import AXES

DARKEST_SURE = 1e-4  # of white: a meter cannot tell a darker black from none


def contrast_ratio(fit: Characterisation) -> str | None:
    if fit.black[1] > DARKEST_SURE * fit.white:
        return f"{float(f'{fit.white / fit.black[1]:.3g}'):.0f}:1"
    return None


def range_section(record: Record, fit: Characterisation) -> Section:
    title = "Black, white and contrast"
    unit, ratio = unit_of(record), contrast_ratio(fit)
    lines = (
        [] if ratio else ["Black is too dark to measure, or was not measured, so no contrast ratio is given."]
    )
    if "grey" not in fit.ramps and not (fit.gamut and fit.gamut.quality.additivity is not None):
        lines.append("No mixture was measured, so white is the sum of the three channels.")
    rows = [[f"{fit.black[1]:.3g}", f"{fit.white:.4g}", ratio or "not known"]]
    return Section(title, lines, [f"Black ({unit})", f"White ({unit})", "Contrast ratio"], rows)


def curves_section(record: Record, fit: Characterisation) -> Section:
    samples, black = fitted_readings(record)[1], float(fit.black[1])
    drive = np.linspace(0, 1, 256 if fit.uneven else 86)
    curves = {name: (drive, black + ramp.curve(drive)) for name, ramp in fit.ramps.items()}
    readings: Points = {}
    residuals: Points = {}
    errors: Points = {}
    rows, matched = [], matched_ramps(record)
    for name, ramp in fit.ramps.items():
        measured, span = matched.get(name) or samples.ramp(name, black), ramp.curve.span
        if len(measured.drive):
            readings[name] = (measured.drive, black + measured.light)
            residuals[name] = (measured.drive, 100 * (measured.light - ramp.curve(measured.drive)) / span)
        if ramp.curve.error is not None:
            errors[name] = (drive, 100 * ramp.curve.error_at(drive) / span)
        figures = [str(len(measured.levels)), f"{100 * ramp.residual / span:.2g}"] if len(samples) else []
        rows.append([name, f"{span:.4g}", *figures, method_text(ramp), ramp.reason])
    header = ["Ramp", f"Range ({unit_of(record)})", *(["Levels", "RMS residual (%)"] if len(samples) else [])]
    steady = ", freed of drift" * (drift.RESULT in record.results)
    aside = " Those set aside are not drawn." * bool(record.set_aside)
    caption = f"Lines are the fits, and points the readings{steady}.{aside}"
    caption += " The bands reach two standard errors to each side of the fits." * bool(errors)
    if record.origin == "by-eye":
        caption = (
            "Lines are the fits, and points the matches by eye. Each match stands at the mean light of the "
            "two kinds of line that it was matched to, as the fit gives that. A curve with no matches has "
            "its symbol at its end."
        )
    point = "match" if matched else "reading"
    picture = Picture(curves_plot(curves, readings, residuals, errors, unit_of(record), point), caption)
    return Section("Curves, fits and residuals", [], [*header, "Fit", "Why this fit"], rows, picture)


def linearity_section(record: Record, fit: Characterisation) -> Section:
    title = "Verified linearity"
    if not record.linearity:
        return Section(title, ["Not verified: no meter has read the display through these gamma tables."])
    samples, departures = verified_readings(record), {}
    for name in record.linearity:
        shown = samples.select(np.all((samples.drive > 0) == AXES[name], axis=1))
        position, light = table_input(fit, name, shown.drive), shown.XYZ[:, 1] - fit.black[1]
        span, order = position @ light / (position @ position), np.argsort(position)
        departures[name] = (position[order], 100 * (light / span - position)[order])
    rows = [
        [name, str(found.levels), f"{found.rms:.2g}", f"{found.worst:.2g}"]
        for name, found in record.linearity.items()
    ]
    line = (
        "After the fit, the meter read the display through the new per-channel tables. The figures are "
        "distances from a straight line, and include the meter's noise."
    )
    plot = panels_plot((departures, "input to the table", "from a line (% of range)"))
    picture = Picture(plot, "Grey is all three channels together, each through its own table.")
    return Section(title, [line], ["Ramp", "Levels", "RMS (% of range)", "Worst (% of range)"], rows, picture)
