"""The files that a finished run leaves beside its record."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from photopic.drivers.disk import write_atomically
from photopic.formats.exporting import check_replaceable, write_file
from photopic.formats.status.page import Ending
from photopic.formats.text.lines import Text, section
from photopic.formats.writers.export import Export
from photopic.formats.writers.spreadsheet import searches_csv
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import current_fit
from photopic.service.caller import in_words
from photopic.service.records.viewing import Summary, summarise
from photopic.service.runs.run_log import log_path
from photopic.service.runs.status import StatusWriter, status_path
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError


class FilesNotWritten(InputError):
    """The run itself is complete."""


class Outputs(NamedTuple):
    table: Path
    colours: Path
    report: Path


def outputs(record: Path) -> Outputs:
    endings = ("gamma.mat", "colours.csv", "report.html")
    return Outputs(*(record.with_name(f"{record.stem}-{ending}") for ending in endings))


@dataclass(frozen=True)
class Finished:
    summary: Summary
    files: dict[Path, str]  # each with what it holds
    usage: list[str]  # the lines that load the table in Psychtoolbox

    def lines(self) -> Text:
        yield from ["", *self.summary.lines()]
        yield from section("Files written", (f"{file}: {content}" for file, content in self.files.items()))
        yield from section("In Psychtoolbox", self.usage)


def finish(path: Path, record: Record) -> Finished:
    fit = current_fit(record)
    try:
        return _write_files(path, record, fit)
    except (InputError, OSError) as error:
        advice = "The record is complete, and `resume` writes the files beside it."
        raise FilesNotWritten(f"{in_words(error)}\n{advice}") from error


def finish_again(path: Path, record: Record) -> Finished:
    """A run that died or failed among its last files has left a status page that says so."""
    finished = finish(path, record)
    if status_path(path).exists():
        StatusWriter(path, record).end(Ending("done"))
    return finished


def _write_files(path: Path, record: Record, fit: Characterisation) -> Finished:
    from photopic.formats.report.page import write_report  # Matplotlib is slow to load

    summary, beside = summarise(path, record), outputs(path)
    table = Export(path, record, fit, summary.assessment.warnings, beside.table)
    usage = write_file("ptb", table).usage
    files = {
        path: "every reading, and the fits",
        beside.table: "the gamma table" + ", not to be used" * (not usage),
    }
    if record.searches:
        check_replaceable(beside.colours)
        write_atomically(beside.colours, searches_csv(record))
        files[beside.colours] = "the code for each colour"
    write_report(path, record, beside.report)
    files[beside.report] = "the report"
    kept_by_a_run = {status_path(path): "the status page", log_path(path): "the log"}
    files |= {file: content for file, content in kept_by_a_run.items() if file.exists()}
    return Finished(summary, files, usage)
