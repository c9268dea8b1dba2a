"""The spectra of a display's primaries, from any file that holds them."""

from itertools import zip_longest

import numpy as np

from photopic.formats.readers.imported import picked
from photopic.formats.readers.typed.spectra import gather_spectra
from photopic.formats.tables.sheets import Sheet, read_sheets
from photopic.formats.tables.table import Table, find_table
from photopic.solvers.arrays import Floats
from photopic.solvers.spectra import Spectrum

SHORTEST, LONGEST = 200, 1200  # nm that a spectroradiometer may give
FEWEST_BANDS = 16


def as_spectra(nm: Floats, columns: Floats) -> list[Spectrum]:
    """`columns` has a row for each wavelength."""
    place = np.tile(np.arange(columns.shape[1], dtype=float), len(nm))
    return gather_spectra(place[:, None], nm.repeat(columns.shape[1]), columns.ravel())[1]


def _are_wavelengths(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    if len(known) < FEWEST_BANDS or not SHORTEST <= known.min() < known.max() <= LONGEST:
        return False
    return abs(int(np.sign(np.diff(known)).sum())) == len(known) - 1


def _spectra_in(table: Table) -> list[Spectrum]:
    places = [i for i in range(len(table.header)) if table.is_numeric(i)]
    if len(places) < 4:
        return []
    values = np.column_stack([table.numbers(place) for place in places])
    for column in [i for i, one in enumerate(values.T) if _are_wavelengths(one)][:1]:
        for row, gap in np.argwhere(np.isnan(values))[:1]:
            raise table.error(row, f"{table.name(places[gap])} is missing. Fill it in, or remove the line")
        return as_spectra(values[:, column], np.delete(values, column, axis=1))
    return []


def _turned(sheet: Sheet) -> Sheet:
    long = [cells for _, cells in sheet.rows[:50] if len(cells) >= FEWEST_BANDS]
    return Sheet(list(enumerate(map(list, zip_longest(*long, fillvalue="")), 1)))


def _spectra_on(sheet: Sheet) -> list[Spectrum]:
    tables = (find_table(way, lambda _: True) for way in (sheet, _turned(sheet)))
    return next((found for table in tables if table and (found := _spectra_in(table))), [])


def tabled_spectra(content: bytes, pick: str | None) -> list[Spectrum]:
    """From wavelengths down a column or across a row, beside three spectra or more. Empty if it has none."""
    found = {sheet.name: spectra for sheet in read_sheets(content) if (spectra := _spectra_on(sheet))}
    only = 0 if len(found) == 1 else None
    return list(found.values())[picked(list(found), pick, only, "sheet")[0]] if found else []
