"""Layouts that are rewritten as a plainer one before the table is looked for."""

import re
from dataclasses import replace

from photopic.formats.readers.typed.layout import LIGHT
from photopic.formats.tables.cells import HEX
from photopic.formats.tables.names import meaning
from photopic.formats.tables.sheets import MOST_ROWS, Row, Sheet, padded
from photopic.solvers.errors import InputError

BAND = re.compile(r"(?i)(?:nm|wl|spec|[ewx])?[ _]?([3-8]\d\d(?:\.\d+)?) ?(?:nm)?")
FEWEST_BANDS = 16


def _bands(cells: list[str]) -> dict[int, str]:
    """The places of a header's wavelengths, if they rise through the visible range."""
    found = {i: match[1] for i, cell in enumerate(cells) if (match := BAND.fullmatch(cell))}
    nm = list(map(float, found.values()))
    named = [meaning(cell).kind for i, cell in enumerate(cells) if i not in found][:30]
    rising = len(nm) >= FEWEST_BANDS and nm == sorted(set(nm)) and 340 <= nm[0] <= 420 and nm[-1] >= 680
    # Levels that run across a table pass through these numbers too, but start below them.
    others = [cell for i, cell in enumerate(cells) if i not in found]
    return found if rising and any(named) and not any(cell[:1].isdigit() for cell in others) else {}


def _spectral_header(sheet: Sheet) -> tuple[int, dict[int, str]]:
    """Its place among the rows, and its wavelengths."""
    return next(
        ((i, found) for i, (_, cells) in enumerate(sheet.rows[:50]) if (found := _bands(cells))), (0, {})
    )


def spectra_alone(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """Without the columns of luminance or colour that stand beside spectra. And the names of those."""
    place, bands = _spectral_header(sheet)
    header = sheet.rows[place][1] if bands else []
    lights = {i: name for i, name in enumerate(header) if i not in bands and meaning(name).kind in LIGHT}
    if not lights:
        return sheet, []
    rows = [(n, [one for i, one in enumerate(cells) if i not in lights]) for n, cells in sheet.rows[place:]]
    return replace(sheet, rows=sheet.rows[:place] + rows), list(lights.values())


def spectra_down(sheet: Sheet) -> Sheet:
    """A column for each wavelength becomes a row for each. Where the file gives XYZ too, those are used."""
    place, bands = _spectral_header(sheet)
    if not bands:
        return sheet
    (line, header), *body = sheet.rows[place:]

    def rest(cells: list[str]) -> list[str]:
        return [cell for i, cell in enumerate(padded(cells, len(header))) if i not in bands]

    rows: list[Row]
    if any(meaning(name).kind in LIGHT for name in rest(header)):
        rows = [(line, rest(cells)) for line, cells in sheet.rows[place:]]
    elif len(body) * len(bands) > MOST_ROWS:
        raise InputError(f"its spectra hold more than the limit of {MOST_ROWS:,} values. Average its repeats")
    else:
        rows = [(line, [*rest(header), "nm", "power"])] + [
            (line, [*rest(cells), nm, cells[i]])
            for line, cells in body
            for i, nm in bands.items()
            if i < len(cells)
        ]
    return replace(sheet, rows=sheet.rows[:place] + rows)


def hex_as_codes(sheet: Sheet) -> Sheet:
    """#ff8000 becomes [255, 128, 0], unless the table has other columns of levels."""
    top = [cell for _, cells in sheet.rows[:20] for cell in cells[:20]]
    if not any(map(HEX.fullmatch, top)) or any(meaning(cell).kind == "channel" for cell in top):
        return sheet
    rows = [
        (line, [str(list(bytes.fromhex(cell[1:]))) if HEX.fullmatch(cell) else cell for cell in cells])
        for line, cells in sheet.rows
    ]
    return replace(sheet, rows=rows)
