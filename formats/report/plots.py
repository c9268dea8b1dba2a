"""The report's plots. They hold no text of a user's, and need no window system."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY
from photopic.solvers.gamut.coverage import STANDARDS
from photopic.solvers.spectra import matching_functions

# The markers tell the channels apart in print, and for readers who confuse red and green.
LOOKS = {
    "red": ("#c4352b", "o"),
    "green": ("#1d8a4a", "s"),
    "blue": ("#2b5cc4", "^"),
    "grey": ("#555555", "D"),
}
OTHER_LOOKS = [("#222222", "o"), ("#b8741a", "s"), ("#2b5cc4", "^"), ("#1d8a4a", "D"), ("#c4352b", "v")]
MOST_POINTS = 600  # of one series
STYLE: dict[str, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "svg.fonttype": "none",
    "svg.hashsalt": "photopic",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),  # a power of ten above the axis is easily missed
}

Points = dict[str, tuple[Floats, Floats]]  # x and y, by the name in the legend


@contextmanager
def _canvas(content: io.BytesIO, size: tuple[float, float]) -> Iterator[Figure]:
    with style.context(["default", STYLE]):
        yield (figure := Figure(figsize=size))
        figure.savefig(content, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))


@contextmanager
def _figure(content: io.BytesIO, panels: int, size: tuple[float, float] = (8.0, 2.9)) -> Iterator[list[Axes]]:
    with _canvas(content, size) as figure:
        figure.subplots_adjust(left=0.9 / size[0], right=0.985, bottom=0.48 / size[1], top=0.97, wspace=0.32)
        yield [figure.add_subplot(1, panels, place + 1) for place in range(panels)]


def _draw(axes: Axes, series: Points, *, joined: bool = False, marked: bool = True) -> None:
    for place, (name, (x, y)) in enumerate(series.items()):
        colour, marker = LOOKS.get(name, OTHER_LOOKS[place % len(OTHER_LOOKS)])
        every = -(-len(x) // MOST_POINTS) or 1
        shown = np.arange(len(x)) % every == 0
        shown[np.argsort(-np.abs(y - np.median(y)))[:20]] = True  # thinning must not hide the worst
        look = {"color": colour, "marker": marker if marked else "", "linestyle": "-" if joined else ""}
        axes.plot(x[shown], y[shown], label=name if marked else None, **look)  # type: ignore[arg-type]


def _label(axes: Axes, x: str, y: str, *, legend: bool = True, zero: bool = False) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if zero:
        axes.axhline(0, color="#bbbbbb", linewidth=0.8, zorder=0)
    if legend:
        axes.legend(handletextpad=0.3, labelspacing=0.2)


def curves_plot(
    curves: Points, readings: Points, residuals: Points, errors: Points, unit: str, point: str = "reading"
) -> bytes:
    """`errors` are standard ones, in the units of the residuals. `point` is what a reading is called."""
    with _figure(content := io.BytesIO(), 2 if residuals else 1) as (left, *right):
        _draw(left, curves, joined=True, marked=False)
        _draw(left, {name: readings.get(name, (x[-1:], y[-1:])) for name, (x, y) in curves.items()})
        _label(left, "drive level", f"luminance ({unit})")
        for axes in right:
            for name, (drive, error) in errors.items():
                axes.fill_between(drive, -2 * error, 2 * error, color=LOOKS[name][0], alpha=0.13, linewidth=0)
            _draw(axes, residuals)
            _label(axes, "drive level", f"{point} − fit (% of range)", legend=False, zero=True)
    return content.getvalue()


def panels_plot(*panels: tuple[Points, str, str]) -> bytes:
    """Each panel is its series, and the labels of its two axes."""
    with _figure(content := io.BytesIO(), len(panels), (8.0, 2.5)) as all_axes:
        for axes, (series, x, y) in zip(all_axes, panels, strict=True):
            _draw(axes, series, joined=True)
            _label(axes, x, y, legend=False, zero=True)
            if len(series) > 1:  # above the plot, since these lines may run anywhere in it
                axes.figure.subplots_adjust(top=0.9)
                axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=len(series), borderaxespad=0)
    return content.getvalue()


def grid_plot(panels: dict[str, tuple[Points, str, str]]) -> bytes:
    """Panels by their titles, three to a row."""
    rows = -(-len(panels) // 3)
    with _canvas(content := io.BytesIO(), (10.0, 2.4 * rows)) as figure:
        figure.set_layout_engine("constrained")
        for place, (title, (series, x, y)) in enumerate(panels.items()):
            axes = figure.add_subplot(rows, 3, place + 1, title=title)
            _draw(axes, series, joined=True)
            _label(axes, x, y, zero=True)
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, -1), max(high, 1))  # so that noise does not look like an effect
    return content.getvalue()


def gamut_plot(primaries: Floats, white: Floats, reached: Floats, missed: Floats) -> bytes:
    """All are rows of x, y."""
    locus = XYZ_to_xyY(matching_functions(np.arange(400.0, 701.0, 2.0)))[:, :2]
    with _figure(content := io.BytesIO(), 1, (5.2, 3.9)) as (axes,):
        outlines = (
            (locus, "#bbbbbb", "-", None),
            (STANDARDS["sRGB"], "#888888", "--", "sRGB"),
            (primaries, "#111111", "-", "this display"),
        )
        for corners, colour, dashes, name in outlines:
            axes.plot(*np.vstack([corners, corners[:1]]).T, color=colour, linestyle=dashes, label=name)
        axes.plot(*white, "+", color="#111111", markersize=8, label="white")
        for points, marker, colour, name in (
            (reached, "o", "#2b5cc4", "target reached"),
            (missed, "x", "#c4352b", "target missed"),
        ):
            if len(points):
                axes.plot(*points.T, marker, color=colour, markersize=4, label=name)
        axes.set(aspect="equal", xlim=(0, 0.9), ylim=(0, 0.86))
        _label(axes, "CIE 1931 x", "CIE 1931 y")
    return content.getvalue()
