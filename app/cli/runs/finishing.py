"""What a finished run prints, and the files that it leaves beside its record."""

from pathlib import Path
from typing import NamedTuple

from photopic.cli.runs.run_log import log_path
from photopic.cli.summary import print_summary
from photopic.cli.terminal import out
from photopic.formats.exporting import check_replaceable, write_export
from photopic.formats.writers.export import Export
from photopic.formats.writers.spreadsheet import searches_csv
from photopic.measure.files import write_atomically
from photopic.measure.record.model import Record
from photopic.measure.results.analysis import current_fit, record_warnings


class Outputs(NamedTuple):
    table: Path
    colours: Path
    report: Path


def outputs(record: Path) -> Outputs:
    endings = ("gamma.mat", "colours.csv", "report.html")
    return Outputs(*(record.with_name(f"{record.stem}-{ending}") for ending in endings))


def finish(path: Path, record: Record) -> None:
    from photopic.formats.report.page import write_report  # Matplotlib is slow to load

    out.print()
    print_summary(path, record)
    fit, beside = current_fit(record), outputs(path)
    usage = write_export("ptb", Export(path, record, fit, record_warnings(record, fit), beside.table))
    files = {path: "every reading, and the fits", beside.table: "the gamma table"}
    if record.searches:
        check_replaceable(beside.colours)
        write_atomically(beside.colours, searches_csv(record))
        files[beside.colours] = "the code for each colour"
    write_report(path, record, beside.report)
    files[beside.report] = "the report"
    if log_path(path).exists():
        files[log_path(path)] = "the log"
    out.print("\nFiles written", style="bold")
    for file, content in files.items():
        out.print(f"  {file}: {content}")
    out.print("\nIn Psychtoolbox", style="bold")
    out.print("\n".join(f"  {line}" for line in usage))
