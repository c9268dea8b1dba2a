"""The table of near-greys that lie between the display's greys."""

from photopic.formats.writers.export import Export, Written
from photopic.formats.writers.psychtoolbox import mat_bytes, matlab_text
from photopic.formats.writers.spreadsheet import csv_file
from photopic.solvers.contrast.bit_stealing import bit_stealing_table


def bit_stealing(export: Export, method: str) -> Written:
    table = bit_stealing_table(export.fit, export.record.top, method)
    if export.out.suffix.lower() != ".mat":
        rows = ([Y, *code] for Y, code in zip(table.luminance.tolist(), table.codes.tolist(), strict=True))
        return csv_file(export, ["luminance", "R", "G", "B"], rows)
    variables = {
        "bitStealingCodes": table.codes.astype(float),
        "bitStealingLuminance": table.luminance[:, None],
    }
    usage = [
        f"load({matlab_text(export.out)}, '-mat', 'bitStealingCodes', 'bitStealingLuminance');",
        "[~, row] = min(abs(bitStealingLuminance - Y));",
        "code = bitStealingCodes(row, :);  % load no gamma table",
    ]
    return Written(mat_bytes(variables, export), usage)
