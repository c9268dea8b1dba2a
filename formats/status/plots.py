"""The plots so far. They show readings and stored results, and fit nothing."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from photopic.formats.report.section import unit_of
from photopic.formats.status.drawing import Plot, Trace
from photopic.measure.display_tests import result, suite
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.model import Record
from photopic.measure.results.series import Columns, drift_series, thinned
from photopic.solvers.samples import AXES

LOOKS = ("grey", "orange", "blue", "green", "red")  # of series that have no colour of their own
LARGEST_ERROR = 10  # %, so that a colour out of gamut does not flatten the others
CURVE = np.linspace(0, 1, 33)


def _ramps(record: Record, columns: Columns) -> Plot:
    traces, fitted = [], columns.places(*FITTED_STEPS)
    for name in AXES:
        if record.fit and (ramp := record.fit.ramps.get(name)):
            light = ramp.curve(CURVE) + record.fit.black[1]
            traces.append(Trace("", name, CURVE, light, joined=True, marked=False))
        places = columns.along(name, fitted)
        places = places[thinned(len(places))]
        traces.append(Trace(name, name, columns.drive[places].max(axis=1), columns.xyY[places, 2]))
    title = "Ramps and fits" if record.fit else "Ramps"
    return Plot(title, "drive level", f"luminance ({unit_of(record)})", traces, (0, 1), (0,))


def _drift(record: Record, columns: Columns) -> Plot:
    changes = zip(drift_series(columns, record.top).changes.items(), LOOKS, strict=False)
    traces = [Trace(name, look, points[:, 0], points[:, 1], joined=True) for (name, points), look in changes]
    return Plot("Warm-up and drift", "minutes", "change in luminance (%)", traces, (0, 1), (-0.5, 0.5))


def _searches(record: Record) -> Plot:
    errors = np.minimum([one.error for one in record.searches], LARGEST_ERROR)
    reached, traces = np.array([one.outcome == "reached" for one in record.searches], dtype=bool), []
    for name, look, wanted in (("reached", "blue", reached), ("missed", "red", ~reached)):
        places = np.flatnonzero(wanted)[thinned(int(wanted.sum()))]
        traces.append(Trace(name, look, places + 1, errors[places]))
    label = f"error in x, y and Y (%, cut off at {LARGEST_ERROR})"
    title = f"Colours: {len(record.searches)} of {len(record.targets)} searched"
    return Plot(title, "target", label, traces, (1, len(record.targets)), (0, 1), True)


def _display_tests(record: Record) -> Iterator[Plot]:
    for name, found in result.of(record).items():
        looks = zip(found.series, cycle(LOOKS))
        traces = [Trace(one.name, look, one.x, one.y, joined=True) for one, look in looks]
        test = suite.TESTS[name]
        yield Plot(test.question, *test.axes, traces, y_reach=(-1, 1))  # so that noise looks like none


def _hold(record: Record) -> Plot:
    """This one test can last hours, so its readings are shown before it has a result."""
    held = [] if "hold" in result.of(record) else record.in_steps(suite.STEPS["hold"])
    shown = [held[place] for place in thinned(len(held))]
    trace = Trace(
        "", "grey", [(one.time - held[0].time) / 60 for one in shown], [one.luminance for one in shown]
    )
    return Plot("The still picture so far", "minutes", "luminance (cd/m²)", [trace], (0, 1), (0,))


def _readings(columns: Columns) -> Plot:
    places = thinned(len(columns.time))
    trace = Trace("", "grey", places + 1, columns.xyY[places, 2])
    return Plot("Readings", "reading", "luminance (cd/m²)", [trace], y_reach=(0,), counted=True)


def plots(record: Record, columns: Columns) -> list[Plot]:
    """`columns` are kept from one page to the next."""
    columns.update(record)
    if record.scripted:
        return [_readings(columns)]
    usual = [_ramps(record, columns), _drift(record, columns), _searches(record)]
    return [*usual, *_display_tests(record), _hold(record)]
