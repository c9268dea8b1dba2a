"""What changed between two records."""

import json

from photopic.formats.text.lines import Text, code_text, number, section, table, warning_lines, xyY_text
from photopic.measure.results.comparison import Change, Comparison


def _change(name: str, change: Change, form: str) -> list[str]:
    return [name, format(change.old, form), format(change.new, form), number(change.percent, "+z.1f")]


def _setting(value: object) -> str:
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


def comparison_lines(found: Comparison) -> Text:
    levels = [_change(f"{name}, cd/m²", change, ".4g") for name, change in found.luminance.items()]
    ratio = [_change("contrast ratio", found.contrast, ".0f")] if found.contrast else []
    yield from table("Luminance", ["", "old", "new", "change, %"], levels + ratio)
    rows = [[name, f"{c.rms:.2f}", f"{c.worst:+z.2f}", f"{c.at:.2f}"] for name, c in found.curves.items()]
    title = "Departure from linear behind the old table (% of range)"
    yield from table(title, ["", "RMS", "worst", "at input"], rows)
    rows = [
        [name, xyY_text(s.old), xyY_text(s.new), f"{s.delta_uv:.4f}"]
        for name, s in found.chromaticity.items()
    ]
    yield from table("White point and primaries", ["", "old x, y", "new x, y", "Δu'v'"], rows)
    if gamut := found.gamut:
        worst = f"worst {gamut.worst:.2f} at code {code_text(gamut.worst_code)}"
        yield from ["", f"ΔE00 over {gamut.over}: mean {gamut.mean:.2f}, {worst}"]
    rows = [
        [c.name, code_text(c.code), xyY_text(c.then), xyY_text(c.now), number(c.delta_E00, ".2f")]
        for c in found.codes
    ]
    yield from table("The old record's codes", ["", "code", "x, y, Y then", "x, y, Y now", "ΔE00"], rows)
    rows = [
        [name, *(f"{one.outcome}, {one.figure_text}" if one else "not done" for one in (both.old, both.new))]
        for name, both in found.tests.items()
    ]
    yield from table("Display tests", ["", "old", "new"], rows)
    changes = (
        f"{one.part} {one.setting}".strip() + f": {_setting(one.old)} -> {_setting(one.new)}"
        for one in found.setup
    )
    yield from section("Set-up", changes)
    yield from ["", *found.notes, *warning_lines(found.warnings)]
