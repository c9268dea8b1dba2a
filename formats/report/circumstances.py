"""The sections on contrast and on the set-up."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from photopic.formats.report.plots import Points, panels_plot
from photopic.formats.report.section import Picture, Section, counted
from photopic.measure.record.model import Record
from photopic.measure.results.vision_summary import log_error, vision_sections
from photopic.solvers.characterisation import Characterisation

LONGEST_LIST = 12  # values of a setting


def _contrast_picture(levels: list[dict[str, Any]]) -> Picture:
    errors: Points = {}
    for method in dict.fromkeys(level["method"] for level in levels):
        own = [level for level in levels if level["method"] == method and level["measured"] > 0]
        if own:
            errors[method] = (
                -np.log10([level["intended"] for level in own]),
                np.array(list(map(log_error, own))),
            )
    plot = panels_plot((errors, "−log₁₀ of the Weber contrast", "error (log units)"))
    unseen = sum(level["measured"] <= 0 for level in levels)
    left_out = f" Not drawn: {counted(unseen, 'level')} that measured no contrast." if unseen else ""
    return Picture(plot, "The contrasts that the meter read, against this calibration's." + left_out)


def contrast_sections(record: Record, fit: Characterisation) -> list[Section]:
    sections = [Section(title, lines) for title, lines in vision_sections(record, fit).items()]
    if check := record.results.get("contrast"):
        sections[-1] = replace(sections[-1], picture=_contrast_picture(check["levels"]))
    return sections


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
    return Section("Set-up", list(notes), rows=[row for row in rows if row[1]])
