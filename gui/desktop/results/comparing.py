"""Comparing a record's fits with each other, and the record with an older one."""

from functools import partial
from pathlib import Path

from PyQt5.QtWidgets import QSizePolicy, QTableWidget, QTableWidgetItem

from photopic.gui import theme
from photopic.gui.background import Background
from photopic.gui.desktop import widgets
from photopic.gui.desktop.results.plots import ResultPlots
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import button, column, row
from photopic.measure.record.model import Record
from photopic.measure.record.store import open_record
from photopic.measure.results.analysis import current_fit
from photopic.service.records.viewing import compare_records
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.gamma.curve import Curve
from photopic.solvers.samples import AXES

METHODS = {None: "The record's own", "gog": "GOG", "gogo": "GOGO", "spline": "Spline"}
FITS_HINT = (
    "Each figure is the RMS residual, in % of the range. Choose a row to see that fit in the plots. "
    "Under Export, any of them can make the table."
)
OLDER_HINT = (
    "Dashed lines are the older record: its curves above, and below how far they lie from this one's."
)


def _all_fits(record: Record) -> list[Characterisation]:
    return [current_fit(record, method, gamut=False) for method in METHODS]


class FitsTab(Tab):
    def __init__(self, shared: SharedState, plots: ResultPlots) -> None:
        super().__init__(shared)
        self._plots, self._background = plots, Background(self)
        self._fits: list[Characterisation] = []
        self._fitted: object = None
        self.table = QTableWidget(len(METHODS), len(AXES))
        self.table.setHorizontalHeaderLabels(AXES)
        self.table.setVerticalHeaderLabels(METHODS.values())
        widgets.as_list(self.table, "Fits")
        self.table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.table.setFixedHeight((len(METHODS) + 1) * (2 * self.fontMetrics().height() + 3))
        self.table.itemSelectionChanged.connect(self._chosen)
        self.setLayout(column(theme.label(FITS_HINT, "hint"), self.table, self.console, stretch=self.console))

    def changed(self, record: Record) -> None:
        super().changed(record)
        if self.isVisible():
            self._fit()

    def showEvent(self, event: object) -> None:
        self._fit()
        self._chosen()

    def hideEvent(self, event: object) -> None:
        """Elsewhere, nothing would say that the plots show another fit."""
        self._plots.use_fit(None)

    def _fit(self) -> None:
        def done(fits: list[Characterisation] | str) -> None:
            if state == self._fitted:
                self.console.say(trouble=fits if isinstance(fits, str) else "")
                self._list([] if isinstance(fits, str) else fits)

        record = self.record
        state = self.path, record.created, record.status, len(record.marks), record.fit is None
        if state != self._fitted:
            self._fitted = state
            self._list([])
            self.console.say("Fitting…")
            self._background.run(lambda: _all_fits(record), done, done)

    def _list(self, fits: list[Characterisation]) -> None:
        self._fits = fits
        self.table.clearContents()
        for line, fit in enumerate(fits):
            for name, ramp in fit.ramps.items():
                figure = QTableWidgetItem(f"{100 * ramp.residual / ramp.curve.span:.3f}")
                self.table.setItem(line, list(AXES).index(name), figure)
        self.table.selectRow(0)
        self._chosen()

    def _chosen(self) -> None:
        fit = self._fits[max(self.table.currentRow(), 0)] if self._fits else None
        self._plots.use_fit(fit if self.isVisible() else None)
        lines = [
            f"{name}: {ramp.method}, {ramp.reason}"
            + "".join(f"\n  {key} {value:.4g}" for key, value in ramp.parameters.items())
            for name, ramp in (fit.ramps.items() if fit else ())
        ]
        self.console.write(lines)


def _older_curves(path: Path, record: Record) -> tuple[dict[str, Curve], bool]:
    """And whether they are scaled to this record's, as they must be if either is in relative luminance."""
    older = open_record(path)
    curves = {name: ramp.curve for name, ramp in current_fit(older, gamut=False).ramps.items()}
    if not (older.relative or record.relative):
        return curves, False
    own = current_fit(record, gamut=False).ramps
    shared = curves.keys() & own.keys()
    return {
        name: Curve(curves[name].light * own[name].curve.span / curves[name].span) for name in shared
    }, True


class OlderTab(Tab):
    def __init__(self, shared: SharedState, plots: ResultPlots) -> None:
        super().__init__(shared, "What changed between the two records appears here.")
        self._plots, self._background = plots, Background(self)
        self._older: Path | None = None
        self.choose, self.remove = (
            button("Overlay an o&lder record…", self._choose),
            button("Remove", self._remove),
        )
        self.hint = theme.label(OLDER_HINT, "hint")
        self.setLayout(
            column(row(self.choose, self.remove, None), self.hint, self.console, stretch=self.console)
        )

    def opened(self, path: Path, record: Record) -> None:
        super().opened(path, record)
        self._remove()

    def _remove(self) -> None:
        self._older = None
        self._plots.overlay({})
        self.console.reset()
        self.hint.setText(OLDER_HINT)
        self.remove.setEnabled(False)

    def _choose(self) -> None:
        def overlay(found: tuple[dict[str, Curve], bool]) -> None:
            if older and older is self._older:
                self._plots.overlay(found[0])
                self.hint.setText(
                    OLDER_HINT + " One is in relative luminance, so they are scaled." * found[1]
                )
                self.console.run(partial(compare_records, older, [self.path]), "Comparing…")

        record = self.record
        if older := widgets.file_to_open(self, "Overlay an older record", self.path, widgets.RECORDS):
            self._remove()
            self._older = older
            self.remove.setEnabled(True)
            self.console.say("Reading…")
            self._background.run(lambda: _older_curves(older, record), overlay, self.console.complain)
