"""Recognise a file of measurements by its content, and make a record of it."""

import hashlib
import re
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from photopic.formats.readers import screening
from photopic.formats.readers.hcfr import is_hcfr, read_hcfr
from photopic.formats.readers.icc import is_profile, read_profile
from photopic.formats.readers.imported import (
    FINISHED,
    MODEL,
    ONE_CHANNEL,
    PRIMARIES,
    Hints,
    Imported,
    NoRamp,
    OtherKind,
)
from photopic.formats.readers.matlab.mcalibrator2 import is_mcalibrator2, read_mcalibrator2
from photopic.formats.readers.matlab.own_variables import as_sheets, holds_model
from photopic.formats.readers.matlab.ptb_cal import find_cals, read_cals
from photopic.formats.readers.matlab.variables import is_mat_file, matlab_variables
from photopic.formats.readers.net import hold_against_readings
from photopic.formats.readers.psychopy import read_psychopy
from photopic.formats.readers.ti3 import read_ti3
from photopic.formats.readers.typed.reader import read_tables
from photopic.formats.readers.typed.understanding import Unlevelled
from photopic.formats.tables.sheets import WORKBOOKS, read_sheets
from photopic.formats.targets import LARGEST, parse_targets
from photopic.measure.files import decode, read_bytes
from photopic.measure.measurements.ramps import MIXED
from photopic.measure.record.model import Event, Reading, Record
from photopic.measure.record.store import new_record
from photopic.measure.results.analysis import fit_record
from photopic.solvers.characterise import FEWEST_FOR_CURVES
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.search.result import Target
from photopic.solvers.words import counted

# Files that are told by their first bytes, and that cannot be imported.
REFUSED = {
    rb"\x89HDF": "it is an HDF5 file. A Photopic record needs no import; save anything else as CSV",
    rb"\x80[\x02-\x05]|\(dp\d": (
        "it is a Python pickle, such as PsychoPy's old .calib files, and opening one could run code. "
        "Import the monitor's .json file, or save the readings as CSV"
    ),
    rb"Octave-1-|\x1f\x8b": "it is compressed, or in Octave's binary format. Unpack it, or save it with -v7",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": "it is a document or a picture. Type its readings into a table",
    rb"(?s:.{0,2000}?)LUT_[13]D_SIZE": FINISHED,
    rb"(?:\xef\xbb\xbf)?!!NOTICE!!": "it is a note of Mcalibrator2's. Import its mcalibrator2_results file",
}

MARKUP = re.compile(r"(?is)\s*(?=<).*?<(?:!doctype html|html|head|body|table|form)\b")
FIGURES = re.compile(r"(?i)(?:black|white) (?:level|point|luminance)|contrast ratio|gamma|delta ?e|report")
REPORTED = "Import the readings that it was made from, such as a .ti3 file, or save their table as CSV"
FROM_VIRTUAL = re.compile(rb"VIRTUAL display and emulated meter|,virtual,.{1,500},Photopic \d")


def _from_matlab(content: bytes, hints: Hints) -> Imported:
    variables = matlab_variables(content)
    if (cals := find_cals(variables)) or "cals" in variables:
        return read_cals(cals, hints)
    if is_mcalibrator2(variables):
        hints.allow("Mcalibrator2 results")
        return read_mcalibrator2(variables)
    tables = [name for name in variables if re.search("(?i)gamma_?table|lut|greyTable", name)]
    sheets = as_sheets({name: value for name, value in variables.items() if name not in tables})
    if tables and not sheets:
        raise InputError(f"{FINISHED}, such as Mcalibrator2's mcalibrator2_results file")
    try:
        found = replace(read_tables(sheets, hints), kind="a table in MATLAB variables")
    except NoRamp as error:
        if holds_model(variables) and not isinstance(error, Unlevelled) and hints.pick is None:
            raise InputError(MODEL) from None
        raise
    flags = [
        name
        for name, value in variables.items()
        if re.search("(?i)channel|gun$", name) and isinstance(value, np.ndarray) and not value.ndim
    ]
    if flags and all(np.ptp(reading.drive) == 0 for reading in found.readings):
        message = f"Its ramp was taken as grey, but `{flags[0]}` suggests that it is one channel's."
        found.warnings.append(Finding("import", message, ONE_CHANNEL))
    return found


def _refuse_target_list(content: bytes) -> None:
    targets: list[Target] = []
    with suppress(InputError):
        targets = parse_targets(content) if len(content) <= LARGEST else []
    # X,Y,Z alone, or colours that start from black, may as well be readings whose levels are in another file.
    Y = [target.values[2] for target in targets if target.space == "xyY"]
    is_ramp = len(Y) > 5 and max(Y) > 30 * min(Y)
    if targets and targets[0].space != "XYZ" and not is_ramp:
        first = ", ".join(f"{value:g}" for value in targets[0].values)
        raise InputError(
            f"it is a list of {counted(len(targets), 'target colour')} in {targets[0].space}, "
            f"starting with {first}. "
            "Give it as it is to `photopic run` or `photopic search`, after --targets. If these are "
            "readings, give their levels with --levels"
        )


def _from_sheets(content: bytes, hints: Hints) -> Imported:
    sheets = read_sheets(content)
    if is_hcfr(sheets):
        return read_hcfr(sheets, hints)
    try:
        return read_tables(sheets, hints)
    except OtherKind:
        raise
    except NoRamp as error:
        _refuse_target_list(content)
        said = " ".join(cell for sheet in sheets for _, cells in sheet.rows[:200] for cell in cells[:20])
        if not isinstance(error, Unlevelled) and len({f.lower() for f in FIGURES.findall(said)}) > 1:
            raise InputError(f"it is a report of a display's figures, with no ramp. {REPORTED}") from None
        raise


def _by_kind(content: bytes, hints: Hints) -> Imported:
    if not content.strip():
        raise InputError("it is empty. Check that it is the right file")
    if is_mat_file(content):
        return _from_matlab(content, hints)
    if is_profile(content):
        hints.allow("an ICC profile")
        return read_profile(content)
    for start, reason in REFUSED.items():
        if re.match(start, content):
            raise InputError(reason)
    text = "" if content.startswith(WORKBOOKS) else decode(content)
    if MARKUP.match(text[:5000]):
        raise InputError(f"it is an HTML report, and no file of measurements. {REPORTED}")
    if text.lstrip().startswith("CTI3") or "BEGIN_DATA_FORMAT" in text:
        hints.allow("a .ti3 file")
        return read_ti3(text)
    if text.lstrip().startswith("{"):
        return read_psychopy(text, hints)
    return _from_sheets(content, hints)


def recognise(content: bytes, hints: Hints = Hints()) -> Imported:  # noqa: B008  (it is frozen)
    found = _by_kind(content, hints)
    if FROM_VIRTUAL.search(content):
        message = "Photopic wrote this file from a VIRTUAL display: it is no real measurement."
        found.warnings.append(Finding("virtual", message, "Use it for practice alone."))
    return found


def _relative_to_white(readings: list[Reading]) -> list[Reading]:
    def at(*drive: int) -> float:
        found = [reading.xyY[2] for reading in readings if np.allclose(reading.drive, drive, atol=0.03)]
        return float(np.median(found)) if found else 0.0

    white = at(1, 1, 1) or at(1, 0, 0) + at(0, 1, 0) + at(0, 0, 1) - 2 * at(0, 0, 0)
    if not white > 0:
        raise InputError("its luminance is relative, and it has no reading of white. Add one")
    return [replace(reading, xyY=(*reading.xyY[:2], reading.xyY[2] / white)) for reading in readings]


def _needs(record: Record) -> list[str]:
    """For scattered colours, of which no ramp is the right thing to ask."""
    mixed = {reading.drive for reading in record.readings if reading.step == MIXED}
    if 2 * len(mixed) < len({reading.drive for reading in record.readings}):
        return []
    return [
        f"Without ramps, a fit needs {FEWEST_FOR_CURVES} mixed colours and full drive in each channel; this "
        f"file has {len(mixed)} mixed colours. Add more, or a ramp of grey."
    ]


def _as_record(found: Imported, source: dict[str, object]) -> Record:
    if not found.readings:
        raise InputError("it holds no readings. Check that it is the right file")
    drives = {reading.drive for reading in found.readings}
    if {(1, 0, 0), (0, 1, 0), (0, 0, 1)} <= drives and {level for drive in drives for level in drive} == {
        0,
        1,
    }:
        raise InputError(PRIMARIES)
    record = new_record("imported", found.bits, {"meter": {"model": found.meter}, "source": source})
    record.status, record.relative, record.searches = "complete", found.relative, found.searches
    record.readings = _relative_to_white(found.readings) if found.relative else found.readings
    record.targets = [Target(search.name, search.target) for search in found.searches]
    unknown = "The unit of its luminances is not known, so they are given as shares of white."
    relative = [Finding("unit", unknown, "For cd/m², measure the display.")] * found.relative
    record.events += [*map(Event.of, found.notes), *map(Event.of, found.warnings + relative)]
    screening.set_bad_black_aside(record)
    screening.set_unsteady_patches_aside(record)
    screening.set_disturbed_stretches_aside(record)
    try:
        record.fit = fit_record(record)
        screening.check_light_follows_drive(record.fit)
        hold_against_readings(record, record.fit)
        record.events += map(Event.of, screening.misplaced_spectra(record, record.fit))
    except InputError as error:
        causes = [str(error), *_needs(record)]
        colours = len({reading.drive for reading in record.readings})
        raise InputError(
            f"it was read as {found.kind}, with {len(record.readings)} readings of {colours} colours, which "
            f"give no calibration. {' '.join([*causes, *found.notes])}"
        ) from None
    return record


def import_file(path: Path, hints: Hints = Hints()) -> Record:  # noqa: B008
    content = read_bytes(path)
    try:
        found = recognise(content, hints)
        source: dict[str, object] = {"name": path.name, "kind": found.kind, "date": found.date}
        source |= {"display": found.display, "sha256": hashlib.sha256(content).hexdigest()}
        source |= {name: value for name, value in asdict(hints).items() if value}
        return _as_record(found, source)
    except InputError as error:
        raise InputError(f"{path} cannot be imported: {str(error).rstrip('.')}.") from None
