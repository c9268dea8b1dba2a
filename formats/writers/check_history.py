"""The history of a record's checks: a CSV file beside it, which only grows."""

from collections.abc import Mapping
from pathlib import Path

from photopic.drivers.disk import patiently, sync
from photopic.formats.writers.spreadsheet import csv_bytes
from photopic.measure.files import check_writable, decode, read_bytes
from photopic.solvers.errors import InputError

COLUMNS = (
    *("date", "outcome", "white_Y", "black_Y", "white", "black", "balance", "linearity", "chromaticity"),
    *("white_tolerance", "black_tolerance", "linearity_tolerance", "chromaticity_tolerance"),
    *("readings", "meter", "origin", "record_created", "reason"),
)


def history_path(record: Path) -> Path:
    return record.with_name(f"{record.stem}-checks.csv")


def check_history(path: Path) -> None:
    """Rows must never be added to a user's own file, or under other columns."""
    check_writable(path)
    text = decode(read_bytes(path)) if path.exists() else ""
    if text and text.partition("\n")[0].replace('"', "").split(",")[: len(COLUMNS)] != list(COLUMNS):
        raise InputError(f"{path} does not have the columns of a history of checks. Move or rename it.")


def add_to_history(path: Path, row: Mapping[str, object]) -> None:
    header, _, line = csv_bytes(COLUMNS, [[row.get(name, "") for name in COLUMNS]]).partition(b"\r\n")
    with patiently(lambda: path.open("a+b"), path) as file:
        file.seek(max(file.tell() - 1, 0))
        start = {b"": header + b"\r\n", b"\n": b""}.get(file.read(1), b"\r\n")  # an editor may end it so
        file.write(start + line)
        file.flush()
        sync(file.fileno())
