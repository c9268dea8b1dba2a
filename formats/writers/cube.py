"""Look-up tables in the .cube format."""

import numpy as np

from photopic.formats.writers.colour_table import colour_table, nodes_a_side
from photopic.formats.writers.export import Export, Written, number_rows, one_line, text_bytes
from photopic.solvers.arrays import Floats
from photopic.solvers.finding import Finding


def _written(
    export: Export, keyword: str, rows: Floats, comments: list[str], warnings: list[Finding]
) -> Written:
    lines = [*export.comments("# "), *comments, f'TITLE "{one_line(export.source.name)}"', keyword]
    usage = ["import colour", f"drive = colour.read_LUT({str(export.out)!r}).apply(rgb)"]
    # The format allows 250 characters a line.
    return Written(text_bytes([line[:250] for line in lines] + number_rows(rows, "{:.6f}")), usage, warnings)


def cube_3d(export: Export) -> Written:
    """Its nodes run from 0 to 1, and red changes fastest."""
    count = nodes_a_side(export, 65)
    table = colour_table(export, np.linspace(0, 1, count))
    corners = number_rows(np.vstack([table.black, table.matrix.T]), "{:.6g}")
    names = ("black", "red above black", "green above black", "blue above black")
    comments = [f"# XYZ of {name}: {row}" for name, row in zip(names, corners, strict=True)]
    rows = table.drive.transpose(2, 1, 0, 3).reshape(-1, 3)
    return _written(export, f"LUT_3D_SIZE {count}", rows, comments, table.warnings)


def cube_1d(export: Export) -> Written:
    table = export.table(export.rows(4096))
    return _written(export, f"LUT_1D_SIZE {len(table)}", table, [], [])
