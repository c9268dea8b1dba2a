"""Bringing other programs' files in, and sending a calibration out."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from photopic.formats.exporting import format_for, write_file
from photopic.formats.importing import import_file
from photopic.formats.readers.imported import Hints
from photopic.formats.text.lines import Text, warning_lines
from photopic.formats.writers.export import ORIGINS, Export, Written
from photopic.measure.findings import record_findings, store_failure, warnings_among
from photopic.measure.record.store import check_new, open_record, save_new
from photopic.measure.results.analysis import current_fit
from photopic.service.records.viewing import Summary, summarise
from photopic.service.runs.finishing import outputs
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError


def parse_chromaticity(text: str) -> tuple[float, float]:
    with suppress(ValueError):
        x, y = map(float, text.split(","))
        if x > 0 and y > 0 and x + y < 1:
            return x, y
    raise InputError(f"--white is '{text}'. Give a chromaticity as x,y, such as 0.3127,0.329 for D65.")


@dataclass(frozen=True)
class Wrote:
    file: Path
    origin: str
    written: Written | None = None  # for an export

    def lines(self) -> Text:
        wrote = f"Wrote {self.file} ({ORIGINS[self.origin]})."
        yield from warning_lines(self.written.warnings if self.written else ())
        how = " To load it:" * bool(self.written.usage) if self.written else " Open it in a browser."
        yield wrote + how
        yield from (f"  {line}" for line in (self.written.usage if self.written else ()))


def export(
    path: Path,
    file: Path,
    name: str | None = None,
    method: str | None = None,
    size: int | None = None,
    axis: str = "channels",
    target: str = "linear",
    room_light: float | None = None,
    white: tuple[float, float] | None = None,
) -> Wrote:
    """`name` is the format's, and `method` that of a new fit."""
    record = open_record(path)
    fit = None if record.scripted and name == "readings" else current_fit(record, method)
    warnings, none = warnings_among(record_findings(record, fit)), Characterisation(np.zeros(3), {}, None)
    asked = Export(path, record, fit or none, warnings, file, size, axis, target, room_light, white)
    return Wrote(file, record.origin, write_file(name or format_for(file), asked))


def import_measurements(file: Path, path: Path, hints: Hints) -> Summary:
    check_new(path)
    store_failure(record := import_file(file, hints))
    save_new(path, record)
    return summarise(path, record)


def report(path: Path, file: Path | None = None) -> Wrote:
    from photopic.formats.report.page import write_report  # Matplotlib is slow to load

    record, file = open_record(path), file or outputs(path).report
    write_report(path, record, file)
    return Wrote(file, record.origin)
