"""The sections on cones, rods and melanopsin."""

import numpy as np

from photopic.formats.report.section import Section, unit_of
from photopic.formats.text.cones import SEARCHED_HEADER, others_text, percent_text, searched_tables
from photopic.formats.text.lines import code_text
from photopic.measure.cones.contrasts import background_code, predicted_contrasts, search_settings
from photopic.measure.cones.sources import Receptors
from photopic.measure.plan import SearchSettings
from photopic.measure.record.model import Record
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.cones.space import DKL_axes
from photopic.solvers.errors import InputError

TITLE = "Cones, rods and melanopsin"
HEADER = ["Direction", "Largest pooled contrast (%)", "L, M, S there (%)", "Rods, melanopsin there (%)"]


def _limits(record: Record, fit: Characterisation, settings: SearchSettings) -> Section:
    receptors, (code, doubts) = Receptors(record, fit), background_code(fit, settings.background, record.top)
    display, background = receptors.display(settings.observer), np.divide(code, record.top)
    contrast = display.contrast(display.cones().of_drive(background))
    directions = np.vstack([np.eye(3), DKL_axes(contrast.origin)[:2]])
    rows = []
    for name, direction in zip(["L", "M", "S", "DKL Lum", "DKL L-M"], directions, strict=True):
        most = contrast.symmetric_limit(direction)
        there = predicted_contrasts(
            receptors, settings.observer, contrast.solve(most * direction)[0], background
        )
        rows.append([name, f"{100 * most:.1f}", percent_text(most * direction), others_text(there)])
    lines = [
        f"What the model says can be shown both ways about the background {code_text(code)}, for the "
        f"cones of {settings.observer}, from {receptors.source}.",
        *map(str, [*doubts, *receptors.findings()]),
    ]
    if receptors.has_spectra:
        *_, rods, melanopic = receptors.alpha_opic.predict(np.array([background, np.ones(3)])).T
        lines.append(
            "Three primaries cannot hold rods and melanopsin still while they isolate a cone. The equivalent "
            f"daylight luminance (CIE S 026, {unit_of(record)}) of that background and of white is "
            "{:.4g} and {:.4g} for rods, and {:.4g} and {:.4g} for melanopsin.".format(*rods, *melanopic)
        )
    return Section(TITLE, lines, HEADER, rows)


def cone_sections(record: Record, fit: Characterisation) -> list[Section]:
    try:
        limits = _limits(record, fit, search_settings(record))
    except InputError as error:
        limits = Section(TITLE, [f"Not known. {error}"])
    said = "Each is from readings of its code and of the background, so it includes the meter's noise."
    header = [name.capitalize() for name in SEARCHED_HEADER]
    return [
        *(Section(title, [said], header, rows) for title, rows in searched_tables(record).items()),
        limits,
    ]
