"""What changed between records, for people and as JSON."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from photopic.cli.figures import code_text, number, print_json, print_table, xyY_text
from photopic.cli.terminal import out, print_warnings
from photopic.formats.writers.export import ORIGINS
from photopic.measure.record.model import Record
from photopic.measure.results.comparison import Change, Comparison, compare
from photopic.measure.results.setup_differences import known

Named = tuple[Path, Record]


def _about(path: Path, record: Record) -> dict[str, Any]:
    # The day of an import says nothing of the display.
    date = record.setup.get("source", {}).get("date") if record.origin == "imported" else record.created
    return {"file": str(path), "origin": record.origin, "status": record.status, "date": known(date)}


def print_comparisons_as_json(old: Named, later: list[Named]) -> None:
    found = [{"new": _about(*new), **asdict(compare(old[1], new[1]))} for new in later]
    print_json({"old": _about(*old), "comparisons": found})


def _change(name: str, change: Change, form: str) -> list[str]:
    return [name, format(change.old, form), format(change.new, form), number(change.percent, "+.1f")]


def _setting(value: object) -> str:
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


def _print_light(found: Comparison) -> None:
    levels = [_change(f"{name}, cd/m²", change, ".4g") for name, change in found.luminance.items()]
    contrast = [_change("contrast ratio", found.contrast, ".0f")] if found.contrast else []
    print_table("Luminance", ["", "old", "new", "change, %"], levels + contrast)
    print_table(
        "Departure from linear behind the old table (% of range)",
        ["", "RMS", "worst", "at input"],
        [[name, f"{c.rms:.2f}", f"{c.worst:+.2f}", f"{c.at:.2f}"] for name, c in found.curves.items()],
    )


def _print_colour(found: Comparison) -> None:
    print_table(
        "White point and primaries",
        ["", "old x, y", "new x, y", "Δu'v'"],
        [
            [name, xyY_text(s.old), xyY_text(s.new), f"{s.delta_uv:.4f}"]
            for name, s in found.chromaticity.items()
        ],
    )
    if gamut := found.gamut:
        out.print(
            f"\nΔE00 over {gamut.over}: mean {gamut.mean:.2f}, "
            f"worst {gamut.worst:.2f} at code {code_text(gamut.worst_code)}"
        )
    print_table(
        "The old record's codes",
        ["", "code", "x, y, Y then", "x, y, Y now", "ΔE00"],
        [
            [c.name, code_text(c.code), xyY_text(c.then), xyY_text(c.now), number(c.delta_E00, ".2f")]
            for c in found.codes
        ],
    )


def _print_comparison(found: Comparison) -> None:
    _print_light(found)
    _print_colour(found)
    if found.setup:
        out.print("\nSet-up", style="bold")
    for one in found.setup:
        name = f"{one.part} {one.setting}".strip()
        out.print(f"  {name}: {_setting(one.old)} -> {_setting(one.new)}")
    out.print()
    for note in found.notes:
        out.print(note)
    print_warnings(found.warnings)


def _heading(which: str, path: Path, record: Record) -> str:
    facts = [ORIGINS[record.origin], record.status, _about(path, record)["date"]]
    return f"{which}: {path} ({'; '.join(filter(None, facts))})"


def print_comparisons(old: Named, later: list[Named]) -> None:
    out.print(_heading("Old", *old), style="bold")
    verdicts: list[str] = []
    for path, record in later:
        found = compare(old[1], record)
        out.print(("\n" if verdicts else "") + _heading("New", path, record), style="bold")
        _print_comparison(found)
        verdicts.append(f"  {path}: {found.verdict}")
    out.print(f"\nVerdict, against {old[0]}", style="bold")
    out.print("\n".join(verdicts))
