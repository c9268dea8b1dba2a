"""Format 1 kept warnings as text alone. Their words tell which findings they were."""

import re
from collections.abc import Iterable
from dataclasses import replace

from photopic.solvers.finding import Finding

KINDS = {
    "clipped": "ramp is clipped",
    "s-shaped": "ramp is S-shaped",
    "noisy": "ramp is noisy",
    "not-monotonic": "ramp is not monotonic",
    "outliers": "ramp has .* stray|^The repeats of|^Black reads",
    "few-levels": "ramp has only",
    "table-changed": "video ramp (was )?changed|changed the video ramp",
    "video-ramp": "video ramp",
    "sleep": "^Sleep",
    "warm-up": "^The display was still drifting",
    "settling": "^The display had not settled",
    "room-light": "^A light went off",
    "rig-changed": "when this record was added to",
    "other-meter": "^Later readings are by another meter",
    "virtual": "VIRTUAL display",
    "unit": "^It gives no unit|^The unit of its|^As W/",
    "import": "",
}
NOTES = ("s-shaped", "sleep", "room-light")


def from_format_1(warning: str) -> Finding:
    """Where it has several sentences, the last is the advice."""
    kind = next(kind for kind, words in KINDS.items() if re.search(words, warning))
    parts = re.fullmatch(r"(?s)(.*\.) ([A-Z-].*)", warning)
    usual = "Use the table, not an exponent." if kind == "s-shaped" else "Allow for that, or measure again."
    message, advice = parts.groups() if parts else (warning, usual)
    return Finding(kind, message, advice, "note" if kind in NOTES else "care")


def ramp_faults(warnings: Iterable[str]) -> list[Finding]:
    """Each ramp had its own copy. Those of one cause become one finding."""
    found: dict[tuple[str, str], Finding] = {}
    for one in map(from_format_1, warnings):
        first = found.get((one.kind, one.advice))
        found[one.kind, one.advice] = replace(one, message=f"{first.message} {one.message}") if first else one
    return list(found.values())
