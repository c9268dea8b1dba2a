"""Looking at records."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from photopic.formats.text.comparison import comparison_lines
from photopic.formats.text.lines import Caution, Heading, Text, section
from photopic.formats.text.summary import summary_lines
from photopic.formats.writers.export import ORIGINS
from photopic.measure.findings import UNFINISHED, Assessment, assess, assess_as_stored
from photopic.measure.record.model import Record
from photopic.measure.record.store import newer_path, open_record
from photopic.measure.results.analysis import fit_so_far
from photopic.measure.results.comparison import Comparison, compare
from photopic.measure.results.setup_differences import known
from photopic.solvers.characterisation import Characterisation

# What numerics raise, InputError among them, for the chance collection of readings that half a run is.
UNFIT = (ValueError, ArithmeticError, LookupError)


@dataclass(frozen=True)
class Summary:
    path: Path
    record: Record
    fit: Characterisation | None  # provisional, if the run has not got that far
    assessment: Assessment

    def _results(self) -> list[str]:
        """The state of an unfinished run is told even if its figures or its time left cannot be."""
        try:
            return list(summary_lines(self.path, self.record, self.fit, self.assessment))
        except UNFIT as error:
            if self.record.status == "complete":
                raise
            bare = summary_lines(self.path, replace(self.record, plan={}), None, self.assessment)
            return [*bare, "", f"Some figures cannot be given yet: {error}"]

    def lines(self) -> Text:
        yield from self._results()
        if (newer := newer_path(self.path)).exists():
            yield Caution(
                f"Another program had {self.path} open, so that file is out of date, and the record is in "
                f"{newer.name}. Photopic reads it there. Close the program, and `resume` moves it back."
            )


def _assess(record: Record, fit: Characterisation) -> Assessment:
    """A provisional fit fails no live run, which may yet read again what a lamp or noise has spoilt."""
    found = assess(record, fit)
    if found.failures and record.status == "running" and not record.fit:
        return Assessment([*assess_as_stored(record).findings, UNFINISHED], finished=False)
    return found


def summarise(path: Path, record: Record | None = None) -> Summary:
    record = record or open_record(path)
    with suppress(*(UNFIT if record.status != "complete" else ())):
        if fit := fit_so_far(record):
            return Summary(path, record, fit, _assess(record, fit))
    return Summary(path, record, None, assess_as_stored(record))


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
