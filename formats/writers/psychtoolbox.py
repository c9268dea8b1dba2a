"""Files for Psychtoolbox."""

import io
from pathlib import Path
from typing import Any

from scipy.io import savemat

from photopic.formats.writers.export import Export, Written


def mat_bytes(variables: dict[str, Any]) -> bytes:
    content = io.BytesIO()
    savemat(content, variables)  # type: ignore[arg-type]
    return content.getvalue()


def matlab_text(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


def ascii_only(text: str) -> str:
    """Octave counts a MAT file's text in bytes and MATLAB in characters. They agree only on ASCII."""
    return text.replace("²", "2").encode("ascii", "backslashreplace").decode()


def gamma_table(export: Export) -> Written:
    table = export.fit.gamma_table(export.size, export.axis)
    # Labs' scripts look for the table under each of these names.
    variables: dict[str, Any] = dict.fromkeys(("gammaTable", "gammatable", "gamma_table"), table)
    if "grey" in export.fit.ramps:
        variables["greyTable"] = export.fit.gamma_table(export.size, "grey")[:, :1]
    variables["photopic"] = {key: ascii_only(text) for key, text in export.provenance().items()}
    usage = [
        f"load({matlab_text(export.out)}, '-mat', 'gammaTable');",
        "Screen('LoadNormalizedGammaTable', window, gammaTable);",
    ]
    if export.size != 256:
        usage.append(
            "% Windows takes only 256 rows, and Linux only a number that divides the card's ramp size."
        )
    return Written(mat_bytes(variables), usage)
