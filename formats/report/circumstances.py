"""The sections on the further measurements, and on the set-up."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from photopic.formats.report.plots import Points, panels_plot
from photopic.formats.report.section import Picture, Section
from photopic.measure.display_tests import suite
from photopic.measure.measurements import contrast
from photopic.measure.measurements.catalogue import STEADINESS, sections
from photopic.measure.measurements.contrast import ContrastCheck
from photopic.measure.progress import DELAY_NOTE, START_NOTE
from photopic.measure.record.model import Record
from photopic.solvers.words import counted

LONGEST_LIST = 12  # values of a setting
# Notes that say nothing once the run is over. A record gives them no kind, so their words must tell.
OF_THE_MOMENT = (DELAY_NOTE, START_NOTE, "X11's screen saver")


def _contrast_picture(check: ContrastCheck) -> Picture:
    errors: Points = {}
    for method, levels in check.by_method().items():
        if own := [(-np.log10(one.intended), one.log_error) for one in levels if one.measured > 0]:
            errors[method] = (np.array(own)[:, 0], np.array(own)[:, 1])
    plot = panels_plot((errors, "−log₁₀ of the Weber contrast", "error (log units)"))
    unseen = sum(level.measured <= 0 for level in check.levels)
    left_out = f" Not drawn: {counted(unseen, 'level')} that measured no contrast." if unseen else ""
    return Picture(plot, "The contrasts that the meter read, against this calibration's." + left_out)


def measurement_sections(record: Record) -> list[Section]:
    """Steadiness and the display tests have sections of their own."""
    check = record.results.get(contrast.RESULT)
    pictures = {contrast.HEADING: _contrast_picture(check)} if check else {}
    found = sections(record).items()
    return [
        Section(title, lines, picture=pictures.get(title))
        for title, lines in found
        if title not in (STEADINESS, suite.HEADING)
    ]


def _settings(values: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in values.items():
        name = prefix + key.replace("_", " ")
        if isinstance(value, dict):
            yield from _settings(value, f"{name} ")
        elif isinstance(value, list):
            yield f"{name}: {', '.join(map(str, value[:LONGEST_LIST]))}{' …' * (len(value) > LONGEST_LIST)}"
        elif value not in (None, "", "unknown"):
            yield f"{name}: {value}"


def setup_section(record: Record) -> Section:
    about = {
        "created": record.created,
        "status": record.status,
        "bits": record.bits,
        "readings": len(record.readings),
    }
    plan = {
        key: value for key, value in record.plan.items() if key != "virtual" or record.origin == "virtual"
    }
    parts = {
        "record": about,
        **record.setup,
        "plan": {key: value for key, value in plan.items() if not isinstance(value, dict)},
        **{f"plan, {key}": value for key, value in plan.items() if isinstance(value, dict)},
    }
    rows = [
        [name.replace("_", " "), " · ".join(_settings(part)) if isinstance(part, dict) else str(part)]
        for name, part in parts.items()
    ]
    notes = dict.fromkeys(event.message for event in record.events if event.kind == "note")
    lasting = [note for note in notes if not note.startswith(OF_THE_MOMENT)]
    return Section("Set-up", lasting, rows=[row for row in rows if row[1]])
