"""What HCFR exports: a workbook, or the CSV file of its grey scale."""

from dataclasses import replace

import numpy as np

from photopic.formats.readers.imported import Hints, Imported, as_readings, picked
from photopic.formats.tables.names import DIRECTIONS
from photopic.formats.tables.sheets import Sheet, padded
from photopic.formats.tables.table import Table
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.errors import InputError

COLOURS = ("red", "green", "blue", "yellow", "cyan", "magenta")


def _labels(sheet: Sheet) -> list[str]:
    return [cells[0] for _, cells in sheet.rows]


def _is_export(sheet: Sheet) -> bool:
    return _labels(sheet)[0] == "Measure" and {"X", "Y", "Z", "R", "G", "B"} <= set(_labels(sheet))


def is_hcfr(sheets: list[Sheet]) -> bool:
    return any(map(_is_export, sheets))


def _sets(sheet: Sheet, first: int) -> list[Floats]:
    """For each set of measurements, a row a patch: the sheet's rows from `first` rows before X, up to Z."""
    header = sheet.rows[0][1]
    starts = [row for row, label in enumerate(_labels(sheet)) if label == "X"]
    sets = []
    for start in starts:
        rows = [(line, padded(cells, len(header))) for line, cells in sheet.rows[start - first : start + 3]]
        table = Table(header, rows)
        sets.append(np.array([table.numbers(column) for column in range(1, len(header))]))
    return sets


def read_hcfr(sheets: list[Sheet], hints: Hints) -> Imported:
    hints.allow("an HCFR export", "pick")
    exports = [sheet for sheet in sheets if _is_export(sheet)]
    grey = next((sheet for sheet in exports if _labels(sheet)[2:5] == ["X", "Y", "Z"]), None)
    if grey is None:
        raise InputError(
            "it is an HCFR export with no grey scale. Import the workbook, or the GrayScaleSheet file"
        )
    sets = _sets(grey, 1)
    general = next((sheet for sheet in sheets if sheet.name == "GeneralSheet"), Sheet([]))
    about = [padded(cells, 4) for _, cells in general.rows[1:]]
    about = about if len(about) == len(sets) else [["", f"set {i + 1}", "", ""] for i in range(len(sets))]
    names = [cells[1] for cells in about]
    place, notes = picked(names, hints.pick, 0 if len(sets) == 1 else None, "measurement")
    drive, XYZ = np.outer(sets[place][:, 0] / 100, np.ones(3)), sets[place][:, 1:]
    notes.append("Levels were read as percent of white, and XYZ as cd/m².")
    for sheet in exports:
        if sheet is not grey and len(sheet.rows[0][1]) == 7 and len(colours := _sets(sheet, 0)) == len(sets):
            drive = np.vstack([drive, [DIRECTIONS[name] for name in COLOURS]])
            XYZ = np.vstack([XYZ, colours[place]])
            notes.append(
                "The primaries and secondaries were taken to be at full drive, which the file does not say."
            )
    if XYZ.shape[1] != 3 or not np.all((drive >= 0) & (drive <= 1)):
        raise InputError("its grey scale is not as HCFR writes it. Export it again")
    measured = np.all(XYZ > -1, axis=1)  # HCFR writes -1 for a patch that it did not measure
    found = Imported("an HCFR export", as_readings(drive[measured], XYZ_to_xyY(XYZ[measured])), notes=notes)
    return replace(found, meter=about[place][3] or "unknown", date=about[place][2] or "unknown")
