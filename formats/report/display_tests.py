"""The page on what the display can and cannot be used for, which a lab can attach to a paper."""

from dataclasses import replace

import numpy as np

from photopic.formats.report.colour import assumptions_section, corners
from photopic.formats.report.plots import grid_plot
from photopic.formats.report.section import Picture, Section
from photopic.formats.writers.export import ORIGINS
from photopic.measure.display_tests import result
from photopic.measure.display_tests.suite import HEADING, TESTS
from photopic.measure.record.model import Record
from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.colorimetry import XYZ_to_uv, xyY_to_XYZ
from photopic.solvers.gamut.coverage import STANDARDS, coverage

UNTOLD = (
    "A slow meter on a fixed spot cannot tell response time, the waveform within a frame, input lag or "
    "the effect of viewing angle. None of them was tested."
)


def _tests_section(record: Record) -> Section:
    found = result.of(record)
    rows = [
        [name, test.question, found[name].figure_text, found[name].outcome, found[name].message]
        if name in found
        else [name, test.question, "", "not done", ""]
        for name, test in TESTS.items()
    ]
    panels = {
        name: ({line.name: (np.array(line.x), np.array(line.y)) for line in one.series}, *TESTS[name].axes)
        for name, one in found.items()
        if one.series
    }
    caption = "The surveys, from which the worst conditions were chosen and read anew."
    picture = Picture(grid_plot(panels), caption) if panels else None
    lines = [
        f"The calibration is of {record.created[:10]} ({ORIGINS[record.origin]}). A ± is one standard error."
    ]
    return Section(HEADING, lines, ["Test", "Question", "Figure", "Outcome", "Seen"], rows, picture)


def _coverage_section(record: Record, fit: Characterisation) -> Section:
    title = "Gamut coverage"
    if not (found := corners(record, fit)) or fit.monochrome or fit.dark:
        return Section(title, ["Not known: this needs three primaries, read by a colorimeter."])

    def uv(xy: Floats) -> Floats:
        return XYZ_to_uv(xyY_to_XYZ(np.column_stack([xy, np.ones(3)])))

    own = np.array(list(found.values()))[:3, :2]
    rows = [
        [name, f"{coverage(own, one):.1f}", f"{coverage(uv(own), uv(one)):.1f}"]
        for name, one in STANDARDS.items()
    ]
    line = (
        "The share of each standard's triangle that lies within the primaries'. It says nothing of luminance."
    )
    return Section(title, [line], ["Standard", "In CIE 1931 xy (%)", "In CIE 1976 u′v′ (%)"], rows)


def _conditions_section(record: Record) -> Section:
    notes = dict.fromkeys(filter(None, [record.plan.get("notes"), record.results.get(result.NOTES)]))
    lines = [f"The display's settings, as noted by the user: {one}" for one in notes]
    return Section(
        "Settings and limits", [*(lines or ["The display's menu settings were not noted."]), UNTOLD]
    )


def page_sections(record: Record, fit: Characterisation) -> list[Section]:
    tests = replace(_tests_section(record), new_page=True)
    return [tests, assumptions_section(fit), _coverage_section(record, fit), _conditions_section(record)]
