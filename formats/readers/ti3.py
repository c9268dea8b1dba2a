"""ArgyllCMS .ti3 files: CGATS text."""

import re
from dataclasses import dataclass

import numpy as np

from photopic.formats.readers.imported import FINISHED, UNDER_IDENTITY, Imported, as_readings
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.spectra import Spectrum, matching_functions

WORD = re.compile(r'"[^"]*"|\S+')
COMMENT = re.compile(r'^((?:[^"#\n]|"[^"\n]*")*)#.*$', re.MULTILINE)
KEYWORD = re.compile(r'^[ \t]*([A-Z0-9_]+)[ \t]+"?([^"\n]*)', re.MULTILINE)
FORMAT = re.compile(r"\bBEGIN_DATA_FORMAT\b(.*?)\bEND_DATA_FORMAT\b", re.DOTALL)


@dataclass(frozen=True)
class CgatsTable:
    keywords: dict[str, str]
    fields: list[str]
    words: list[str]

    def numbers(self, *names: str) -> Floats:
        if missing := [name for name in names if name not in self.fields]:
            raise InputError(f"it has no {missing[0]} column. Import a .ti3 file of a display's RGB and XYZ")
        try:
            columns = [self.words[self.fields.index(name) :: len(self.fields)] for name in names]
            values = np.array(columns, dtype=float).T
        except ValueError as error:
            raise InputError(
                f"its data hold something other than numbers ({error}). Mend that value"
            ) from None
        if not np.isfinite(values).all():
            raise InputError("its data hold a value that is not finite. Remove that patch")
        return values


def cgats_tables(text: str) -> list[CgatsTable]:
    *parts, rest = re.split(r"\bEND_DATA\b", COMMENT.sub(r"\1", text))
    if not parts or "BEGIN_DATA" in rest:
        raise InputError("it is cut short: END_DATA is missing. Copy it again from its source")
    tables = []
    for part in parts:
        head, *body = re.split(r"\bBEGIN_DATA\b", part)
        listed = FORMAT.search(head)
        fields, words = listed[1].split() if listed else [], WORD.findall(body[0] if body else "")
        keywords = {key: value.strip() for key, value in KEYWORD.findall(head)}
        sets, extra = divmod(len(words), max(len(fields), 1))
        if not fields or extra or keywords.get("NUMBER_OF_SETS", str(sets)) != str(sets):
            raise InputError(
                "its data do not match its field list and NUMBER_OF_SETS. Copy it again from its source"
            )
        tables.append(CgatsTable(keywords, fields, words))
    return tables


def _luminance_scale(table: CgatsTable) -> float | None:
    """The factor to cd/m², if the file gives one."""
    if table.keywords.get("NORMALIZED_TO_Y_100", "YES").upper() == "NO":
        return 1.0
    if "LUMINANCE_XYZ_CDM2" not in table.keywords:
        return None
    try:
        white = float(table.keywords["LUMINANCE_XYZ_CDM2"].split()[1])
    except (IndexError, ValueError):
        white = 0.0
    if not 0 < white < np.inf:
        raise InputError('its LUMINANCE_XYZ_CDM2 is not the "X Y Z" of white in cd/m². Mend or remove it')
    return white / 100


def _spectra(table: CgatsTable, Y: Floats, scale: float) -> list[Spectrum]:
    """They are in mW, and scaled as XYZ is or not at all. They are kept if either gives the file's Y."""
    names = [name for name in table.fields if name.startswith("SPEC_")]
    try:
        first, last = (float(table.keywords[f"SPECTRAL_{end}_NM"]) for end in ("START", "END"))
    except (KeyError, ValueError):
        return []
    if len(names) < 2 or not len(Y):
        return []
    grid, step = np.linspace(first, last, len(names), retstep=True)
    for factor in (scale / 1000, 1 / 1000):
        radiance = table.numbers(*names) * factor
        if np.abs(radiance @ matching_functions(grid)[:, 1] * step - Y).max() < 0.02 * Y.max():
            return [Spectrum(first, float(step), tuple(row)) for row in radiance.tolist()]
    return []


def _behind_curves(tables: list[CgatsTable]) -> bool:
    ramps = [table.numbers("RGB_I", "RGB_R", "RGB_G", "RGB_B") for table in tables if "RGB_I" in table.fields]
    return any(np.abs(ramp[:, 1:] - ramp[:, :1]).max(initial=0) > 0.001 for ramp in ramps)


def read_ti3(text: str) -> Imported:
    table, *others = cgats_tables(text)
    if "RGB_I" in table.fields:
        raise InputError(f"{FINISHED}: the .ti3 file")
    if table.keywords.get("DEVICE_CLASS", "DISPLAY") != "DISPLAY":
        raise InputError("it describes a printer or a scanner. Import a display's readings")
    drive = table.numbers("RGB_R", "RGB_G", "RGB_B") / 100
    if np.any((drive < -1e-6) | (drive > 1 + 1e-6)):
        raise InputError("its RGB values leave 0..100, which is the scale of a .ti3 file. Rescale them")
    if text.lstrip().startswith(("CTI1", "CTI2")):
        raise InputError("it lists patches to measure, with estimates for readings. Import the .ti3 file")
    scale = _luminance_scale(table)
    XYZ = table.numbers("XYZ_X", "XYZ_Y", "XYZ_Z") * (scale or 1)
    observer = table.keywords.get("OBSERVER", "1931_2")
    other = f"Its XYZ are for the observer {observer}, and are used as if they were for CIE 1931 2°."
    behind = (
        "These readings were taken behind video-card calibration curves (the file's CAL table). They "
        "describe the display with those curves loaded, so a table in their place will not linearise it."
    )
    warnings = [Finding("video-ramp", behind, UNDER_IDENTITY)] * _behind_curves(others)
    warnings += [Finding("import", other, "Measure with the 1931 observer.")] * (observer != "1931_2")
    return Imported(
        "an ArgyllCMS .ti3 file",
        as_readings(
            np.clip(drive, 0, 1), XYZ_to_xyY(XYZ), _spectra(table, XYZ[:, 1], scale) if scale else []
        ),
        meter=table.keywords.get("TARGET_INSTRUMENT", "unknown"),
        date=table.keywords.get("CREATED", "unknown"),
        warnings=warnings,
        relative=scale is None,
    )
