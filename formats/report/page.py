"""Puts the sections together, and writes the page."""

import base64
from contextlib import suppress
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from photopic.formats.exporting import check_replaceable
from photopic.formats.report import circumstances, colour, history, luminance
from photopic.formats.report.methods import methods_paragraph
from photopic.formats.report.section import Section
from photopic.formats.report.verdict import verdict
from photopic.formats.writers.export import ORIGINS, display_name, meter_name
from photopic.measure.files import write_atomically
from photopic.measure.procedures.uniformity import uniformity_lines
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import current_fit, record_warnings
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError


def _sections(record: Record, fit: Characterisation | None, warned: bool) -> list[Section]:
    closing = [history.faults_section(record), circumstances.setup_section(record)]
    if spread := uniformity_lines(record):
        closing.insert(0, Section("Uniformity", spread))
    if fit is None:
        return [history.drift_section(record), *closing]
    methods = Section("For a Methods section", [methods_paragraph(record, fit, warned)])
    if record.origin == "by-eye":
        unknown = (
            "black, white and contrast in cd/m², verified linearity, gamut, constancy, warm-up and drift"
        )
        return [
            luminance.curves_section(record, fit),
            *circumstances.contrast_sections(record, fit),
            Section("What needs a meter", [f"The eye cannot give these: {unknown}."]),
            *closing,
            methods,
        ]
    return [
        luminance.range_section(record, fit),
        luminance.curves_section(record, fit),
        luminance.linearity_section(record, fit),
        colour.gamut_section(record, fit),
        colour.assumptions_section(fit),
        history.drift_section(record),
        colour.targets_section(record),
        *circumstances.contrast_sections(record, fit),
        *closing,
        methods,
    ]


def report_page(name: str, record: Record) -> str:
    fit = None
    with suppress(InputError):  # a run that has only begun
        fit = current_fit(record)
    grey = fit.grey_warning() if fit else None
    warnings = list(dict.fromkeys([*([grey] if grey else []), *record_warnings(record, fit)]))
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    template = (files("photopic.data") / "templates" / "report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        name=name,
        record=record,
        origin=ORIGINS[record.origin],
        display=display_name(record),
        meter=meter_name(record),
        verdict=verdict(record, fit, warnings),
        warnings=warnings,
        sections=_sections(record, fit, bool(warnings)),
        version=version("photopic"),
    )


def write_report(source_path: Path, record: Record, out_path: Path) -> None:
    """`source_path` is where the record is kept."""
    check_replaceable(out_path)
    write_atomically(out_path, report_page(source_path.name, record).encode(errors="replace"))
