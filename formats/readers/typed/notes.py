"""What to tell of how a table was understood."""

from collections import Counter

from photopic.formats.readers.imported import ONE_CHANNEL
from photopic.formats.readers.typed.layout import Series
from photopic.formats.tables.names import channel_in, meaning, words_in
from photopic.formats.tables.table import Table
from photopic.solvers.finding import Finding

SKIPPED = "skipped SD"  # the name of a column that --columns skips: it reads as derived, so nothing uses it


def describe(table: Table, series: list[Series], labels: int | None) -> list[str]:
    def listed(columns: list[int]) -> str:
        names = [table.name(column) for column in dict.fromkeys(columns)]
        return ", ".join(names) if len(names) <= 6 else f"{', '.join(names[:3])} and {len(names) - 3} more"

    levels = [column for one in series for column in one.levels]
    light = [column for one in series for column in one.light]
    spaces = {"Y": "luminance", "xyY": "x, y, Y", "XYZ": "X, Y, Z", "spectrum": "wavelength and radiance"}
    what = " and ".join(dict.fromkeys(spaces[one.space] for one in series))
    notes = [f"Levels are in {listed(levels)}; {what} in {listed(light)}."]
    used = {*levels, *light, labels}
    rest = [
        i for i, name in enumerate(table.header) if i not in used and name != SKIPPED and any(table.cells(i))
    ]
    if rest:
        notes.append(f"Not used: {listed(rest)}.")
    if table.left_out:
        notes.append(f"Line(s) {', '.join(map(str, table.left_out[:8]))} hold no readings.")
    return notes


def _pooled(table: Table, series: list[Series], channels: list[str]) -> list[Finding]:
    """Sets of rows that repeat the same patches under different labels may be different displays."""
    used = {column for one in series for column in (*one.levels, *one.light)}
    patches = list(zip(channels, *map(table.cells, series[0].levels), strict=True))
    spare = [
        i for i, name in enumerate(table.header) if i not in used and meaning(name).kind in ("", "label")
    ]
    labellings = {"its headings": table.sections} | {table.name(i): table.cells(i) for i in spare}
    for what, labels in labellings.items():
        sets = Counter(labels)
        repeated = len(set(zip(labels, patches, strict=True))) > 1.5 * len(set(patches))
        if 1 < len(sets) <= 10 and min(sets.values()) >= 4 and repeated:
            shown = ", ".join(f"'{label[:30]}'" for label in sets)
            message = f"Rows that differ in {what} ({shown}) were pooled as repeats."
            advice = "If they are of different displays or settings, import each by itself."
            return [Finding("import", message, advice)]
    return []


def doubts(table: Table, sheet: str, series: list[Series], channels: list[str]) -> list[Finding]:
    """Warnings. `channels` has each row's, or "" where only the columns' names can tell."""
    found = _pooled(table, series, channels)
    titled = channel_in(" ".join(word for word in words_in(" ".join([sheet, *table.title])) if len(word) > 1))
    named = any(channels) or any(one.channel or len(one.levels) > 1 for one in series)
    if titled not in ("", "grey") and not named:
        message = f"Its title speaks of {titled}, but its one ramp was taken as grey."
        found.append(Finding("import", message, ONE_CHANNEL))
    if "out" in [word.lower() for word in words_in(table.header[series[0].levels[0]])]:
        message = "This is an HRL look-up table, whose luminances are smoothed, not raw readings."
        found.append(Finding("import", message, "Import the raw readings, if they were kept."))
    return found
