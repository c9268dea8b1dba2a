"""The sections on luminance: its range, its curves, its linearity and its course in time."""

import numpy as np

from photopic.formats.report.plots import Points, curves_plot, panels_plot
from photopic.formats.report.section import Picture, Section, unit_of
from photopic.measure.analysis import FITTED_STEPS
from photopic.measure.record.model import Reading, Record, as_samples
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.gamma.linearity import table_position
from photopic.solvers.samples import AXES

DARKEST_SURE = 1e-4  # of white: a meter cannot tell a darker black from none


def contrast_ratio(fit: Characterisation) -> str | None:
    return (
        f"{float(f'{fit.white / fit.black[1]:.3g}'):.0f}:1"
        if fit.black[1] > DARKEST_SURE * fit.white
        else None
    )


def range_section(record: Record, fit: Characterisation) -> Section:
    title = "Black, white and contrast"
    unit, ratio = unit_of(record), contrast_ratio(fit)
    lines = (
        [] if ratio else ["Black is too dark to measure, or was not measured, so no contrast ratio is given."]
    )
    if "grey" not in fit.ramps:
        lines.append("No grey ramp was measured, so white is the sum of the three channels.")
    rows = [[f"{fit.black[1]:.3g}", f"{fit.white:.4g}", ratio or "not known"]]
    return Section(title, lines, [f"Black ({unit})", f"White ({unit})", "Contrast ratio"], rows)


def curves_section(record: Record, fit: Characterisation) -> Section:
    samples, black = as_samples(record.in_steps(*FITTED_STEPS)), float(fit.black[1])
    drive = np.linspace(0, 1, 129)
    curves = {name: (drive, black + ramp.curve(drive)) for name, ramp in fit.ramps.items()}
    readings: Points = {}
    residuals: Points = {}
    rows = []
    for name, ramp in fit.ramps.items():
        measured, span = samples.ramp(name, black), ramp.curve.span
        if len(measured.drive):
            readings[name] = (measured.drive, black + measured.light)
            residuals[name] = (measured.drive, 100 * (measured.light - ramp.curve(measured.drive)) / span)
        gamma = f", gamma {ramp.parameters['gamma']:.2f}" if "gamma" in ramp.parameters else ""
        figures = [str(len(measured.levels)), f"{100 * ramp.residual / span:.2g}"] if len(samples) else []
        rows.append([name, f"{span:.4g}", *figures, ramp.method + gamma, ramp.reason])
    header = ["Ramp", f"Range ({unit_of(record)})", *(["Levels", "RMS residual (%)"] if len(samples) else [])]
    caption = (
        "Lines are the fits. Points are the readings as they were taken, stray ones included."
        if readings
        else "The curves that the matches by eye give."
    )
    picture = Picture(curves_plot(curves, readings, residuals, unit_of(record)), caption)
    return Section("Curves, fits and residuals", [], [*header, "Fit", "Why this fit"], rows, picture)


def linearity_section(record: Record, fit: Characterisation) -> Section:
    title = "Verified linearity"
    if not record.linearity:
        return Section(title, ["Not verified: no meter has read the display through these gamma tables."])
    samples, departures = as_samples(record.in_steps("verify")), {}
    for name in record.linearity:
        shown = samples.select(np.all((samples.drive > 0) == AXES[name], axis=1))
        position, light = table_position(fit.curves, shown.drive), shown.XYZ[:, 1] - fit.black[1]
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


def _courses(readings: list[Reading], top: int, settled: int) -> Points:
    """For each patch: minutes, and percent from its reading at the place `settled`."""
    lit = [reading for reading in readings if reading.xyY[2] > 0 and any(reading.drive)]
    courses = {}
    for code in sorted({reading.code(top) for reading in lit}, reverse=True):
        time, Y = np.array([(one.time, one.xyY[2]) for one in lit if one.code(top) == code]).T
        name = (
            "white"
            if min(code) == top
            else f"grey {code[0]}"
            if len(set(code)) == 1
            else "{} {} {}".format(*code)
        )
        if len(Y) > 1:
            courses[name] = ((time - lit[0].time) / 60, 100 * (Y / Y[settled] - 1))
    return courses


def drift_section(record: Record) -> Section:
    warming = _courses(record.in_steps("warmup"), record.top, -1)
    running = _courses(record.in_steps("reference"), record.top, 0)
    lines, panels = [], []
    if warming:
        minutes = max(time[-1] for time, _ in warming.values())
        starts = ", ".join(f"{name} {change[0]:+.2f} %" for name, (_, change) in warming.items())
        lines.append(
            f"The warm-up was watched for {minutes:.0f} min. From where it ended, it began at: {starts}."
        )
        panels.append((warming, "minutes of warm-up", "from the last reading (%)"))
    else:
        lines.append("No warm-up was recorded.")
    if running:
        ranges = ", ".join(f"{name} {np.ptp(change):.2f} %" for name, (_, change) in running.items())
        lines.append(
            f"Reference patches were read again and again. Their whole range, noise included: {ranges}."
        )
        panels.append((running, "minutes of measuring", "from the first reading (%)"))
    else:
        lines.append("No reference patch was read again as time went on, so drift is not known.")
    picture = (
        Picture(panels_plot(*panels), "The luminance of the same patches over time.") if panels else None
    )
    return Section("Warm-up and drift", lines, picture=picture)
