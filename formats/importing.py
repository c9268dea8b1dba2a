"""Recognise a file of measurements by its content, and make a record of it."""

import hashlib
import io
import warnings
from pathlib import Path
from typing import Any

from scipy.io import loadmat

from photopic.formats.readers.imported import Imported
from photopic.formats.readers.mcalibrator2 import read_mcalibrator2
from photopic.formats.readers.ti3 import read_ti3
from photopic.measure.analysis import fit_record
from photopic.measure.files import decode, read_bytes
from photopic.measure.record.model import Event, Record
from photopic.measure.record.store import new_record
from photopic.solvers.errors import InputError


def _matlab_variables(content: bytes) -> dict[str, Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return dict(loadmat(io.BytesIO(content), simplify_cells=True, mat_dtype=True))  # type: ignore[arg-type]
    except Exception as error:  # scipy raises many kinds on a damaged file
        raise InputError(f"it is damaged, or newer than MAT v7 ({error}). Save it again with -v7") from None


def _recognise(content: bytes) -> Imported:
    if content.startswith(b"MATLAB"):
        variables = _matlab_variables(content)
        if "config" in variables or "lum" in variables:
            return read_mcalibrator2(variables)
    elif (text := decode(content)).lstrip().startswith("CTI3"):
        return read_ti3(text)
    raise InputError(
        "it is neither an ArgyllCMS .ti3 file nor Mcalibrator2 results, the kinds that Photopic reads"
    )


def import_file(path: Path) -> Record:
    content = read_bytes(path)
    try:
        found = _recognise(content)
        source = {
            "name": path.name,
            "kind": found.kind,
            "date": found.date,
            "sha256": hashlib.sha256(content).hexdigest(),
        }
        record = new_record("imported", 8, {"meter": {"model": found.meter}, "source": source})
        record.status, record.readings = "complete", found.readings
        for kind, messages in (("note", found.notes), ("warning", found.warnings)):
            record.events += [Event(float("nan"), kind, message) for message in messages]
        record.fit = fit_record(record)
    except InputError as error:
        raise InputError(f"{path} cannot be imported: {str(error).rstrip('.')}.") from None
    return record
