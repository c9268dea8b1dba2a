"""From a table to readings, with notes that say how it was understood."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from photopic.formats.readers.imported import Hints, Imported, as_readings, picked
from photopic.formats.readers.typed.layout import SETTLE, Series, channel_column, find_series, is_header
from photopic.formats.readers.typed.levels import Scale, find_scale, stated_scale, with_levels
from photopic.formats.readers.typed.light import (
    UNITS,
    channels_by_colour,
    check_ramps,
    parse_unit,
    stated_unit,
    unfilled,
    unit_doubt,
)
from photopic.formats.readers.typed.notes import SKIPPED, describe, doubts
from photopic.formats.readers.typed.reshaping import hex_as_codes, spectra_down
from photopic.formats.readers.typed.spectra import gather_spectra
from photopic.formats.readers.typed.unnamed import NoRamp, infer_names, no_levels
from photopic.formats.tables.cells import units_in
from photopic.formats.tables.names import DIRECTIONS, channel_in, meaning
from photopic.formats.tables.sheets import Sheet
from photopic.formats.tables.table import Table, find_table, upright
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.spectra import Spectrum


@dataclass
class Gathered:
    """Readings from one or more tables, with their levels still on the file's scale."""

    levels: list[Floats] = field(default_factory=list)  # each (n, 3)
    channels: list[str] = field(default_factory=list)  # "" where the file does not say
    xyY: list[Floats] = field(default_factory=list)
    spectra: list[Spectrum] = field(default_factory=list)
    scales: set[Scale | None] = field(default_factory=set)  # that the headings state
    units: set[str | None] = field(default_factory=set)
    gaps: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)


def _renamed(table: Table, columns: str) -> Table:
    names = [name.strip() for name in columns.split(",")]
    if len(names) != len(table.header):
        raise InputError(
            f"it has {len(table.header)} columns, but --columns names {len(names)}. Write - to skip one"
        )
    for name in names:
        if name != "-" and meaning(name).kind in ("", "derived"):
            raise InputError(f"--columns has the unknown name '{name}'. {SETTLE}")
    units = [" ".join(table.units(column) - {"other"}) for column in range(len(names))]
    header = [
        SKIPPED if name == "-" else f"{name} {unit}".strip() for name, unit in zip(names, units, strict=True)
    ]
    return replace(table, header=header)


def _fitted_rows(table: Table, notes: list[str]) -> Table:
    """Photopic's own CSV lists every reading. Those that its fit used have a luminance freed of drift."""
    if not {"step", "set_aside", "Y_in_fit"} <= set(table.header):
        return table
    raw, used = table.header.index("y") + 1, table.header.index("Y_in_fit")
    rows = [
        (line, [*cells[:raw], cells[used], *cells[raw + 1 :]]) for line, cells in table.rows if cells[used]
    ]
    notes.append(
        f"Photopic wrote it. The {len(rows)} readings that its fit used were taken, from 'Y_in_fit'."
    )
    return replace(table, rows=rows, sections=[""] * len(rows))


def _understand(table: Table, hints: Hints, notes: list[str]) -> tuple[Table, list[Series]]:
    table = _fitted_rows(table, notes)
    table = _renamed(table, hints.columns) if hints.columns else table
    table = with_levels(table, hints.levels) if hints.levels else table
    plain_pair = [name.lower() for name in table.header] == ["x", "y"]
    series = find_series(table) if any(table.header) and not plain_pair else []
    if not series:
        if hints.columns or (any(table.header) and len(table.header) > 2):
            raise NoRamp(f"none of its columns is named for a luminance or a colour. {SETTLE}")
        names = infer_names(table)
        units = [" ".join(units_in(name)) for name in table.header]
        table = replace(table, header=[f"{a} {b}".strip() for a, b in zip(names, units, strict=True)])
        taken = ", ".join(name or "-" for name in names[:8]) + ", ..." * (len(names) > 8)
        notes.append(
            f"No header names its columns. From their values they were taken as {taken}; --columns says "
            "otherwise."
        )
        series = find_series(table)
    if not all(one.levels for one in series):
        raise no_levels(len(table.rows))
    return table, series


def _row_channels(table: Table, labels: int | None, sheet_channel: str) -> list[str]:
    if labels is not None:
        channels, last = [], ""
        for cell in table.cells(labels):
            last = (channel_in(cell) or "grey") if cell else last
            channels.append(last)
        return channels
    named = {section: channel_in(section) for section in table.sections}
    if len(set(named.values()) - {""}) > 1:
        return [named[section] for section in table.sections]
    return [sheet_channel] * len(table.rows)


def _unit(table: Table, one: Series, hints: Hints) -> str | None:
    if one.space == "spectrum":
        name = table.header[one.light[1]]
        if hints.unit is None and re.search("[mµμu]W|cm|photon|quanta|count", name):
            raise InputError(
                f"{table.name(one.light[1])} is not in W/(sr m² nm). Convert it, or pass --unit relative"
            )
        return None if hints.unit is None else "relative" if parse_unit(hints.unit) == "relative" else "cd/m2"
    if hints.unit:
        return parse_unit(hints.unit)
    if "Y_relative" in table.header:
        return "relative"
    luminance = one.light[1 if one.space == "XYZ" else -1]
    beside = [
        cell for i, name in enumerate(table.header) if "unit" in name.lower() for cell in set(table.cells(i))
    ]
    elsewhere = units_in(" ; ".join([*table.title, *table.remarks, *beside])) & {"cd/m2", "fL"}
    return stated_unit(table.units(luminance) or elsewhere, table.name(luminance))


def _gather(found: Gathered, table: Table, one: Series, channels: list[str], hints: Hints) -> None:
    levels = np.column_stack([table.numbers(column) for column in one.levels]) * np.ones(3)
    light = np.column_stack([table.numbers(column) for column in one.light])
    main = light[:, {"Y": 0, "xyY": 2, "XYZ": 1, "spectrum": 1}[one.space]]
    # Programs write -1, -999 and the like for a patch that they did not measure.
    measured = np.isfinite(main) & ~((main <= -1) & (main == np.round(main)))
    for row in np.flatnonzero(measured & np.isnan(levels).any(axis=1))[:1]:
        raise table.error(row, "a reading has no level. Fill it in, or remove the line")
    rows = np.flatnonzero(measured & (np.isfinite(light[:, 0]) | (one.space != "spectrum")))
    found.gaps += int(np.sum(~measured & np.isfinite(levels).all(axis=1)))
    if not len(rows):
        return
    if one.space == "spectrum":
        counts = [
            i for i, name in enumerate(table.header) if meaning(name).kind == "count" and table.is_numeric(i)
        ]
        keys = [np.nan_to_num(table.numbers(i)) for i in counts if 2 * len(set(table.cells(i))) < len(rows)]
        patches = np.column_stack([levels, np.unique(channels, return_inverse=True)[1], *keys])
        first, spectra, XYZ, broken = gather_spectra(patches[rows], *light[rows].T)
        rows, xyY, found.gaps = rows[first], XYZ_to_xyY(XYZ), found.gaps + broken
        found.spectra += spectra
    elif one.space == "Y":
        xyY = np.column_stack([np.full((len(rows), 2), np.nan), light[rows]])
    else:
        xyY = XYZ_to_xyY(light[rows]) if one.space == "XYZ" else light[rows]
    unit = _unit(table, one, hints)
    found.units.add(unit)
    found.xyY.append(xyY * [1, 1, UNITS[unit or "cd/m2"][0]])
    found.levels.append(levels[rows])
    found.channels += ["rgb" if len(one.levels) == 3 else one.channel or channels[row] for row in rows]
    percent = "%" in table.units(one.levels[0]) and levels[rows].max() > 1
    found.scales.add(stated_scale(table.header[one.levels[0]]) or (Scale(0, 100) if percent else None))


def _drive(found: Gathered, xyY: Floats, hints: Hints) -> tuple[Floats, Scale]:
    levels = np.vstack(found.levels)
    stated = found.scales - {None}
    if len(stated) > 1:
        raise InputError("its level columns have different scales. Put them on one")
    scale, unsure = find_scale(levels, hints.scale, next(iter(stated), None))
    drive, channels = scale.drive(levels), found.channels
    found.warnings += unsure
    if not any(channels) and (told := channels_by_colour(drive[:, 0], xyY)):
        channels = told
        found.notes.append(
            f"Its ramps are not labelled. Their colours show them to be {', '.join(dict.fromkeys(told))}."
        )
    elif "" in channels:
        found.notes.append("Readings that name no channel were taken as grey (R = G = B).")
    return drive * np.array([DIRECTIONS.get(channel, (1, 1, 1)) for channel in channels]), scale


def _finish(found: Gathered, hints: Hints) -> Imported:
    if not found.xyY:
        raise InputError("none of its readings has a value. Check that it is the right file")
    if None in found.units and "fL" in found.units:
        raise InputError(
            "only some of its readings are marked as fL. Mark each column's unit, or pass --unit"
        )
    if "relative" in found.units and found.units - {"relative", None}:
        raise InputError("its columns are in units that cannot be compared. Convert them, or pass --unit")
    xyY = np.vstack(found.xyY)
    drive, scale = _drive(found, xyY, hints)
    # Meters give zeros for the chromaticity of what is too dark, and luminance meters for everything.
    xyY[(xyY[:, :2] == 0).all(axis=1) | np.isnan(xyY[:, :2]).any(axis=1), :2] = np.nan
    if not found.spectra and (empty := unfilled(drive, xyY[:, 2])).any():
        drive, xyY = drive[~empty], xyY[~empty]
        found.notes.append(f"{empty.sum()} reading(s) of 0 at levels that must give light were left out.")
    check_ramps(drive, xyY)
    xyY[(xyY[:, :2] <= 0).any(axis=1) | (xyY[:, :2] >= 1).any(axis=1), :2] = np.nan
    doubt = unit_doubt(drive, xyY[:, 2]) if found.units == {None} else []
    if doubt and found.spectra:
        message = f"As W/(sr m² nm) its spectra give up to {xyY[:, 2].max():.4g} cd/m², which is unlikely."
        doubt = [Finding("unit", message, "Convert them to that unit.")]
    relative = "relative" in found.units or bool(doubt)
    if found.spectra:
        unit = "Radiance was taken as W/(sr m² nm), and XYZ computed for the CIE 1931 2° observer."
    elif relative:
        unit = "Luminance is in no known unit; --unit says otherwise."
    elif None in found.units:
        unit = "It gives no unit, so luminance was taken as cd/m²; --unit says otherwise."
    else:
        unit = f"Luminance is in {' and '.join(sorted(UNITS[name or ''][1] for name in found.units))}."
    notes = [*found.notes, f"Levels were read on the scale {scale}.", unit]
    if found.gaps:
        notes.append(f"{found.gaps} reading(s) are empty or marked as not measured, and were left out.")
    readings = as_readings(drive, xyY, [] if relative else found.spectra)
    kind = "a table of spectra" if found.spectra else "a table"
    return Imported(
        kind,
        readings,
        notes=list(dict.fromkeys(notes)),
        warnings=found.warnings + doubt,
        bits=scale.bits,
        relative=relative,
    )


def _chosen(tables: dict[str, Table], hints: Hints, notes: list[str]) -> dict[str, Table]:
    """One sheet; or all of them, where each is named for a channel."""
    if not tables:
        raise NoRamp(
            "it holds no table of numbers, and is no other kind of file that Photopic reads. "
            "`photopic import --help` lists them"
        )
    likely = {name: table for name, table in tables.items() if len(table.rows) >= 4} or tables
    likely = {name: table for name, table in likely.items() if any(table.header)} or likely
    channels = Counter(map(channel_in, likely))
    if hints.pick is None and len(likely) > 1 and "" not in channels and max(channels.values()) == 1:
        return likely
    names = list(tables)
    default = names.index(next(iter(likely))) if len(likely) == 1 else None
    place, note = picked(names, hints.pick, default, "sheet")
    notes += note
    return {names[place]: tables[names[place]]}


def read_tables(sheets: list[Sheet], hints: Hints) -> Imported:
    found = Gathered()
    tables = {
        sheet.name: find_table(upright(hex_as_codes(spectra_down(sheet))), is_header) for sheet in sheets
    }
    chosen = _chosen(
        {name: table for name, table in tables.items() if table and table.rows}, hints, found.notes
    )
    for name, table in chosen.items():
        table, series = _understand(table, hints, found.notes)
        labels = (
            channel_column(table) if any(len(one.levels) == 1 and not one.channel for one in series) else None
        )
        found.notes += describe(table, series, labels)
        channels = _row_channels(table, labels, channel_in(name) if len(chosen) > 1 else "")
        for one in series:
            _gather(found, table, one, channels, hints)
        found.warnings += doubts(table, name, series, channels)
    return _finish(found, hints)
