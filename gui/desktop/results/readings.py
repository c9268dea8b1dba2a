"""Every reading of a record, to inspect and to set aside."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt5.QtGui import QColor
from PyQt5.QtWidgets import QTableView

from photopic.formats.text.lines import code_text, number
from photopic.gui import theme
from photopic.gui.desktop import widgets
from photopic.gui.desktop.results.plots import ResultPlots
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import button, column, row
from photopic.gui.live.follower import clock_time
from photopic.gui.sizing import Paragraph
from photopic.measure.record.model import Record
from photopic.service.records.excluding import exclude

HINT = (
    "Click a point in a plot, or a row here. An excluded reading stays in the record, and no result uses it."
)


class ReadingsModel(QAbstractTableModel):
    """It makes only the cells that are in sight, so a record of any length shows at once."""

    def __init__(self) -> None:
        super().__init__()
        self._record, self._count = Record("", ""), 0
        self.aside: dict[int, str] = {}

    def reset(self, record: Record) -> None:
        self.beginResetModel()
        self._record, self._count = record, 0
        self.endResetModel()

    def grow(self, record: Record) -> None:
        if (count := len(record.readings)) < self._count:
            self.reset(record)
        self._record, self.aside = record, record.set_aside
        if count > self._count:
            self.beginInsertRows(QModelIndex(), self._count, count - 1)
            self._count = count
            self.endInsertRows()
        self.dataChanged.emit(self.index(0, 0), self.index(count - 1, self.columnCount() - 1))

    def _heads(self) -> list[str]:
        unit = "of white" if self._record.relative else "cd/m²"
        return ["Number", "Step", "Code", "x", "y", f"Y ({unit})", "State"]

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return self._count

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self._heads())

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        shown = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._heads()[section] if shown else None

    def data(self, index: QModelIndex, role: int = 0) -> str | QColor | None:
        place = index.row()
        if role == Qt.ItemDataRole.ForegroundRole and place in self.aside:
            return QColor(theme.YELLOW)
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        one = self._record.readings[place]
        code = code_text(one.code(self._record.top))
        xyY = map(number, one.xyY, (".4f", ".4f", ".5g"))
        state = "set aside" if place in self.aside else one.quality.value
        return (str(place), str(one.step), code, *xyY, state)[index.column()]


class ReadingsTab(Tab):
    def __init__(self, shared: SharedState, plots: ResultPlots) -> None:
        super().__init__(shared, "What an exclusion changes appears here.")
        self._plots, self.model, self.table = plots, ReadingsModel(), QTableView()
        self.table.setModel(self.model)
        widgets.as_list(self.table, "Readings")
        if (numbers := self.table.verticalHeader()) is not None:
            numbers.setDefaultSectionSize(self.fontMetrics().height() + 8)
            numbers.hide()  # they would count from 1, and a record counts from 0
        if selection := self.table.selectionModel():
            selection.currentRowChanged.connect(self._inspect)
        self.detail, self.reason = Paragraph(HINT, "hint", 2), widgets.entry("Why (optional)")
        self.reason.setAccessibleName("Why")
        self.exclude = button("E&xclude", self._exclude)
        layout = column(self.table, self.detail, row(self.exclude, self.reason), self.console)
        layout.setStretch(0, 2)
        layout.setStretch(3, 1)
        self.setLayout(layout)

    def opened(self, path: Path, record: Record) -> None:
        super().opened(path, record)
        self.model.reset(record)

    def changed(self, record: Record) -> None:
        super().changed(record)
        self.model.grow(record)
        self._inspect()

    def showEvent(self, event: object) -> None:
        self._inspect()

    def hideEvent(self, event: object) -> None:
        self._plots.point_out(-1)

    def _inspect(self) -> None:
        place = self.table.currentIndex().row()
        why = self.model.aside.get(place)
        self._plots.point_out(place if self.isVisible() else -1)
        self.exclude.setText("Bring &back" if why else "E&xclude")
        self.exclude.setEnabled(place >= 0 and not self.console.busy and self.record.status != "running")
        self.reason.setEnabled(place >= 0 and not why)
        if place < 0:
            self.detail.setText(HINT)
            return
        one = self.record.readings[place]
        reply = repr(one.reply.strip()[:80])[1:]
        parts = [
            f"Reading {place}",
            clock_time(one.time),
            f"the meter said {reply}" if one.reply else "",
            f"set aside: {why}" if why else "",
        ]
        self.detail.setText("  ·  ".join(filter(None, parts)))

    def _exclude(self) -> None:
        place, reason = self.table.currentIndex().row(), self.reason.text().strip()
        undo = place in self.model.aside
        work = partial(exclude, self.path, [place], None if undo else reason, undo=undo)
        self.console.run(work, "Fitting again…").ended.connect(self._inspect)
        self.reason.clear()
        self._inspect()
