"""3D tables: from RGB values that add as light does, to the drive levels that show them."""

from dataclasses import dataclass

import numpy as np

from photopic.formats.writers.export import Export
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

MOST_NODES = 129
NOTABLE = 0.02  # of white


@dataclass(frozen=True)
class ColourTable:
    drive: Floats  # (red, green, blue, channel)
    matrix: Floats  # the input asks for XYZ = black + matrix @ shares
    black: Floats
    warnings: list[Finding]


def nodes_a_side(export: Export, default: int) -> int:
    if not 2 <= export.rows(default) <= MOST_NODES:
        raise InputError(f"A 3D table has 2 to {MOST_NODES} nodes a side, not {export.size}. Change --size.")
    return export.rows(default)


def colour_table(export: Export, inputs: Floats) -> ColourTable:
    """`inputs` are the nodes along each side, on 0..1.

    The input's primaries are the display's own, in the amounts that add up to its white. Where white is
    brighter than they can make, all three are scaled down alike.
    """
    fit = export.fit
    black, *full = fit.predict(np.vstack([np.zeros(3), np.eye(3), np.ones(3)]))
    primaries = (np.array(full[:3]) - black).T
    amounts = np.linalg.solve(primaries, full[3] - black)
    matrix = primaries * amounts / max(amounts.max(), 1)
    shares = np.stack(np.meshgrid(*[export.shares(inputs)] * 3, indexing="ij"), axis=-1)
    wanted = black + shares @ matrix.T
    drive, _ = fit.solve(wanted)
    miss = np.abs(fit.predict(drive) - wanted).max(axis=-1) / full[3][1]
    message = (
        f"The display cannot show {100 * np.mean(miss > NOTABLE):.2g} % of this table's colours, and misses "
        f"them by up to {100 * miss.max():.2g} % of white."
    )
    warning = Finding("export", message, "Keep stimuli away from the edges of the RGB cube.")
    return ColourTable(np.clip(drive, 0, 1), matrix, black, [warning] if miss.max() > NOTABLE else [])
