"""The small parts of which the pages are made."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QFontDatabase, QGuiApplication
from PyQt5.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QHeaderView,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from photopic.gui import theme
from photopic.solvers.cones.sensitivities import AGES, FIELDS

Part = QWidget | QLayout | None  # None is room that stretches
LEFT = Qt.Alignment(Qt.AlignmentFlag.AlignLeft) | Qt.AlignmentFlag.AlignVCenter
RECORDS = "Photopic records (*.h5);;All files (*)"


def button(text: str, action: Callable[[], None], role: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setProperty("role", role)
    made.setAutoDefault(True)  # so that Enter presses it, as Space does
    made.clicked.connect(lambda: action())
    return made


def offer(box: QComboBox, options: Mapping[Any, str]) -> None:
    """Options are values with their words. What was chosen stays so, if it is still there."""
    chosen = box.currentData()
    box.clear()
    for value, words in options.items():
        box.addItem(words, value)
    box.setCurrentIndex(max(box.findData(chosen), 0))


def choice(options: Mapping[Any, str]) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    box.setMaxVisibleItems(24)
    offer(box, options)
    return box


def entry(example: str = "") -> QLineEdit:
    made = QLineEdit()
    made.setPlaceholderText(example)
    return made


def number(low: float, high: float, decimals: int = 0, prefix: str = "", unit: str = "") -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setDecimals(decimals)
    box.setRange(low, high)
    box.setPrefix(prefix)
    box.setSuffix(unit)
    box.setAccessibleName(prefix.strip())
    return box


def observer_boxes() -> tuple[QDoubleSpinBox, QDoubleSpinBox]:
    return number(*FIELDS, 1, "Field  ", "°"), number(*AGES, 0, "Age  ")


def text_box(name: str, *, editable: bool = False) -> QPlainTextEdit:
    box = QPlainTextEdit()
    box.setAccessibleName(name)
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPointSize(9)
    box.setFont(font)
    box.setReadOnly(not editable)
    box.setTabChangesFocus(True)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)  # it takes what room is left
    box.setMinimumHeight(60)
    return box


def as_list(table: QTableView, name: str) -> None:
    """One whole row is chosen at a time, nothing is edited, and Tab goes on to the next field."""
    table.setAccessibleName(name)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.setAlternatingRowColors(True)
    table.setShowGrid(False)
    table.setWordWrap(False)
    if (heads := table.horizontalHeader()) is not None:
        heads.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        heads.setDefaultAlignment(LEFT)
        heads.setHighlightSections(False)


def _fill(layout: QHBoxLayout | QVBoxLayout, parts: tuple[Part, ...], stretch: Part) -> None:
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part, int(part is stretch))
        else:
            layout.addLayout(part, int(part is stretch))


def row(*parts: Part, stretch: Part = None) -> QHBoxLayout:
    _fill(layout := QHBoxLayout(), parts, stretch)
    return layout


def column(*parts: Part, stretch: Part = None) -> QVBoxLayout:
    _fill(layout := QVBoxLayout(), parts, stretch)
    return layout


def side_by_side(*parts: QWidget | QLayout) -> QHBoxLayout:
    """In equal widths."""
    layout = row(*parts)
    layout.setSpacing(10)
    for place in range(len(parts)):
        layout.setStretch(place, 1)
    return layout


def panel(layout: QLayout) -> QWidget:
    """A layout that can be hidden or disabled as one."""
    layout.setContentsMargins(0, 0, 0, 0)
    (made := QWidget()).setLayout(layout)
    return made


def group(title: str, layout: QLayout) -> QGroupBox:
    (made := QGroupBox(title)).setLayout(layout)
    return made


class Form(QGridLayout):
    """Fields with their names. In a QFormLayout, a hidden row would leave a gap."""

    def __init__(self, rows: Mapping[str, QWidget]) -> None:
        super().__init__()
        self.setColumnMinimumWidth(0, 100)
        self.setColumnStretch(1, 1)
        self._names = {field: theme.label(words, wrap=False) for words, field in rows.items()}
        for place, (field, name) in enumerate(self._names.items()):
            field.setAccessibleName(name.text())
            self.addWidget(name, place, 0)
            self.addWidget(field, place, 1)

    def enable(self, field: QWidget, enabled: bool) -> None:
        for part in (field, self._names[field]):
            part.setEnabled(enabled)

    def reveal(self, field: QWidget, shown: bool) -> None:
        for part in (field, self._names[field]):
            part.setVisible(shown)


def scrolling(page: QWidget) -> QScrollArea:
    """For a screen that is too small for the page."""
    area = QScrollArea()
    area.setWidget(page)
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def screen_options() -> dict[int, str]:
    return {
        i: f"{i}: {screen.model() or screen.name() or 'screen'}, "
        f"{screen.size().width() * screen.devicePixelRatio():.0f} × "
        f"{screen.size().height() * screen.devicePixelRatio():.0f}"
        for i, screen in enumerate(QGuiApplication.screens())
    }


def file_to_open(parent: QWidget, title: str, near: Path | None, kinds: str = "") -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(near.parent) if near else "", kinds)
    return Path(name) if name else None


def file_to_write(parent: QWidget, title: str, proposed: Path, kinds: str = "") -> Path | None:
    name, _ = QFileDialog.getSaveFileName(parent, title, str(proposed), kinds)
    return Path(name) if name else None
