"""ArgyllCMS .ccmx files: a colorimeter's correction matrix, as CGATS text."""

from pathlib import Path

import numpy as np

from photopic.formats.readers.ti3 import cgats_tables
from photopic.measure.files import decode, read_bytes
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError

FIELDS = ("XYZ_X", "XYZ_Y", "XYZ_Z")


def _parse(text: str) -> tuple[Floats, dict[str, str]]:
    if text.split()[:1] == ["CCSS"]:
        raise InputError("it holds spectra (.ccss), not a matrix. Make a .ccmx file with ccxxmake")
    if text.split()[:1] != ["CCMX"]:
        raise InputError("it does not start with CCMX. Name a .ccmx file from ArgyllCMS or DisplayCAL")
    table = cgats_tables(text)[0]
    if set(table.fields) != set(FIELDS) or len(table.words) != 9:
        raise InputError(f"it must have three rows of {' '.join(FIELDS)}. Make it again with ccxxmake")
    matrix = table.numbers(*FIELDS)
    if np.abs(matrix).max() > 100 or np.linalg.det(matrix) < 1e-6 or matrix.sum(axis=1).min() <= 0:
        raise InputError(
            "its matrix would not turn white into a colour of light. Make it again with ccxxmake"
        )
    return matrix, table.keywords


def read_ccmx(path: Path) -> tuple[Floats, str]:
    """The matrix M, with corrected XYZ = M @ the meter's XYZ, and what the file says that it is for."""
    text = decode(read_bytes(path, limit=2**20))
    try:
        matrix, keywords = _parse(text)
    except InputError as error:
        raise InputError(f"{path} is no usable correction: {error}.") from None
    display = keywords.get("DISPLAY") or keywords.get("TECHNOLOGY", "an unnamed display")
    return matrix, f"{path.name}, for {keywords.get('INSTRUMENT', 'an unnamed meter')} on {display}"
