"""A role for each column of a table, or the reason why it holds no ramp."""

import re
from dataclasses import replace

import numpy as np

from photopic.formats.readers.imported import MODEL, PRIMARIES, Hints, NoRamp, OtherKind
from photopic.formats.readers.typed.layout import LIGHT, SETTLE, SKIPPED, Layout, channel_column, find_series
from photopic.formats.readers.typed.levels import with_levels
from photopic.formats.readers.typed.unnamed import infer_names, no_levels
from photopic.formats.tables.cells import units_in
from photopic.formats.tables.names import RGB, channel_in, meaning
from photopic.formats.tables.table import Table
from photopic.solvers.errors import InputError


class Unlevelled(NoRamp):
    """Its header names readings, but no levels."""


def _renamed(table: Table, columns: str) -> Table:
    names = [name.strip() for name in columns.split(",")]
    for name in names:
        if name != "-" and meaning(name).kind in ("", "derived"):
            raise InputError(f"--columns has the unknown name '{name}'. {SETTLE}")
    if len(names) != len(table.header):
        raise InputError(
            f"it has {len(table.header)} columns, but --columns names {len(names)}. Write - to skip one"
        )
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
    kept = [[*cells[:raw], cells[used], *cells[raw + 1 :]] for _, cells in table.rows if cells[used]]
    notes.append(
        f"Photopic wrote it. The {len(kept)} readings that its fit used were taken, from 'Y_in_fit'."
    )
    return replace(table, rows=list(enumerate(kept, 2)), sections=[""] * len(kept))


def _refuse_summary(table: Table) -> None:
    """For a table with no levels, which no --levels would make a ramp."""
    said = [*table.header, *table.title[-1:], *(cell for _, cells in table.rows[:50] for cell in cells[:20])]
    if len(table.rows) < 20 and any(re.search(r"(?i)(?<![a-z])(gamma|exponent)\W*$", cell) for cell in said):
        raise OtherKind(MODEL)
    if not set(RGB) <= set(map(channel_in, said)):
        return
    if len(table.rows) < 6:
        raise OtherKind(PRIMARIES)
    numeric = [
        i for i, name in enumerate(table.header) if table.is_numeric(i) and meaning(name).kind in LIGHT
    ]
    green = [row for row, (_, cells) in enumerate(table.rows) if "green" in map(channel_in, cells[:20])]
    values = [table.numbers(column)[green] for column in numeric]
    if green and values and not any(np.any(one[:, None] > 10 * one) for one in values if len(one) < 2000):
        raise OtherKind(PRIMARIES)


def understand(table: Table, hints: Hints, levels: list[list[str]]) -> Layout:
    """`levels` are those of --levels, if it was given."""
    notes: list[str] = []
    table = _fitted_rows(table, notes)
    table = _renamed(table, hints.columns) if hints.columns else table
    table = with_levels(table, levels) if levels else table
    plain_pair = [name.lower() for name in table.header] == ["x", "y"]
    series = find_series(table) if any(table.header) and not plain_pair else []
    try:
        if not series:
            lights = [i for i, name in enumerate(table.header) if meaning(name).kind in ("light", "y")]
            if lights and not any(map(table.is_numeric, lights)):
                raise NoRamp("its columns for readings hold none. Check that it is the right file")
            if hints.columns or (any(table.header) and len(table.header) > 2):
                raise NoRamp(f"none of its columns is named for a luminance or a colour. {SETTLE}")
            names = infer_names(table, scaled=bool(hints.scale))
            units = [" ".join(units_in(name)) for name in table.header]
            table = replace(table, header=[f"{a} {b}".strip() for a, b in zip(names, units, strict=True)])
            taken = ", ".join(name or "-" for name in names[:8]) + ", ..." * (len(names) > 8)
            notes.append(
                f"No header names its columns. From their values they were taken as {taken}; --columns says "
                "otherwise."
            )
            series = find_series(table)
        if not series or not all(one.levels for one in series):
            raise Unlevelled(no_levels(len(table.rows)))
    except NoRamp:
        _refuse_summary(table)
        raise
    unnamed = any(len(one.levels) == 1 and not one.channel for one in series)
    return Layout(table, series, channel_column(table) if unnamed else None, notes)
