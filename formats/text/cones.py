"""Cone contrasts in words and rows, for the terminal and the report alike."""

from collections.abc import Iterable

from photopic.formats.text.lines import Text, code_text, number, table
from photopic.measure.cones.contrasts import Contrasts
from photopic.measure.cones.conversion import ConeConversion
from photopic.measure.measurements.colour_search import searched_contrasts
from photopic.measure.record.model import Record
from photopic.solvers.arrays import Code
from photopic.solvers.cones.sensitivities import ConeObserver

AXES = {"cones": "L, M, S", "DKL": "Lum, L-M, S"}
SEARCHED_HEADER = ["name", "wanted", "measured", "rods, melanopsin", "code", "outcome"]


def percent_text(values: Iterable[float]) -> str:
    return " ".join(number(round(100 * value, 2) + 0.0, "+.2f") for value in values)


def others_text(found: Contrasts) -> str:
    return percent_text([found.rods, found.melanopsin])


def _on(background: Code, observer: ConeObserver) -> str:
    return f"in % on the background {code_text(background)} ({observer})"


def searched_tables(record: Record) -> dict[str, list[list[str]]]:
    """The rows under a title for each space, background and observer."""
    tables: dict[str, list[list[str]]] = {}
    for one in searched_contrasts(record):
        contrasts = percent_text(one.wanted), percent_text(one.measured.in_space(one.space))
        row = [one.name, *contrasts, others_text(one.measured), code_text(one.code), one.outcome]
        tables.setdefault(f"{AXES[one.space]} {_on(one.background, one.observer)}", []).append(row)
    return tables


def conversion_lines(found: ConeConversion, unit: str) -> Text:
    rows = [
        [name, percent_text(one.cones), percent_text(one.dkl), others_text(one)]
        for name, one in (("predicted", found.predicted), ("measured", found.measured))
        if one
    ]
    if wanted := found.wanted:
        rows.insert(0, ["wanted", *(percent_text(wanted.values) * (one == wanted.space) for one in AXES), ""])
    title = f"Contrast {_on(found.background, found.observer)}"
    yield from table(title, ["", *AXES.values(), "rods, melanopsin"], rows)
    yield f"  From {found.source}."
    if found.alpha_opic:
        listed = ", ".join(f"{name} {value:.4g}" for name, value in found.alpha_opic.items())
        yield f"  Equivalent daylight, {unit}: {listed}."
