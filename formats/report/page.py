"""Puts the sections together, and writes the page."""

import base64
from contextlib import suppress
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from photopic.drivers.disk import write_atomically
from photopic.formats.exporting import check_replaceable
from photopic.formats.report import circumstances, colour, cones, display_tests, history, luminance
from photopic.formats.report.methods import methods_lines
from photopic.formats.report.section import Section
from photopic.formats.report.verdict import verdict_lines
from photopic.formats.text.summary import resolution_lines
from photopic.formats.writers.export import ORIGINS, display_name, meter_name
from photopic.measure.findings import assess
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import current_fit
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError


def _sections(record: Record, fit: Characterisation | None, warned: bool) -> list[Section]:
    closing = [
        *circumstances.measurement_sections(record),
        history.faults_section(record),
        circumstances.setup_section(record),
    ]
    if fit is None:
        return [history.drift_section(record), *closing]
    methods = Section("For a Methods section", methods_lines(record, fit, warned))
    resolution = Section("Contrast resolution", list(resolution_lines(fit, record.bits)))
    curves = luminance.curves_section(record, fit)
    if record.origin == "by-eye":
        unknown = (
            "The eye cannot give these: black, white and contrast in cd/m², verified linearity, gamut, "
            "constancy, warm-up and drift."
        )
        return [curves, resolution, Section("What needs a meter", [unknown]), *closing, methods]
    return [
        luminance.range_section(record, fit),
        curves,
        luminance.linearity_section(record, fit),
        colour.gamut_section(record, fit),
        history.drift_section(record),
        colour.targets_section(record),
        *cones.cone_sections(record, fit),
        resolution,
        *closing,
        *display_tests.page_sections(record, fit),
        methods,
    ]


def report_page(name: str, record: Record) -> str:
    fit = None
    with suppress(InputError):  # a run that has only begun
        fit = current_fit(record)
    assessment = assess(record)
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
        assessment=assessment,
        lines=verdict_lines(record, fit, Path(name)),
        sections=_sections(record, fit, bool(assessment.warnings)),
        version=version("photopic"),
    )


def write_report(source_path: Path, record: Record, out_path: Path) -> None:
    """`source_path` is where the record is kept."""
    check_replaceable(out_path)
    write_atomically(out_path, report_page(source_path.name, record).encode(errors="replace"))
