"""The export formats by name."""

from codecs import BOM_UTF8
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from photopic.drivers.disk import remove, write_atomically
from photopic.formats.importing import recognise
from photopic.formats.readers.imported import Hints
from photopic.formats.writers import argyll, cube, mcalibrator2, psychopy, psychtoolbox, spreadsheet
from photopic.formats.writers.bit_stealing import bit_stealing
from photopic.formats.writers.export import Export, Written
from photopic.measure.files import check_writable, read_bytes
from photopic.measure.findings import FAILED
from photopic.measure.record.store import is_record
from photopic.solvers.characterisation import NOT_ADDITIVE
from photopic.solvers.errors import InputError, unknown_name
from photopic.solvers.finding import Finding

TABLE = ("size", "axis", "white", "target", "room_light")
COLOUR_TABLE = ("size", "target", "room_light")


@dataclass(frozen=True)
class Format:
    write: Callable[[Export], Written]
    options: tuple[str, ...] = ()  # the fields of Export that it heeds
    ending: str = ""  # that its reader insists on
    video_ramp: bool = False  # whether that is where its reader puts it


FORMATS = {
    "ptb": Format(psychtoolbox.gamma_table, TABLE),
    "ptb-text": Format(psychtoolbox.gamma_text, TABLE),
    "ptb-cal": Format(psychtoolbox.cal_file, ("size",), ".mat"),
    "ptb-3d": Format(psychtoolbox.table_3d, COLOUR_TABLE),
    "psychopy": Format(psychopy.monitor_file, ("axis",), ".json", video_ramp=True),
    "psychopy-ramp": Format(psychopy.ramp, TABLE, video_ramp=True),
    "ti3": Format(argyll.ti3, ending=".ti3"),
    "argyll-cal": Format(argyll.cal, TABLE, video_ramp=True),
    "cube": Format(cube.cube_3d, COLOUR_TABLE),
    "cube-1d": Format(cube.cube_1d, TABLE),
    "mcalibrator2": Format(mcalibrator2.lut_files, TABLE, video_ramp=True),
    "readings": Format(spreadsheet.readings),
    "searches": Format(spreadsheet.searches),
    "bit-stealing": Format(partial(bit_stealing, method="display")),
    "bit-stealing-paper": Format(partial(bit_stealing, method="paper")),
}
OTHER_NAMES = {
    "ptb": "psychtoolbox psychophysics-toolbox ptb3 matlab octave mat lut clut gamma",
    "ptb-text": "text",
    "psychopy": "json python",
    "ti3": "argyll argyllcms displaycal cgats",
    "argyll-cal": "argyll argyllcms displaycal dispwin",
    "cube": "3d-lut cube-3d resolve",
    "mcalibrator2": "lut",
    "readings": "csv excel xlsx spreadsheet raw measurements",
    "searches": "csv excel xlsx spreadsheet colours targets codes",
    "bit-stealing": "pseudogrey",
}
BY_ENDING = {
    ".mat": "ptb",
    ".txt": "ptb-text",
    ".json": "psychopy",
    ".ti3": "ti3",
    ".cal": "argyll-cal",
    ".cube": "cube",
}


def format_for(path: Path) -> str:
    if path.suffix.lower() not in BY_ENDING:
        raise InputError(
            f"The name {path.name} does not show a format. Give --format one of: {', '.join(FORMATS)}."
        )
    return BY_ENDING[path.suffix.lower()]


def _holds_others_readings(path: Path) -> bool:
    content = read_bytes(path)
    ours = (b"<!DOCTYPE html>", ",".join(spreadsheet.SEARCH_COLUMNS.split()).encode())
    if content.removeprefix(BOM_UTF8).lstrip().startswith(ours):  # an earlier report, or list of colours
        return False
    try:
        found = recognise(content, Hints())
    except InputError as error:
        # A refusal that names a flag is of readings too.
        return b"Photopic " not in content and " --" in str(error).replace("--help", "")
    return b"Photopic " not in content or any("--pick" in note for note in found.notes)


def check_replaceable(path: Path) -> None:
    """An export can be made again, so it may be replaced. Measurements cannot."""
    check_writable(path)
    if is_record(path):
        raise InputError(f"{path} is a record, and a record is never overwritten. Choose another name.")
    if path.is_file() and _holds_others_readings(path):
        raise InputError(f"{path} holds measurements or targets, which would be lost. Choose another name.")


def _check_options(name: str, export: Export) -> None:
    for option in TABLE:
        if option not in FORMATS[name].options and getattr(export, option) != getattr(Export, option):
            raise InputError(
                f"--{option.replace('_', '-')} does not apply to the format {name}. Leave it out."
            )
    if not export.out.name.endswith(FORMATS[name].ending):
        raise InputError(
            f"The format {name} loads only from a name that ends in {FORMATS[name].ending}. Change --out."
        )


def _write_folder(folder: Path, files: dict[str, bytes]) -> None:
    if folder.is_dir() and any(folder.iterdir()) and not (folder / "photopic.txt").exists():
        raise InputError(f"{folder} holds other files, whose tables could be lost. Name a new folder.")
    if not folder.is_dir():
        check_writable(folder)
        if folder.exists():
            raise InputError(f"{folder} is a file, and this format is a folder of files. Name a new folder.")
        folder.mkdir()
    # A table left from an earlier export would pass for this record's.
    for name in set(mcalibrator2.OPTIONAL_FILES) - set(files):
        remove(folder / name)
    for name, content in files.items():
        write_atomically(folder / name, content)


def write_file(name: str, export: Export) -> Written:
    if name not in FORMATS:
        raise unknown_name("format", name, FORMATS, OTHER_NAMES)
    _check_options(name, export)
    per_channel = "axis" in FORMATS[name].options and export.axis == "channels"
    warnings = [one for one in export.warnings if per_channel or one.kind != NOT_ADDITIVE]
    if export.deep and FORMATS[name].video_ramp:
        message = f"In the video ramp, this table would scramble the encoding of {export.record.bits} bits."
        warnings.append(Finding("export", message, "Apply it before that: in a shader, or in your own code."))
    failed = any(one.severity == "failed" for one in warnings)
    warnings = [
        Finding("export", FAILED, "Mend its fault, and calibrate again.", "failed")
    ] * failed + warnings
    written = FORMATS[name].write(replace(export, warnings=warnings))
    if isinstance(written.content, dict):
        _write_folder(export.out, written.content)
    else:
        if name == "psychopy":
            # PsychoPy makes its folder only on first use. The file's calibrations are all in the new content.
            export.out.parent.mkdir(parents=True, exist_ok=True)
        (check_writable if name == "psychopy" else check_replaceable)(export.out)
        write_atomically(export.out, written.content)
    return replace(written, usage=[] if failed else written.usage, warnings=warnings + written.warnings)
