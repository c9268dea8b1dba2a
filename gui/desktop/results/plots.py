"""A record's ramps and residuals, with another fit, an older record or one reading picked out."""

from dataclasses import replace

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QWidget

from photopic.gui import theme
from photopic.gui.desktop.widgets import column
from photopic.gui.live.follower import Snapshot
from photopic.gui.live.plots import STYLES, RampPlot, ResidualPlot, dashed
from photopic.gui.live.series import RampSeries
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.gamma.curve import Curve
from photopic.solvers.samples import AXES


class ResultPlots(QWidget):
    picked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.ramps, self.residuals = RampPlot(), ResidualPlot()
        self.residuals.setXLink(self.ramps)
        self.older = {name: self.ramps.plot(pen=dashed(STYLES[name][0])) for name in AXES}
        self.changes = {name: self.residuals.plot(pen=dashed(STYLES[name][0])) for name in AXES}
        self.rings = [plot.scatter(theme.TEXT, "o", 18) for plot in (self.ramps, self.residuals)]
        for ring, plot in zip(self.rings, (self.ramps, self.residuals), strict=True):
            ring.setBrush(None)
            ring.setPen(theme.YELLOW, width=2)
            ring.setZValue(-1)  # so that it takes no clicks
            plot.picked.connect(self.picked)
        layout = column(self.ramps, self.residuals)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._snapshot: Snapshot | None = None
        self._fit: Characterisation | None = None
        self._older: dict[str, Curve] = {}
        self._place = -1

    def draw(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._redraw()

    def use_fit(self, fit: Characterisation | None) -> None:
        """None is the record's own."""
        self._fit = fit
        self._redraw()

    def overlay(self, curves: dict[str, Curve]) -> None:
        self._older = curves
        self._redraw()

    def point_out(self, place: int) -> None:
        self._place = place
        self._redraw()

    def _redraw(self) -> None:
        if not self._snapshot:
            return
        ramps = dict(self._snapshot.ramps)
        for name, found in self._fit.ramps.items() if self._fit else ():
            ramps[name] = replace(ramps[name], curve=found.curve)
        self.ramps.draw(ramps, self._snapshot.aside, self._snapshot.record)
        self.residuals.draw(ramps)
        self._draw_older(ramps)
        self._draw_rings([*ramps.values(), self._snapshot.aside])

    def _draw_older(self, ramps: dict[str, RampSeries]) -> None:
        for name, series in ramps.items():
            self.older[name].setData([], [])
            self.changes[name].setData([], [])
            if (old := self._older.get(name)) and (new := series.curve):
                drive = new.drive[::32]
                self.older[name].setData(drive, old(drive))
                self.changes[name].setData(drive, 100 * (old(drive) - new(drive)) / new.span)
                self.residuals.note("")

    def _draw_rings(self, all_series: list[RampSeries]) -> None:
        for ring in self.rings:
            ring.clear()
        for series in all_series:
            here = series.places == self._place
            self.rings[0].addPoints(series.ramp.drive[here], series.ramp.light[here])
            if series.curve:
                self.rings[1].addPoints(series.ramp.drive[here], series.residuals[here])
