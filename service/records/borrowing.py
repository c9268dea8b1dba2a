"""Giving a colorimeter's or a photometer's record the spectra of its primaries."""

import time
from dataclasses import dataclass
from pathlib import Path

from photopic.formats.borrowing import borrow_from
from photopic.formats.text.lines import Text, record_heading, warning_lines
from photopic.measure.cones.primaries import BORROWED
from photopic.measure.cones.sources import Receptors, can_be_coloured, own_spectra
from photopic.measure.record.model import Event, Record
from photopic.measure.record.store import RecordWriter
from photopic.measure.results.analysis import current_fit
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding


@dataclass(frozen=True)
class Lent:
    path: Path
    record: Record
    said: str
    warnings: list[Finding]

    def lines(self) -> Text:
        yield from [record_heading(self.path, self.record), self.said, *warning_lines(self.warnings)]
        yield "Earlier exports, reports and searched codes stay as they were."


def borrow(path: Path, source: Path | None, pick: str | None = None) -> Lent:
    """With no source, the record gives up what it borrowed."""
    with RecordWriter(path) as writer:
        record = writer.record
        fit = current_fit(record)
        primaries = None if can_be_coloured(fit) else fit.two_step().primaries
        if own_spectra(record):
            raise InputError(f"{path} has spectra of its own, which serve better than borrowed ones.")
        if not source and BORROWED not in record.results:
            raise InputError(f"{path} has borrowed no spectra, so there is nothing to undo.")
        found = borrow_from(source, primaries, pick) if source else None
        said = "The borrowed spectra were given up."
        if found:
            apart = ", {:.4f}, {:.4f} and {:.4f} in u'v' from these" if found.distances else ""
            said = f"Red, green and blue were borrowed from {found.source}{apart.format(*found.distances)}."
        record.results.set(BORROWED, found)
        record.events.append(Event(time.time(), "note", said))
        writer.checkpoint()
    has_cones = found or primaries is not None
    return Lent(path, record, said, list(Receptors(record, fit).findings()) if has_cones else [])
