"""The journal: one checksummed line of JSON for each thing that a run adds to its record.

Each entry carries its place in its list. Laying a journal over a checkpoint that already holds some of its
entries therefore adds each only once.
"""

import dataclasses
import json
import zlib
from pathlib import Path
from typing import Any

from photopic.drivers.disk import patiently, sync, sync_folder
from photopic.drivers.meter import NO_VALUE, Quality
from photopic.drivers.screens.stimulus import Bitmap
from photopic.measure.record.model import LOST, Answer, Event, Mark, Reading, Record, Step
from photopic.solvers.search.result import SearchResult
from photopic.solvers.spectra import Spectrum

Entry = Reading | Event | SearchResult | Mark | Answer | Bitmap

LISTS: dict[str, type[Entry]] = {
    "readings": Reading,
    "events": Event,
    "searches": SearchResult,
    "marks": Mark,
    "answers": Answer,
    "images": Bitmap,
}
DAMAGED = Reading((0.0, 0.0, 0.0), NO_VALUE, Quality.OK, LOST)


def journal_path(record: Path) -> Path:
    return record.with_name(record.name + ".journal")


def list_name(entry: Entry) -> str:
    return next(name for name, kind in LISTS.items() if isinstance(entry, kind))


def _plain(value: Any) -> object:
    """`asdict` would copy every number of a spectrum."""
    if isinstance(value, bytes):
        return value.decode("latin-1")
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def encode(entry: Entry, place: int) -> bytes:
    body = json.dumps([list_name(entry), place, entry], separators=(",", ":"), default=_plain).encode()
    return b"%08x %s\n" % (zlib.crc32(body), body)


def _decode(name: str, fields: dict[str, Any]) -> Entry:
    values: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value for key, value in fields.items()
    }
    values |= {key: values[key].encode("latin-1") for key in ("reply", "deflated") if key in values}
    if name == "readings":
        values.update(quality=Quality(values["quality"]), step=Step(values["step"]))
        if found := values["spectrum"]:
            values["spectrum"] = Spectrum(found["start"], found["step"], tuple(found["radiance"]))
    return LISTS[name](**values)


def apply(record: Record, content: bytes, *, patient: bool = False) -> int:
    """Add a journal's entries to a record, and return the bytes used. A torn last line is left for later.

    If `patient`, so are entries that follow a newer checkpoint, which a sync may have yet to bring.
    """
    used = 0
    for line in content[: content.rfind(b"\n") + 1].splitlines(keepends=True):
        checksum, _, body = line.rstrip(b"\r\n").partition(b" ")
        if checksum != b"%08x" % zlib.crc32(body) or not body:
            patient = False  # the damage explains any gap
        else:
            name, place, fields = json.loads(body)
            entries = getattr(record, name)
            if patient and place > len(entries):
                break
            if name == "readings":  # marks count readings, so those of damaged lines keep their places
                entries += [DAMAGED] * (place - len(entries))
            # A search whose line was damaged is made again from its readings, and so are those after it.
            if place == len(entries) or (place > len(entries) and name != "searches"):
                entries.append(_decode(name, fields))
        used += len(line)
    return used


class Journal:
    """Starts empty, so the checkpoint must already hold whatever an earlier journal did."""

    def __init__(self, record: Path) -> None:
        path = journal_path(record)
        self._file = patiently(lambda: path.open("wb", buffering=0), path)
        self._torn = False
        sync_folder(record.parent)

    def append(self, entry: Entry, place: int) -> None:
        line = b"\n" * self._torn + encode(entry, place)
        self._torn = True
        while line:  # a nearly full disk takes a part, and raises on the rest
            line = line[self._file.write(line) :]
        self._torn = False
        sync(self._file.fileno())

    def clear(self) -> None:
        """Once a checkpoint holds it all."""
        self._file.seek(0)
        self._file.truncate()

    def close(self) -> None:
        self._file.close()
