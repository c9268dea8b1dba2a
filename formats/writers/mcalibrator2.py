"""A folder of tables as Mcalibrator2 leaves it."""

import numpy as np

from photopic.formats.writers.export import Export, Written, number_rows, text_bytes
from photopic.formats.writers.psychtoolbox import matlab_text
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.samples import CHANNELS

OPTIONAL_FILES = ("red.lut", "green.lut", "blue.lut", "gray.lut", "phosphors.txt", "flare.txt")


def lut_files(export: Export) -> Written:
    fit, table = export.fit, export.table()
    columns = dict(zip(CHANNELS, export.plain_table("channels").T, strict=True)) if fit.has_channels else {}
    if "grey" in fit.ramps:
        columns["gray"] = export.plain_table("grey")[:, 0]
    files = {
        f"{name}.lut": [f"{place:4d} {drive:.8f}" for place, drive in enumerate(column, 1)]
        for name, column in columns.items()
    }
    files["rgb_gamma.lut"] = number_rows(table)
    if fit.primaries is not None:  # Mcalibrator2 leaves the flare in its phosphors
        files["phosphors.txt"] = number_rows(XYZ_to_xyY(fit.primaries + fit.black).T)
        files["flare.txt"] = number_rows(np.nan_to_num(XYZ_to_xyY(fit.black))[:, None])
    files["photopic.txt"] = export.comments("")  # the others have no room for it
    usage = [
        f"gammaTable = load({matlab_text(export.out / 'rgb_gamma.lut')}, '-ascii');",
        "Screen('LoadNormalizedGammaTable', window, gammaTable);",
    ]
    return Written({name: text_bytes(lines) for name, lines in files.items()}, usage)
