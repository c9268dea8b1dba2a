"""The plots of a record. Each draws a series that is already small."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5.QtCore import Qt, pyqtSignal

from photopic.gui import theme
from photopic.gui.sizing import take_what_is_left
from photopic.measure.results.series import ColourSeries, DriftSeries, RampSeries, SearchSeries
from photopic.solvers.gamma.curve import Curve
from photopic.solvers.samples import AXES

# Each has a symbol of its own too, for colour-blind users.
STYLES = {
    "red": (theme.VERMILION, "o"),
    "green": (theme.GREEN, "t1"),
    "blue": (theme.SKY, "s"),
    "grey": (theme.GREY, "d"),
}
DRIVE = "Drive (0 to 1)"
SMALLEST_ERROR = 0.01  # %, where the logarithmic axis ends

pg.setConfigOptions(background=theme.BACKGROUND, foreground=theme.FAINT, antialias=True)


def dashed(colour: str) -> Any:
    return pg.mkPen(colour, style=Qt.PenStyle.DashLine)


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """Titles and labels are markup, so no text of a user's goes into them."""

    def __init__(self, title: str, bottom: str, left: str, legend: tuple[int, int] | None = None) -> None:
        super().__init__(labels={"bottom": bottom, "left": left}, enableMenu=False)
        self.setTitle(title, color=theme.TEXT)
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        take_what_is_left(self, 160, 120)
        self.showGrid(x=True, y=True, alpha=0.15)
        for side in ("bottom", "left"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(maxTickLevel=1)
        self.getAxis("left").setWidth(4 * self.fontMetrics().height())
        if legend:
            self.addLegend(offset=legend, verticalSpacing=-6, labelTextColor=theme.TEXT)
        self._note = pg.LabelItem("", color=theme.FAINT, parent=self.getViewBox())
        self._note.anchor((0.5, 0.5), (0.5, 0.35))

    def note(self, text: str) -> None:
        """What an empty plot says."""
        if text != self._note.text:
            self._note.setText(text)

    def scatter(self, colour: str, symbol: str, size: int = 6, name: str | None = None) -> pg.ScatterPlotItem:
        item = pg.ScatterPlotItem(pen=None, brush=colour, symbol=symbol, size=size, name=name)
        self.addItem(item)
        return item


class ReadingsPlot(Plot):
    """Readings against drive, any of which can be clicked."""

    picked = pyqtSignal(int)  # a reading's place in the record

    def __init__(self, title: str, left: str, legend: tuple[int, int] | None = None) -> None:
        super().__init__(title, DRIVE, left, legend)
        self.setXRange(0, 1)
        self.readings = {name: self.pickable(*STYLES[name], 6, name) for name in AXES}

    def pickable(self, colour: str, symbol: str, size: int, name: str) -> pg.ScatterPlotItem:
        item = self.scatter(colour, symbol, size, name)
        item.sigClicked.connect(self._pick)
        return item

    def _pick(self, item: pg.ScatterPlotItem, points: Sequence[pg.SpotItem], click: Any) -> None:
        """Several may lie under the pointer."""
        nearest = min(
            points, key=lambda point: (item.mapToScene(point.pos()) - click.scenePos()).manhattanLength()
        )
        if (place := int(nearest.data())) >= 0:  # a match by eye is no reading
            self.picked.emit(place)


class RampPlot(ReadingsPlot):
    def __init__(self) -> None:
        super().__init__("Ramps and fits", "", (8, 4))
        self.fits = {name: self.plot(pen=STYLES[name][0]) for name in AXES}
        self.aside = self.pickable(theme.YELLOW, "x", 9, "set aside")
        self._unit = ""

    def draw(self, ramps: dict[str, RampSeries], aside: RampSeries, *, relative: bool) -> None:
        if (unit := "of white" if relative else "cd/m²") != self._unit:
            self._unit = unit
            self.setLabel("left", f"Above black ({unit})")
        self.aside.setData(aside.ramp.drive, aside.ramp.light, data=aside.places)
        for name, one in ramps.items():
            self.readings[name].setData(one.ramp.drive, one.ramp.light, data=one.places)
            self.fits[name].setData(*((one.curve.drive[::16], one.curve.light[::16]) if one.curve else ()))


def _residuals_title(ramps: Collection[RampSeries]) -> str:
    if any((one.places < 0).any() for one in ramps):
        return "Residuals of the matches by eye"
    banded = any(one.curve and one.curve.error is not None for one in ramps)
    return "Residuals, and ± 2 standard errors" if banded else "Residuals"


class ResidualPlot(ReadingsPlot):
    def __init__(self) -> None:
        super().__init__("Residuals", "% of range")
        self._title = "Residuals"
        self.addLine(y=0, pen=theme.DISABLED)
        self.setLimits(minYRange=0.1)
        self.bands = {name: self._band(STYLES[name][0]) for name in AXES}
        self._banded: dict[str, Curve | None] = {}

    def _band(self, colour: str) -> pg.PlotCurveItem:
        shade = pg.mkColor(colour)
        shade.setAlpha(40)
        self.addItem(band := pg.PlotCurveItem(pen=None, brush=shade, fillLevel="enclosed"))
        return band

    def draw(self, ramps: dict[str, RampSeries]) -> None:
        if (title := _residuals_title(ramps.values())) != self._title:
            self._title = title
            self.setTitle(title, color=theme.TEXT)
        for name, one in ramps.items():
            if one.curve is not self._banded.get(name):
                self.bands[name].setData(*one.band)
                self._banded[name] = one.curve
            if one.curve:
                self.readings[name].setData(one.ramp.drive, one.residuals, data=one.places)
            else:
                self.readings[name].clear()
        fitted = any(one.curve and len(one.places) for one in ramps.values())
        self.note("" if fitted else "No fitted readings")


class ChromaticityPlot(Plot):
    def __init__(self) -> None:
        super().__init__("CIE 1931 chromaticity", "x", "y", (-4, 4))
        self.setAspectLocked()
        for side in ("bottom", "left"):
            self.getAxis(side).setTickDensity(1.6)
        self.locus = self.plot(pen=theme.DISABLED)
        self.gamut = self.plot(pen=theme.TEXT, name="gamut")
        self.readings = self.scatter(theme.FAINT, "o", 3, "readings")
        self.targets = self.scatter(theme.YELLOW, "+", 13, "targets")
        self.found = self.scatter(theme.PURPLE, "o", 6, "found")

    def draw(self, colours: ColourSeries) -> None:
        self.locus.setData(colours.locus)
        self.gamut.setData(*colours.gamut.T)
        self.readings.setData(*colours.readings.T)
        self.targets.setData(*colours.targets.T)
        self.found.setData(*colours.found.T)
        self.note("" if len(colours.readings) else "No colour readings")


class SearchPlot(Plot):
    """A line joins the readings of each target. The error's axis is logarithmic."""

    def __init__(self) -> None:
        super().__init__("Search convergence", "Search reading", "Error in xyY (%)")
        marks = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 1000)
        self.getAxis("left").setTicks([[(np.log10(mark), f"{mark:g}") for mark in marks]])
        self.paths = self.plot(pen=theme.PURPLE)
        self.errors = self.scatter(theme.PURPLE, "o")
        self.tolerance = self.addLine(
            y=0,
            pen=dashed(theme.YELLOW),
            label="tolerance",
            labelOpts={"position": 0.99, "color": theme.YELLOW},
        )
        self.tolerance.label.anchors = [(1, 1), (1, 1)]  # above the line's end, where few readings are
        self.tolerance.hide()

    def draw(self, searches: SearchSeries) -> None:
        height = np.log10(np.maximum(searches.error, SMALLEST_ERROR))
        limit = np.log10(searches.tolerance or 1)
        self.paths.setData(searches.number, height, connect=np.diff(searches.target, append=-1) == 0)
        self.errors.setData(searches.number, height)
        self.tolerance.setValue(limit)
        self.tolerance.setVisible(bool(len(height)))
        first, last = searches.number[[0, -1]] if len(height) else (1, 1)
        heights = height.min(initial=limit - 1), height.max(initial=limit + 0.5)
        self.setRange(xRange=(first - 0.5, max(last, first + 9) + 0.5), yRange=heights)
        self.note("" if len(height) else "No search yet" if searches.tolerance else "No targets")


class DriftPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Warm-up and drift", "Time (min)", "Change in Y (%)", (-4, 4))
        styles = {"white": (theme.GREY, "o"), "mid-grey": (theme.ORANGE, "t1")}
        self.lines = {name: self.plot(pen=colour) for name, (colour, _) in styles.items()}
        self.readings = {name: self.scatter(*style, 6, name) for name, style in styles.items()}
        options = {"position": 0.05, "color": theme.FAINT}
        self.warm = self.addLine(x=0, pen=dashed(theme.FAINT), label="warm-up ends", labelOpts=options)
        self.warm.hide()

    def draw(self, drift: DriftSeries) -> None:
        for name, points in drift.changes.items():
            self.lines[name].setData(*points.T)
            self.readings[name].setData(*points.T)
        self.warm.setValue(drift.warm or 0)
        self.warm.setVisible(drift.warm is not None)
        # A steady display should look flat, and the legend needs room above.
        minutes, changes = np.vstack(list(drift.changes.values())).T
        low, high = changes.min(initial=-0.5), changes.max(initial=0.5)
        self.setRange(xRange=(0, np.nanmax([*minutes, 1])), yRange=(low, high + 0.25 * (high - low)))
        self.note("" if len(changes) else "No reference readings")
