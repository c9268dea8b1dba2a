"""The Display tests page: the meter's own tests, patterns to judge by eye, and uniformity."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QColor
from PyQt5.QtWidgets import QCheckBox, QHeaderView, QPushButton, QTableWidget, QTableWidgetItem, QWidget

from photopic.drivers.screens.window import WINDOW_BITS
from photopic.gui import theme
from photopic.gui.desktop import widgets
from photopic.gui.desktop.console import Console
from photopic.gui.desktop.obstacles import window_obstacles
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.unattended_tests import UnattendedTests
from photopic.gui.desktop.widgets import button, column, group, row
from photopic.gui.live.follower import Snapshot
from photopic.gui.live.view import Feed
from photopic.gui.sizing import Paragraph, scrolling, take_what_is_left
from photopic.measure.measurements import uniformity
from photopic.measure.measurements.uniformity import Uniformity, parse_grid
from photopic.service.flags import Flags
from photopic.service.records.patterns import show_pattern
from photopic.service.records.uniformity import measure_uniformity
from photopic.solvers.errors import InputError

PATTERNS = {
    "gratings": (
        "&Gratings",
        "From afar, does each match the grey below it? If not, the table is off or detail is lost.",
    ),
    "flicker": ("Colour &flicker", "Does the whole of each bar change at once, with no tearing or lag?"),
    "ghosting": ("G&hosting", "Does a moving block leave a trail?"),
}
WARNING = (
    "Flicker, stripes and moving patterns can bring on seizures or migraine. Each test warns again before it "
    "begins. Esc ends it."
)
GRIDS = {grid: grid.replace("x", " × ") + " positions" for grid in ("3x3", "5x3", "5x5", "9x5")}
GUIDE = "A cross shows each position in turn: aim the meter at it, and press Enter."
NO_RECORD = "The meter's results go into a finished record. Open one under Results first."
FULL_TINT = 15.0  # % from the centre


def _tint(percent: float) -> QColor:
    """Blue is darker than the centre, and orange lighter."""
    colour = QColor(theme.SKY if percent < 0 else theme.ORANGE)
    colour.setAlphaF(0.45 * min(abs(percent) / FULL_TINT, 1))
    return colour


class UniformityMap(QTableWidget):
    """The screen's positions, as they lie on it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Uniformity")
        take_what_is_left(self, 160, 100)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        for heads in (self.horizontalHeader(), self.verticalHeader()):
            assert heads is not None
            heads.hide()
            heads.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def draw(self, result: Uniformity | None, level: str) -> None:
        columns, rows = result.grid if result else (0, 0)
        self.setColumnCount(columns)
        self.setRowCount(rows)
        found = result.levels[level] if result else None
        for place, (Y, shift) in enumerate(
            zip(found.luminance, found.delta_uv, strict=True) if found else ()
        ):
            cell = QTableWidgetItem(f"{Y:+z.1f} %" + ("" if shift is None else f"\n{shift:.4f}"))
            cell.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            cell.setBackground(_tint(Y))
            self.setItem(*divmod(place, columns), cell)


class DisplayTestsPage(QWidget):
    def __init__(self, shared: SharedState, results: Feed) -> None:
        """`results` follows the record that is open on the Results page."""
        super().__init__()
        self._shared, self._results = shared, results
        self.unattended = UnattendedTests(shared)
        self.about = Paragraph(most_lines=2)
        metered = widgets.side_by_side(self.unattended, self._uniformity())
        area = scrolling(widgets.panel(column(self.about, metered, self._patterns(), stretch=metered)))
        self.setLayout(column(area))
        results.changed.connect(self._refresh)

    def _patterns(self) -> QWidget:
        self.monitor = widgets.choice(widgets.screen_options())
        self.monitor.setAccessibleName("Screen")
        self.monitor.setMinimumContentsLength(20)
        self.through = QCheckBox("Through the record's table")
        self.through.setChecked(True)
        self.pattern_console = Console()
        self.buttons: dict[str, QPushButton] = {}
        offers = []
        for kind, (name, purpose) in PATTERNS.items():
            self.buttons[kind] = button(f"{name}…", partial(self._show_pattern, kind))
            offers.append(row(self.buttons[kind], words := theme.label(purpose, "hint"), stretch=words))
        warning = theme.label(WARNING, "trouble")
        head = row(theme.label("Screen", wrap=False), self.monitor, self.through, warning, stretch=warning)
        head.setSpacing(12)
        layout = column(head, widgets.side_by_side(*offers), self.pattern_console)
        return group("Patterns, to judge by eye", layout)

    def _uniformity(self) -> QWidget:
        self.legend = Paragraph(role="hint")
        self.grid, self.measure = widgets.choice(GRIDS), button("&Measure", self._measure, "main")
        self.level, self.map = widgets.choice({"white": "White", "mid-grey": "Mid-grey"}), UniformityMap()
        self.level.setAccessibleName("Level shown")
        self.grid.setAccessibleName("Grid")
        self.level.currentIndexChanged.connect(self._refresh)
        self.console = Console()
        head = row(self.grid, self.measure, None, self.level)
        self.grid.setMinimumContentsLength(14)
        layout = column(
            theme.label(GUIDE, "hint"), head, self.map, self.legend, self.console, stretch=self.map
        )
        return group("Uniformity, with a meter", layout)

    def _open_record(self) -> tuple[Path, Snapshot] | None:
        path, latest = self._results.path, self._results.latest
        return (path, latest) if path and latest and latest.record.fit else None

    def showEvent(self, event: object) -> None:
        widgets.offer(self.monitor, widgets.screen_options())
        self.monitor.setCurrentIndex(max(self.monitor.findData(self._shared.chosen_screen), 0))
        self._refresh()

    def _refresh(self) -> None:
        opened = self._open_record()
        name = opened[0].name if opened else ""
        self.unattended.show_record((opened[0], opened[1].record) if opened else None)
        result = opened[1].record.results.get(uniformity.RESULT) if opened else None
        self.about.setText(f"The meter's results go into {name}." if opened else NO_RECORD)
        for part in (self.grid, self.measure):
            part.setEnabled(bool(opened))
        self.through.setEnabled(opened is not None and opened[1].record.bits in WINDOW_BITS)
        self.level.setEnabled(bool(result))
        self.map.draw(result, self.level.currentData())
        virtual = "Virtual display. " * bool(opened and opened[1].record.origin == "virtual")
        against = "Luminance against the centre, and under it the shift in colour (Δu'v')."
        self.legend.setText(f"{virtual}{against}" if result else "Not measured yet.")

    def _show_pattern(self, kind: str) -> None:
        opened, screen = self._open_record(), self.monitor.currentData()
        table = opened[0] if opened and self.through.isEnabled() and self.through.isChecked() else None
        with self.pattern_console.guard():
            bits = opened[1].record.bits if opened and table else 8
            for obstacle in window_obstacles(screen, bits, widgets.screen_depths()):
                fix = "Leave the record's table out." if obstacle.field == "bits" else obstacle.fix
                raise InputError(f"{obstacle.cause} {fix}")
            task = self._shared.start_on_rig(partial(show_pattern, kind, table, Flags(screen=screen)), screen)
            self.pattern_console.follow(task, "The pattern is up, with its keys at its foot. Esc ends it.")

    def _measure(self) -> None:
        if opened := self._open_record():
            work = partial(measure_uniformity, opened[0], parse_grid(self.grid.currentData()))
            with self.console.guard():
                self.console.follow(self._shared.measure_for(opened[1].record, work), "Measuring…")
