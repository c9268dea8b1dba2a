"""From a table to readings, with notes that say how it was understood."""

import numpy as np

from photopic.formats.readers.imported import Hints, Imported, as_readings
from photopic.formats.readers.typed.blocks import Block
from photopic.formats.readers.typed.both import read_both
from photopic.formats.readers.typed.choosing import Page, choose
from photopic.formats.readers.typed.layout import Layout
from photopic.formats.readers.typed.levels import Scale, find_scale
from photopic.formats.readers.typed.light import UNITS, channels_by_colour, check_ramps, unfilled, unit_doubt
from photopic.formats.readers.typed.notes import describe, doubts
from photopic.formats.readers.typed.pooling import pooling_notes
from photopic.formats.tables.names import DIRECTIONS
from photopic.formats.tables.sheets import Sheet
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.words import counted


def _drive(found: Page, xyY: Floats, hints: Hints) -> tuple[Floats, Scale]:
    levels = np.vstack([block.levels for block in found.blocks])
    stated = {block.scale for block in found.blocks} - {None}
    if len(stated) > 1:
        raise InputError("its level columns have different scales. Put them on one")
    scale, unsure = find_scale(levels, hints.scale, next(iter(stated), None))
    drive, channels = scale.drive(levels), [name for block in found.blocks for name in block.channels]
    found.warnings.extend(unsure)
    if not any(channels) and (told := channels_by_colour(drive[:, 0], xyY)):
        channels = told
        found.notes.append(
            f"Its ramps are not labelled. Their colours show them to be {', '.join(dict.fromkeys(told))}."
        )
    elif "" in channels:
        found.notes.append("Readings that name no channel were taken as grey (R = G = B).")
    return drive * np.array([DIRECTIONS.get(channel, (1, 1, 1)) for channel in channels]), scale


def _finish(found: Page, hints: Hints) -> Imported:
    units, gaps = {block.unit for block in found.blocks}, sum(block.gaps for block in found.blocks)
    spectra = [spectrum for block in found.blocks for spectrum in block.spectra]
    if None in units and "fL" in units:
        raise InputError(
            "only some of its readings are marked as fL. Mark each column's unit, or pass --unit"
        )
    if "relative" in units and units - {"relative", None}:
        raise InputError("its columns are in units that cannot be compared. Convert them, or pass --unit")
    xyY = np.vstack([block.xyY for block in found.blocks])
    drive, scale = _drive(found, xyY, hints)
    # Meters give zeros for the chromaticity of what is too dark, and luminance meters for everything.
    xyY[(xyY[:, :2] == 0).all(axis=1) | np.isnan(xyY[:, :2]).any(axis=1), :2] = np.nan
    if not spectra and (empty := unfilled(drive, xyY[:, 2])).any():
        drive, xyY = drive[~empty], xyY[~empty]
        found.notes.append(
            f"Left out: {counted(int(empty.sum()), 'reading')} of 0 where there must be light."
        )
    check_ramps(drive, xyY)
    xyY[(xyY[:, :2] <= 0).any(axis=1) | (xyY[:, :2] >= 1).any(axis=1), :2] = np.nan
    doubt = unit_doubt(drive, xyY[:, 2]) if units == {None} else []
    if doubt and spectra:
        message = f"As W/(sr m² nm) its spectra give up to {xyY[:, 2].max():.4g} cd/m², which is unlikely."
        doubt = [Finding("unit", message, "Convert them to that unit.")]
    relative = "relative" in units or bool(doubt)
    if spectra:
        unit = "Radiance was taken as W/(sr m² nm), and XYZ computed for the CIE 1931 2° observer."
    elif relative:
        unit = "Luminance is in no known unit; --unit says otherwise."
    elif None in units:
        unit = "It gives no unit, so luminance was taken as cd/m²; --unit says otherwise."
    else:
        unit = f"Luminance is in {' and '.join(sorted(UNITS[name or ''][1] for name in units))}."
    notes = [*found.notes, f"Levels were read on the scale {scale}.", unit]
    if gaps:
        notes.append(f"Left out: {counted(gaps, 'reading')}, empty or marked as not measured.")
    readings = as_readings(drive, xyY, spectra if len(spectra) == len(drive) and not relative else [])
    kind = "a table of spectra" if spectra else "a table"
    return Imported(
        kind,
        readings,
        notes=list(dict.fromkeys(notes)),
        warnings=list(dict.fromkeys(found.warnings + doubt)),
        bits=scale.bits,
        relative=relative,
    )


def _read(sheets: list[Sheet], hints: Hints) -> Imported:
    found = choose(sheets, hints)
    tables: dict[Layout, list[Block]] = {}
    for block in found.blocks:
        tables.setdefault(block.layout, []).append(block)
    for layout, blocks in tables.items():
        found.notes.extend(describe(layout, blocks))
        found.warnings.extend(doubts(layout, blocks, found.name))
    notes, warnings = pooling_notes(found.blocks)
    found.notes.extend(notes)
    found.warnings.extend(warnings)
    return _finish(found, hints)


def read_tables(sheets: list[Sheet], hints: Hints) -> Imported:
    return read_both(sheets, lambda some: _read(some, hints))
