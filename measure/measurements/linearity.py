"""Reading the display through its new tables, to see how linear they make it."""

from collections.abc import Collection, Iterator

import numpy as np

from photopic.measure.measurements.drift import steadied
from photopic.measure.measurements.ramps import RAMP
from photopic.measure.record.model import Record, Step
from photopic.measure.results.analysis import current_fit, with_luminance
from photopic.measure.scheduler import Scheduler
from photopic.solvers.arrays import Code, Floats, Ints, as_code, rms
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.finding import Finding, listed
from photopic.solvers.gamma.linearity import Linearity, linearity, table_position
from photopic.solvers.samples import AXES, Samples, lit_axes

STEP = Step("verify")
POOR = 1.0  # RMS, % of range


def is_due(record: Record) -> bool:
    """Other people's readings are not verified."""
    return not record.linearity and record.origin in ("measured", "virtual")


def patches(table: Ints, fitted: set[Code], levels: int, seed: int, dark: Collection[str] = ()) -> list[Code]:
    """Rows of a table, for each channel and for all three, at codes new to the fit if there are any."""
    found = []
    for axis in (AXES[name] for name in lit_axes(dark)):
        rows = [as_code(row * axis) for row in table]
        fresh = np.array([i for i, code in enumerate(rows) if code not in fitted] or range(1, len(rows)))
        wanted = np.linspace(0.05, 0.95, levels) * (len(table) - 1)
        found += [rows[fresh[np.abs(fresh - row).argmin()]] for row in wanted]
    return [found[i] for i in np.random.default_rng([seed, 1]).permutation(len(found))]


def verified_readings(record: Record) -> Samples:
    """Those taken through the new table, freed of drift as the fit's are."""
    return steadied(record, with_luminance(record, record.places(STEP)))


def table_input(fit: Characterisation, axis: str, drive: Floats) -> Floats:
    """That which sends out drives (n, 3) along an axis."""
    return table_position(fit.table_curves() if axis == "grey" else fit.curves, drive)


def verified_linearity(record: Record, fit: Characterisation) -> dict[str, Linearity]:
    """For each channel, and for "grey": all three together, each through its own table."""
    samples, found = verified_readings(record), {}
    for name, axis in AXES.items():
        shown = samples.select(np.all((samples.drive > 0) == axis, axis=1))
        if len(shown) > 1:
            found[name] = linearity(table_input(fit, name, shown.drive), shown.XYZ[:, 1] - fit.black[1])
    return found


def measure(scheduler: Scheduler, levels: int, seed: int) -> None:
    record, fit, top = scheduler.record, current_fit(scheduler.record), scheduler.record.top
    fitted = {as_code(np.multiply(drive, top)) for drive in {one.drive for one in record.in_steps(RAMP)}}
    for code in patches(np.round(fit.gamma_table(top + 1) * top).astype(int), fitted, levels, seed, fit.dark):
        scheduler.measure(code, STEP)
    scheduler.check_references()
    record.linearity = verified_linearity(record, fit)


def channel_linearity(record: Record) -> float | None:
    """The worst channel's verified RMS distance from a line, in percent of its range."""
    channels = [found.rms for name, found in record.linearity.items() if name != "grey"]
    return max(channels or [found.rms for found in record.linearity.values()], default=None)


def _beyond_error(record: Record) -> dict[str, float]:
    """The ramps that measured further from linear than their noise and standard error explain."""

    def expected(name: str) -> float:
        if not (ramp := record.fit and record.fit.ramps.get(name)):
            return 0.0
        return (
            100 * float(np.hypot(ramp.residual, rms(ramp.curve.error_at(ramp.curve.drive)))) / ramp.curve.span
        )

    return {
        name: one.rms for name, one in record.linearity.items() if one.rms > max(POOR, 4 * expected(name))
    }


def findings(record: Record) -> Iterator[Finding]:
    poor = _beyond_error(record)
    if channels := [f"{name} measured {error:.2g} %" for name, error in poor.items() if name != "grey"]:
        message = f"Through the tables, {listed(channels)} of its range from linear (RMS)."
        advice = "Mend any other fault, or measure more levels. If it has drifted, warm it up for longer."
        yield Finding("nonlinear", message, advice, "failed")
    elif poor and not (record.fit and record.fit.grey_finding()):  # that says it already
        message = (
            f"Through the per-channel tables, grey measured {poor['grey']:.2g} % of its range from linear "
            "(RMS): the channels do not add up."
        )
        yield Finding("nonlinear", message, "For grey stimuli, export with --axis grey.")
    if record.status == "complete" and record.origin != "by-eye" and record.fit and not record.linearity:
        message = "It is not verified: no meter has read the display through its tables."
        yield Finding(
            "unverified", message, "`photopic check` tests them, and `photopic run` makes verified ones."
        )
