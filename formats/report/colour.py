"""The sections on colour: gamut, the classic assumptions, and the targets."""

import math

import numpy as np

from photopic.formats.report.plots import gamut_plot, panels_plot
from photopic.formats.report.section import Picture, Section, unit_of
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import fitted_readings
from photopic.solvers.arrays import Floats, Triple
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import XYZ_to_uv, XYZ_to_xyY
from photopic.solvers.finding import listed
from photopic.solvers.samples import AXES, CHANNELS


def corners(record: Record, fit: Characterisation) -> dict[str, Floats]:
    """The xyY of the primaries and white as they are shown, with black in them. Empty without colour."""
    if fit.primaries is None:  # they may have been read without their ramps
        _, samples = fitted_readings(record)
        read = {name: samples.colour_at(np.array(axis, dtype=float)) for name, axis in AXES.items()}
        found = [XYZ_to_xyY(XYZ) for XYZ in read.values() if XYZ is not None]
        return dict(zip([*CHANNELS, "white"], found, strict=True)) if len(found) == 4 else {}
    white = fit.predict(np.ones(3)) if fit.gamut else fit.black + fit.primaries.sum(axis=0)
    XYZ = np.vstack([fit.primaries + fit.black, white * fit.white / white[1]])
    return dict(zip([*CHANNELS, "white"], XYZ_to_xyY(XYZ), strict=True))


def unread_corners(record: Record) -> list[str]:
    """Those that only the model gives."""
    _, samples = fitted_readings(record)
    names = dict(zip([*CHANNELS, "white"], AXES.values(), strict=True))
    return [name for name, axis in names.items() if samples.colour_at(np.array(axis, dtype=float)) is None]


def gamut_section(record: Record, fit: Characterisation) -> Section:
    if not (found := corners(record, fit)):
        return Section("Gamut", ["Not known: this needs the colour of each channel, from a colorimeter."])
    rows = [[name, f"{x:.4f}", f"{y:.4f}", f"{Y:.4g}"] for name, (x, y, Y) in found.items()]
    points = np.array(list(found.values()))[:, :2]
    targets = np.array([search.target[:2] for search in record.searches]).reshape(-1, 2)
    reached = np.array([search.outcome == "reached" for search in record.searches], dtype=bool)
    plot = gamut_plot(points[:3], points[3], targets[reached], targets[~reached])
    caption = "A colour inside the triangle may still be too bright for the display."
    unread = unread_corners(record)
    lines = [f"Not read by the meter, but predicted: {listed(unread)}."] if unread else []
    return Section(
        "Gamut", lines, ["At full drive", "x", "y", f"Y ({unit_of(record)})"], rows, Picture(plot, caption)
    )


def assumptions_section(fit: Characterisation) -> Section:
    title = "Additivity and constancy"
    if not fit.gamut:
        return Section(title, ["Not tested: this needs a meter's readings of each channel and of mixtures."])
    model, quality = fit.gamut.model, fit.gamut.quality
    drive = np.linspace(0.25, 1, 16)
    alone = model.predict(drive[:, None, None] * np.eye(3)) - model.black
    panels = []
    if quality.additivity is not None:
        grey = model.predict(drive[:, None] * np.ones(3))[:, 1] - model.black[1]
        total = alone[..., 1].sum(axis=1)
        lit = total > 0.02 * total[-1]
        excess = 100 * (grey[lit] / total[lit] - 1)
        panels.append(({"grey": (drive[lit], excess)}, "drive level", "grey above R + G + B (%)"))
    if quality.constancy:
        shifts = {}
        for name, light in zip(CHANNELS, alone.swapaxes(0, 1), strict=True):
            lit = light[:, 1] > 0.02 * light[-1, 1]
            uv = XYZ_to_uv(light[lit])
            shifts[name] = (drive[lit], np.linalg.norm(uv - uv[-1], axis=1))
        panels.append((shifts, "drive level", "shift from full drive (u′v′)"))
    caption = "From the fitted model, with black subtracted. An ideal display stays at 0."
    return Section(
        title, quality.verdicts(), picture=Picture(panels_plot(*panels), caption) if panels else None
    )


def _xyY(colour: Triple) -> str:
    return "{:.4f} {:.4f} {:.4g}".format(*colour).replace("nan", "–")


def targets_section(record: Record) -> Section:
    if not record.targets and not record.searches:
        return Section("Targets", ["No colours were asked for."])
    rows = [
        [
            found.name,
            _xyY(found.target),
            "{} {} {}".format(*found.code),
            _xyY(found.measured),
            f"{found.error:.2f}" if math.isfinite(found.error) else "–",
            str(found.readings or "–"),
            found.outcome,
        ]
        for found in record.searches
    ]
    lines = [
        f"Codes are on 0 to {record.top}, to be shown with no gamma table loaded. The error is the length of "
        "the percent errors in x, y and Y."
    ]
    if waiting := record.targets[len(record.searches) :]:
        lines.append(f"Not searched for yet: {', '.join(target.name for target in waiting)}.")
    header = ["Name", "Wanted x, y, Y", "Code", "Measured x, y, Y", "Error (%)", "Readings", "Outcome"]
    return Section("Targets", lines, header, rows)
