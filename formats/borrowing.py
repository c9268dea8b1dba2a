"""Recognise a record or a file that holds a display's spectra, and take its primaries'."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from photopic.formats.importing import FROM_VIRTUAL, recognise
from photopic.formats.readers.icc import is_profile
from photopic.formats.readers.imported import Hints
from photopic.formats.readers.matlab.variables import is_mat_file
from photopic.formats.readers.primaries import as_spectra, tabled_spectra
from photopic.formats.readers.psychopy import monitor_spectra
from photopic.measure.cones.primaries import BORROWED, Borrowed, matched, primaries_among
from photopic.measure.files import decode, read_bytes
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Reading
from photopic.measure.record.store import is_record, open_record
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.spectra import Spectrum

NONE = (
    "no spectra of red, green and blue at full drive were found in it. Give a spectroradiometer's record "
    "or calibration, or a table with the columns nm, red, green, blue"
)


def _among(readings: Sequence[Reading]) -> list[Spectrum]:
    return as_spectra(*found[:2]) if (found := primaries_among(readings)) else []


def _of_record(path: Path, hints: Hints) -> tuple[list[Spectrum], bool]:
    hints.allow("a record")
    record = open_record(path)
    if borrowed := record.results.get(BORROWED):
        return borrowed.primaries, borrowed.virtual
    virtual = record.origin == "virtual" or any(one.kind == "virtual" for one in record.warnings)
    steps = {one.step for one in record.readings} if record.scripted else FITTED_STEPS
    return _among(record.in_steps(*steps)), virtual


def _of_file(content: bytes, hints: Hints) -> list[Spectrum]:
    if content.lstrip().startswith(b"{"):
        return as_spectra(*found) if (found := monitor_spectra(decode(content), hints.pick)) else []
    if is_mat_file(content) or is_profile(content) or b"BEGIN_DATA_FORMAT" in content:
        return _among(recognise(content, hints).readings)
    with suppress(InputError):  # what is no ramp may be a table of the primaries alone
        if spectra := _among(recognise(content, hints).readings):
            return spectra
    return tabled_spectra(content, hints.pick)


def borrow_from(path: Path, primaries: Floats | None, pick: str | None) -> Borrowed:
    """`primaries` are the borrower's, as rows of XYZ. A photometer's record has none."""
    content, hints = read_bytes(path), Hints(pick=pick)
    try:
        if is_record(path):
            spectra, virtual = _of_record(path, hints)
        else:
            spectra, virtual = _of_file(content, hints), bool(FROM_VIRTUAL.search(content))
        if not spectra:
            raise InputError(NONE)
        return matched(path.name, spectra, primaries, virtual=virtual)
    except InputError as error:
        raise InputError(f"Nothing can be borrowed from {path}: {str(error).rstrip('.')}.") from None
