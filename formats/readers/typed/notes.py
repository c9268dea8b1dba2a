"""What to tell of how a table was understood."""

import numpy as np

from photopic.formats.readers.imported import ONE_CHANNEL, UNDER_IDENTITY
from photopic.formats.readers.typed.blocks import Block
from photopic.formats.readers.typed.layout import Layout
from photopic.formats.readers.typed.levels import is_even
from photopic.formats.tables.headings import CORRECTED, words
from photopic.formats.tables.names import RGB, channel_in, meaning, words_in
from photopic.formats.tables.table import Table
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.words import inflected

SPACES = {"Y": "luminance", "xyY": "x, y, Y", "XYZ": "X, Y, Z", "spectrum": "wavelength and radiance"}


def _listed(table: Table, columns: list[int]) -> str:
    """A name that two columns have is followed by the place."""
    twice = {i: table.header[i] and table.header.count(table.header[i]) > 1 for i in columns[:2000]}
    names = [table.name(i) + f" (column {i + 1})" * bool(doubled) for i, doubled in twice.items()]
    return ", ".join(names) if len(names) <= 6 else f"{', '.join(names[:3])} and {len(set(columns)) - 3} more"


def describe(layout: Layout, blocks: list[Block]) -> list[str]:
    """`blocks` are those of this table that were taken."""
    table, roles = layout.table, dict[str, list[int]]()
    for block in blocks:
        channels = ", ".join(name or "grey" for name in dict.fromkeys(block.channels) if name != "rgb")
        role = SPACES[block.series.space] + f" of {channels}" * bool(channels)
        roles.setdefault(role, []).extend(block.series.light)
    parts = [f"Levels are in {_listed(table, [i for block in blocks for i in block.series.levels])}"]
    parts += [f"channels in {table.name(layout.labels)}"] if layout.labels is not None else []
    parts += [f"{role} in {_listed(table, columns)}" for role, columns in roles.items()]
    notes = [*layout.notes, "; ".join(parts) + "."]
    if layout.spare:
        notes.append(f"Not used as readings: {_listed(table, layout.spare)}.")
    if table.left_out:
        lines = f"{inflected(len(table.left_out), 'line')} {', '.join(map(str, table.left_out[:8]))}"
        notes.append(f"There is no reading on {lines}{' and more' * (len(table.left_out) > 8)}.")
    return notes


def _rises_as_light(values: Floats, block: Block) -> bool:
    """It follows the luminance, and is no straight function of the level, as a percentage is."""
    filled = np.isfinite(values)
    values, Y, level = values[filled], block.xyY[filled, 2], block.levels[filled].max(axis=1)
    if len(values) < 4 or not (np.ptp(values) and np.ptp(Y) and np.ptp(level)) or is_even(values):
        return False
    return bool(np.corrcoef(values, Y)[0, 1] > 0.97 and np.corrcoef(values, level)[0, 1] < 0.9999)


def _left_out_light(layout: Layout, blocks: list[Block]) -> list[Finding]:
    """Spare columns that could be readings, and that say something else than those that were used."""
    table, first, doubtful = layout.table, blocks[0], []
    used = [table.numbers(one.luminance)[first.rows] for one in layout.series]
    channels = {one.channel: Y for one, Y in zip(layout.series, used, strict=True)}
    total = np.sum([channels[name] for name in RGB], axis=0) if channels.keys() == set(RGB) else None
    for column in layout.spare:
        name = table.header[column]
        known = meaning(name).kind in ("derived", "x", "z") or words(name) == ["intensity", "in"]  # HRL's
        if known or not table.is_readable(column):
            continue
        values = table.numbers(column)[first.rows]
        if not _rises_as_light(values, first) or any(_agree(values, Y, 0.03) for Y in used):
            continue
        if total is None or not _agree(values, total, 0.4):
            doubtful.append(column)
        elif not _agree(values, total, 0.001):  # else a formula made it
            raise InputError(
                f"{table.name(column)} is near the sum of red, green and blue, so it may be the luminance of "
                "grey. Say so with --columns: name it grey if it is, or - to skip it"
            )
    rise, were = inflected(len(doubtful), "rises", "rise"), inflected(len(doubtful), "was", "were")
    message = f"{_listed(table, doubtful)} {rise} with the level as light does, and {were} not used."
    advice = "If it holds readings, name it with --columns; - skips it."
    return [Finding("unused-column", message, advice)] * bool(doubtful)


def _agree(one: Floats, other: Floats, within: float) -> bool:
    apart = np.abs(one - other)
    return bool(np.isfinite(apart).any() and np.nanmax(apart) <= within * np.nanmax(other))


def doubts(layout: Layout, blocks: list[Block], sheet: str) -> list[Finding]:
    found = _left_out_light(layout, blocks)
    said = " ".join([sheet, *blocks[0].about])
    titled = channel_in(" ".join(word for word in words_in(said) if len(word) > 1))
    if titled not in ("", "grey") and not any(any(block.channels) for block in blocks):
        message = f"Its title speaks of {titled}, but its one ramp was taken as grey."
        found.append(Finding("import", message, ONE_CHANNEL))
    if CORRECTED.intersection(words(" ".join([sheet, *blocks[0].heading]))):
        message = "These readings are named as corrected, so they may describe the display behind a table."
        found.append(Finding("video-ramp", message, UNDER_IDENTITY))
    if "out" in words(layout.table.header[blocks[0].series.levels[0]]):
        message = "This is an HRL look-up table, whose luminances are smoothed, not raw readings."
        found.append(Finding("import", message, "Import the raw readings, if they were kept."))
    return found
