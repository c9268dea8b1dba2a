"""The export formats by name."""

from collections.abc import Callable
from pathlib import Path

from photopic.formats.writers import psychtoolbox
from photopic.formats.writers.export import Export, Written
from photopic.measure.files import check_writable, write_atomically
from photopic.measure.record.store import is_record
from photopic.solvers.errors import InputError, unknown_name

FORMATS: dict[str, Callable[[Export], Written]] = {"ptb": psychtoolbox.gamma_table}


def check_replaceable(path: Path) -> None:
    """An export can be made again, so it may be replaced. A record cannot."""
    check_writable(path)
    if is_record(path):
        raise InputError(f"{path} is a record, and a record is never overwritten. Choose another name.")


def write_export(name: str, export: Export) -> list[str]:
    """Write the file, and return the lines that load it."""
    if name not in FORMATS:
        raise unknown_name("format", name, FORMATS)
    check_replaceable(export.out)
    written = FORMATS[name](export)
    write_atomically(export.out, written.content)
    return written.usage
