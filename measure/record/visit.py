"""Measuring against a record without adding to it."""

from pathlib import Path

from photopic.measure.record import journal
from photopic.measure.record.model import Record
from photopic.measure.record.store import RecordWriter


class Visit(RecordWriter):
    """Keeps other runs off the record `stored`. What a scheduler adds goes to `record`, in memory alone."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.stored = self.record
        self.record = Record(self.stored.origin, self.stored.created, self.stored.bits)

    def add(self, entry: journal.Entry) -> None:
        getattr(self.record, journal.list_name(entry)).append(entry)
