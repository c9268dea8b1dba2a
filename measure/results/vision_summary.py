"""A record's results on contrast, room light and the tasks by eye, in words."""

import math
from typing import Any

from photopic.measure.by_eye.wording import calibration_lines, calibration_warnings, room_light_lines
from photopic.measure.record.model import Record
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.advice import smallest_contrasts
from photopic.solvers.contrast.bit_stealing import near_grey_doubt

COARSE = 0.06  # log units: with a larger standard error the check of contrast says little


def log_error(level: dict[str, Any], against: str = "predicted") -> float:
    return math.log10(level["measured"] / level[against]) if level["measured"] > 0 else -math.inf


def _resolution(record: Record, fit: Characterisation) -> list[str]:
    middle = (fit.white + float(fit.black[1])) / 2
    steps = smallest_contrasts(fit, record.bits, middle)
    listed = ", ".join(f"{name} {100 * step:.2g} %" for name, step in steps.items())
    return [
        *filter(None, [near_grey_doubt(fit)]),
        f"One step at half of white, as Michelson contrast: {listed}.",
        "Noisy-bit has no steps. `photopic advise` compares these with the threshold for your stimulus.",
    ]


def contrast_lines(check: dict[str, Any]) -> list[str]:
    lines = [
        f"Weber contrast from 0 to 2.5 log units on white ({check['background']:.4g} cd/m²), "
        f"with {100 * check['noise']:.2g} % of noise in a reading."
    ]
    for method in dict.fromkeys(level["method"] for level in check["levels"]):
        levels = [level for level in check["levels"] if level["method"] == method]
        worst = max(levels, key=lambda level: abs(log_error(level)))
        failed = sum(not level["passed"] for level in levels)
        lines.append(
            f"{method}: worst error {log_error(worst):+.3f} ± {worst['uncertainty']:.3f} log unit, at "
            f"{100 * worst['intended']:.2g} %; "
            f"{failed} of {len(levels)} levels clearly beyond {check['tolerance']:g}."
        )
    return lines


def vision_sections(record: Record, fit: Characterisation | None) -> dict[str, list[str]]:
    """Lines under their headings."""
    sections = {}
    if "by_eye" in record.results:
        sections["By eye"] = calibration_lines(record.results["by_eye"])
    if "room_light" in record.results:
        sections["Room light"] = room_light_lines(record.results["room_light"], record.relative)
    if fit:
        sections["Contrast resolution"] = _resolution(record, fit)
    if "contrast" in record.results:
        sections["Contrast, checked with the meter"] = contrast_lines(record.results["contrast"])
    return sections


def vision_warnings(record: Record) -> list[str]:
    warnings = calibration_warnings(record.results["by_eye"]) if "by_eye" in record.results else []
    if check := record.results.get("contrast"):
        failed = dict.fromkeys(level["method"] for level in check["levels"] if not level["passed"])
        if failed:
            remedy = "Calibrate again." if "noisy-bit" in failed else "Use noisy-bit."
            warnings.append(
                f"Contrasts by {' and '.join(failed)} measured more than {check['tolerance']:g} log unit "
                f"from this calibration's. {remedy}"
            )
        if (widest := max(level["uncertainty"] for level in check["levels"])) > COARSE:
            warnings.append(
                f"The readings were too noisy to prove the lowest contrasts (± {widest:.2f} log unit). "
                "Warm the display up, and use the meter's slowest setting."
            )
    return warnings
