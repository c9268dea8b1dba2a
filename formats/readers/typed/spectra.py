"""Spectra in long form: a row for each wavelength of each patch."""

from collections import Counter

import numpy as np

from photopic.solvers.arrays import Floats, Ints
from photopic.solvers.errors import InputError
from photopic.solvers.spectra import Spectrum, matching_functions
from photopic.solvers.words import counted

NEEDED = (400, 700)  # nm


def gather_spectra(patches: Floats, nm: Floats, radiance: Floats) -> tuple[Ints, list[Spectrum], Floats, int]:
    """The first row, the spectrum and the XYZ of each whole patch, and the count of the others.

    `patches` has a row of what tells patches apart. Where that is the same, a wavelength's second row
    belongs to the second repeat.
    """
    seen: Counter[tuple[float, ...]] = Counter()
    found: dict[tuple[float, ...], list[int]] = {}
    for row, (patch, wavelength) in enumerate(zip(patches.tolist(), nm.tolist(), strict=True)):
        seen[*patch, wavelength] += 1
        found.setdefault((*patch, seen[*patch, wavelength]), []).append(row)
    length = max(map(len, found.values()))
    whole = [np.array(rows)[np.argsort(nm[rows])] for rows in found.values() if len(rows) == length]
    grid = nm[whole[0]]
    if grid[0] > NEEDED[0] or grid[-1] < NEEDED[1] or np.diff(grid).max() > 20:
        raise InputError(
            f"its spectra have {counted(length, 'wavelength')} from {grid[0]:g} to {grid[-1]:g}. "
            f"Colour needs {NEEDED[0]} to {NEEDED[1]} nm, in steps of 20 at most"
        )
    even, step = np.linspace(grid[0], grid[-1], length, retstep=True)
    values = np.array([np.interp(even, nm[rows], radiance[rows]) for rows in whole])
    spectra = [Spectrum(float(even[0]), float(step), tuple(row)) for row in values.tolist()]
    first = np.array([rows[0] for rows in whole])
    return first, spectra, values @ matching_functions(even) * step, len(found) - len(whole)
