"""Looking at records."""

from dataclasses import dataclass
from pathlib import Path

from photopic.formats.text.comparison import comparison_lines
from photopic.formats.text.lines import Caution, Heading, Text, section
from photopic.formats.text.summary import summary_lines
from photopic.formats.writers.export import ORIGINS
from photopic.measure.findings import Assessment, assess
from photopic.measure.record.model import Record
from photopic.measure.record.store import newer_path, open_record
from photopic.measure.results.analysis import fit_so_far
from photopic.measure.results.comparison import Comparison, compare
from photopic.measure.results.setup_differences import known
from photopic.solvers.characterisation import Characterisation


@dataclass(frozen=True)
class Summary:
    path: Path
    record: Record
    fit: Characterisation | None  # provisional, if the run has not got that far
    assessment: Assessment

    def lines(self) -> Text:
        yield from summary_lines(self.path, self.record, self.fit, self.assessment)
        if (newer := newer_path(self.path)).exists():
            yield Caution(
                f"Another program had {self.path} open, so that file is out of date, and the record is in "
                f"{newer.name}. Photopic reads it there. Close the program, and `resume` moves it back."
            )


def summarise(path: Path, record: Record | None = None) -> Summary:
    record = record or open_record(path)
    fit = fit_so_far(record)
    return Summary(path, record, fit, assess(record, fit))


@dataclass(frozen=True)
class About:
    file: str
    origin: str
    status: str
    date: str | None

    def __str__(self) -> str:
        return f"{self.file} ({'; '.join(filter(None, [ORIGINS[self.origin], self.status, self.date]))})"


@dataclass(frozen=True)
class Compared:
    old: About
    later: list[tuple[About, Comparison]]

    def lines(self) -> Text:
        yield Heading(f"Old: {self.old}")
        for count, (new, found) in enumerate(self.later):
            yield from [*[""] * bool(count), Heading(f"New: {new}"), *comparison_lines(found)]
        verdicts = (f"{new.file}: {found.verdict}" for new, found in self.later)
        yield from section(f"Verdict, against {self.old.file}", verdicts)


def _about(path: Path, record: Record) -> About:
    # The day of an import says nothing of the display.
    date = record.setup.get("source", {}).get("date") if record.origin == "imported" else record.created
    return About(str(path), record.origin, record.status, known(date))


def compare_records(old: Path, new: list[Path]) -> Compared:
    first, later = open_record(old), [(path, open_record(path)) for path in new]
    return Compared(_about(old, first), [(_about(*one), compare(first, one[1])) for one in later])
