"""Lays a small plot out for the page's SVG.

Matplotlib would not do here: the page is made in a thread of the run, and Matplotlib's settings belong to the
whole process, which may be a user's script. It also takes a second to load.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from photopic.solvers.arrays import Floats

# The frame, in the units of the template's viewBox. They are about a phone's pixels.
LEFT, RIGHT, TOP, BOTTOM = 44, 322, 8, 168
MOST_STEPS = 5  # of an axis, before its ends are rounded outwards


@dataclass(frozen=True)
class Trace:
    name: str  # in the legend, unless it is empty
    look: str  # red, green, blue, grey or orange. Each has a marker of its own.
    x: ArrayLike
    y: ArrayLike
    joined: bool = False
    marked: bool = True


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    traces: list[Trace]
    x_reach: tuple[float, ...] = ()  # values that the axis takes in, whatever the points
    y_reach: tuple[float, ...] = ()
    counted: bool = False  # x is a whole number


@dataclass(frozen=True)
class Drawing:
    plot: Plot
    x_ticks: list[tuple[int, str]]  # each a place and its label
    y_ticks: list[tuple[int, str]]
    traces: list[tuple[Trace, str]]  # each with its SVG points


def ticks(low: float, high: float, least_step: float = 0.0) -> Floats:
    """Round numbers that take in a range.

    >>> ticks(0.2, 187).tolist(), ticks(-0.5, 0.7).tolist(), ticks(1, 2, least_step=1).tolist()
    ([0.0, 50.0, 100.0, 150.0, 200.0], [-0.5, 0.0, 0.5, 1.0], [1.0, 2.0])
    """
    high = high if high > low else low + (abs(low) or 1)
    rough = max((high - low) / MOST_STEPS, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * (1 - 1e-9))
    return step * np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1.0)


def _places(values: Floats, axis: Floats, ends: tuple[int, int]) -> list[int]:
    return list(map(round, np.interp(values, axis[[0, -1]], ends)))


def _labelled(axis: Floats, ends: tuple[int, int]) -> list[tuple[int, str]]:
    labels = (f"{value:zg}".replace("-", "−") for value in axis)
    return list(zip(_places(axis, axis, ends), labels, strict=True))


def draw(plot: Plot) -> Drawing | None:
    """Nothing, if no reading has a place in it yet."""
    every = ((one, np.column_stack([one.x, one.y]).astype(float)) for one in plot.traces)
    finite = ((one, points[np.isfinite(points).all(axis=1)]) for one, points in every)
    shown = [(one, points) for one, points in finite if len(points)]
    if not any(one.marked for one, _ in shown):
        return None
    x, y = np.vstack([points for _, points in shown]).T
    x, y = np.append(x, plot.x_reach), np.append(y, plot.y_reach)
    across, up = ticks(x.min(), x.max(), float(plot.counted)), ticks(y.min(), y.max())

    def svg(points: Floats) -> str:
        columns, rows = _places(points[:, 0], across, (LEFT, RIGHT)), _places(points[:, 1], up, (BOTTOM, TOP))
        places = list(dict.fromkeys(map("{},{}".format, columns, rows)))
        return " ".join(places * 2 if len(places) == 1 else places)  # a line of one point is not drawn

    traces = [(one, svg(points)) for one, points in shown]
    return Drawing(plot, _labelled(across, (LEFT, RIGHT)), _labelled(up, (BOTTOM, TOP)), traces)
