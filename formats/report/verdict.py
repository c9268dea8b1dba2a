"""The figures that stand under the verdict, in plain words."""

from collections.abc import Iterator
from pathlib import Path

from photopic.formats.text.advice import next_step
from photopic.formats.text.gamma import gamma_lines
from photopic.measure.measurements import contrast
from photopic.measure.measurements.linearity import channel_linearity
from photopic.measure.progress import state_of
from photopic.measure.record.model import Record
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.gamut.quality import FEWEST_MIXED, POOR, ROUGHLY_ADDITIVE


def _tables_line(record: Record) -> str:
    worst = channel_linearity(record)
    if record.origin == "by-eye":
        return "Its gamma tables rest on one person's matches. It gives no cd/m² and no colour."
    if worst is None:
        return "No meter has read the display through its gamma tables, so their linearity is a prediction."
    grey = f", and grey {record.linearity['grey'].rms:.2g} %" if "grey" in record.linearity else ""
    return f"Through its tables, the worst channel measured {worst:.2g} % of range from linear (RMS){grey}."


def _colour_line(record: Record, fit: Characterisation) -> list[str]:
    if fit.primaries is None or not fit.gamut:
        return [fit.why_no_colours] * (fit.primaries is None and record.origin != "by-eye")
    quality = fit.gamut.quality
    if quality.mixed < FEWEST_MIXED:
        return ["Too few mixed colours were measured to test its codes for colours."]
    how = "well" if quality.mean <= POOR else "only roughly"
    return [
        f"It predicts colours {how}: its mean error is {quality.mean:.2g} ΔE00, and about 1 is just visible."
    ]


def _additivity_line(fit: Characterisation) -> list[str]:
    excess = fit.gamut.quality.additivity if fit.gamut else None
    if excess is None or abs(excess) <= ROUGHLY_ADDITIVE:
        return []
    instead = " Use Photopic's codes or its 3D table for those." * (fit.primaries is not None)
    return [
        f"The channels miss adding up by as much as {abs(excess):.2g} %, so gamma tables and a matrix will "
        f"not give mixed colours.{instead}"
    ]


def verdict_lines(record: Record, fit: Characterisation | None, path: Path = Path("RUN.h5")) -> Iterator[str]:
    if (state := state_of(record)) == "running":
        yield "The run is still going."
    elif state != "complete":
        yield f"The run is {state}. {next_step(path, record)}".strip()
    if fit:
        yield " ".join(gamma_lines(record, fit))
        yield from [_tables_line(record), *_colour_line(record, fit), *_additivity_line(fit)]
    if record.searches:
        reached = sum(search.outcome == "reached" for search in record.searches)
        yield f"Targets reached: {reached} of {len(record.searches)}."
    if check := record.results.get(contrast.RESULT):
        yield f"It {'passed' if check.passed else 'failed'} a meter's check of contrast."
