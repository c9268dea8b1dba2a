"""Cone contrasts in words and rows, for the terminal and the report alike."""

from collections.abc import Iterable

from photopic.formats.text.lines import Text, code_text, number, table
from photopic.measure.cones.contrasts import Contrasts
from photopic.measure.cones.conversion import ConeConversion
from photopic.measure.measurements.colour_search import SearchedContrast

AXES = {"cones": "L, M, S", "DKL": "Lum, L-M, S"}
SEARCHED = "Contrasts found by search, in %"
SEARCHED_HEADER = ["name", "axes", "wanted", "measured", "rods, melanopsin", "code", "background", "observer"]


def percent_text(values: Iterable[float]) -> str:
    return " ".join(number(round(100 * value, 2) + 0.0, "+.2f") for value in values)


def others_text(found: Contrasts) -> str:
    return percent_text([found.rods, found.melanopsin])


def searched_row(found: SearchedContrast) -> list[str]:
    return [
        found.name,
        AXES[found.space],
        percent_text(found.wanted),
        percent_text(found.measured.in_space(found.space)),
        others_text(found.measured),
        code_text(found.code),
        code_text(found.background),
        f"{found.observer.field_degrees:g}°, {found.observer.age:g} y",
    ]


def conversion_lines(found: ConeConversion, unit: str) -> Text:
    rows = [
        [name, percent_text(one.cones), percent_text(one.dkl), others_text(one)]
        for name, one in (("predicted", found.predicted), ("measured", found.measured))
        if one
    ]
    if wanted := found.wanted:
        rows.insert(0, ["wanted", *(percent_text(wanted.values) * (one == wanted.space) for one in AXES), ""])
    title = f"Contrast in % on the background {code_text(found.background)} ({found.observer})"
    yield from table(title, ["", *AXES.values(), "rods, melanopsin"], rows)
    yield f"  From {found.source}."
    if found.alpha_opic:
        listed = ", ".join(f"{name} {value:.4g}" for name, value in found.alpha_opic.items())
        yield f"  Equivalent daylight luminance ({unit}): {listed}."
