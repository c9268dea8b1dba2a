"""The live plots of a record."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg

from photopic.measure.record.model import Record
from photopic.solvers.arrays import Floats
from photopic.solvers.colorimetry import XYZ_to_xyY, colour_science
from photopic.solvers.gamma.curve import Curve, Ramp
from photopic.solvers.samples import AXES, Samples

BACKGROUND, TEXT = "#101214", "#b8bcc0"
# Okabe and Ito's colours, each with a symbol of its own, for colour-blind users.
STYLES = {
    "red": ("#d55e00", "o"),
    "green": ("#009e73", "t1"),
    "blue": ("#56b4e9", "s"),
    "grey": ("#c8c8c8", "d"),
}
TARGET, FOUND = "#f0e442", "#cc79a7"
MOST_POINTS = 1000  # in one scatter: more would slow the redraw and show nothing new


@dataclass(frozen=True)
class RampView:
    ramp: Ramp
    curve: Curve | None


def _thinned(points: Floats) -> Floats:
    return points[:: len(points) // MOST_POINTS + 1]


def _scatter(
    plot: pg.PlotItem, colour: str, symbol: str, size: int = 6, name: str | None = None
) -> pg.ScatterPlotItem:
    item = pg.ScatterPlotItem(pen=None, brush=colour, symbol=symbol, size=size, name=name)
    plot.addItem(item)
    return item


def _plot(layout: pg.GraphicsLayout, title: str, bottom: str, left: str, **place: int) -> pg.PlotItem:
    plot = layout.addPlot(title=title, labels={"bottom": bottom, "left": left}, **place)
    plot.showGrid(x=True, y=True, alpha=0.12)
    for side in ("bottom", "left"):
        plot.getAxis(side).enableAutoSIPrefix(False)
    return plot


class RampPlots:
    """Readings and fits, and below them the residuals."""

    def __init__(self, layout: pg.GraphicsLayout) -> None:
        ramps = _plot(
            layout, "Ramps and fits", "Drive (0 to 1)", "Luminance above black (cd/m²)", row=0, col=0
        )
        residuals = _plot(layout, "Residuals", "Drive (0 to 1)", "Reading − fit (% of range)", row=1, col=0)
        ramps.addLegend(offset=(10, 10))
        ramps.setXRange(0, 1)
        residuals.setXLink(ramps)
        residuals.addLine(y=0, pen="#555")
        self.readings = {name: _scatter(ramps, *STYLES[name], name=name) for name in AXES}
        self.fits = {name: ramps.plot(pen=STYLES[name][0]) for name in AXES}
        self.residuals = {name: _scatter(residuals, *STYLES[name]) for name in AXES}

    def show(self, views: dict[str, RampView]) -> None:
        for name, view in views.items():
            drive, light = _thinned(view.ramp.drive), _thinned(view.ramp.light)
            self.readings[name].setData(drive, light)
            if curve := view.curve:
                self.fits[name].setData(curve.drive[::16], curve.light[::16])
                self.residuals[name].setData(drive, 100 * (light - curve(drive)) / curve.span)


class ChromaticityPlot:
    def __init__(self, layout: pg.GraphicsLayout) -> None:
        plot = _plot(layout, "CIE 1931 chromaticity", "x", "y", row=0, col=1, rowspan=2)
        plot.setAspectLocked()
        plot.addLegend(offset=(-10, 10))
        observer = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
        locus = XYZ_to_xyY(observer.values[20:341:2])  # 380 to 700 nm
        plot.plot(np.vstack([locus, locus[:1]])[:, :2], pen="#777")
        self.gamut = plot.plot(pen=TEXT, name="gamut")
        self.readings = _scatter(plot, "#70767c", "o", 4, "readings")
        self.targets = _scatter(plot, TARGET, "+", 14, "targets")
        self.found = _scatter(plot, FOUND, "o", 6, "found")

    def show(self, record: Record, samples: Samples) -> None:
        def chromaticities(xyY: object) -> Floats:
            points = np.reshape(np.asarray(xyY, dtype=float), (-1, 3))[:, :2]
            return points[np.isfinite(points).all(axis=1)]

        self.readings.setData(pos=chromaticities(XYZ_to_xyY(_thinned(samples.XYZ))))
        waiting = record.targets[len(record.searches) :]
        wanted = [found.target for found in record.searches] + [
            one.values for one in waiting if one.space == "xyY"
        ]
        self.targets.setData(pos=chromaticities(wanted))
        self.found.setData(pos=chromaticities([search.measured for search in record.searches]))
        if record.fit and record.fit.primaries is not None:
            self.gamut.setData(chromaticities(XYZ_to_xyY(record.fit.primaries[[0, 1, 2, 0]])))
