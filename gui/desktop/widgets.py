"""The small parts of which the pages are made."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QDesktopServices, QFontDatabase, QGuiApplication
from PyQt5.QtWidgets import (
    QComboBox,
    QDialog,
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
    QTableView,
    QTextEdit,
    QVBoxLayout,
    QWidget,
)

from photopic.gui import theme
from photopic.gui.live.placing import centre_on
from photopic.gui.sizing import LEAST_WINDOW, Paragraph, scrolling, take_what_is_left
from photopic.solvers.cones.sensitivities import AGES, FIELDS

Part = QWidget | QLayout | None  # None is room that stretches
Box = TypeVar("Box", QPlainTextEdit, QTextEdit)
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


def text_box(box: Box, name: str, *, editable: bool = False) -> Box:
    box.setAccessibleName(name)
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPointSize(9)
    box.setFont(font)
    box.setReadOnly(not editable)
    box.setTabChangesFocus(True)
    take_what_is_left(box, 160, 60)
    return box


def as_list(table: QTableView, name: str) -> None:
    """One whole row is chosen at a time, nothing is edited, and Tab goes on to the next field."""
    table.setAccessibleName(name)
    take_what_is_left(table, 160, 90)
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
        self._warnings: dict[QWidget, Paragraph] = {}
        for place, (field, name) in enumerate(self._names.items()):
            field.setAccessibleName(name.text())
            self.addWidget(name, 2 * place, 0)
            self.addWidget(field, 2 * place, 1)

    def warn(self, field: QWidget, words: str) -> None:
        """Under the field. No words take the warning away."""
        if words and field not in self._warnings:
            self._warnings[field] = Paragraph(role="trouble", most_lines=3)
            self.addWidget(self._warnings[field], 2 * list(self._names).index(field) + 1, 1)
        if field in self._warnings:
            self._warnings[field].say(words)

    def enable(self, field: QWidget, enabled: bool) -> None:
        for part in (field, self._names[field]):
            part.setEnabled(enabled)

    def reveal(self, field: QWidget, shown: bool) -> None:
        for part in (field, self._names[field]):
            part.setVisible(shown)


def centred(words: Paragraph) -> QWidget:
    """What an empty page says."""
    layout = column(None, words, None)
    made = panel(layout)
    layout.setContentsMargins(60, 0, 60, 0)
    return made


def lay_out_dialog(dialog: QDialog, body: QLayout, buttons: QLayout, columns: int, lines: int) -> None:
    """Its size is in letters, as far as the screen has room. The buttons are always in sight."""
    area, font, parent = scrolling(panel(body)), dialog.fontMetrics(), dialog.parentWidget()
    dialog.setLayout(column(area, buttons, stretch=area))
    dialog.setMinimumSize(*LEAST_WINDOW)
    if parent and (screen := parent.screen()):
        centre_on(dialog, screen, columns * font.horizontalAdvance("n"), lines * font.lineSpacing())


def screen_depths() -> list[int]:
    return [screen.depth() for screen in QGuiApplication.screens()]


def screen_options() -> dict[int, str]:
    return {
        i: f"{i}: {screen.model() or screen.name() or 'screen'}, "
        f"{screen.size().width() * screen.devicePixelRatio():.0f} × "
        f"{screen.size().height() * screen.devicePixelRatio():.0f}"
        for i, screen in enumerate(QGuiApplication.screens())
    }


def time_to_leave() -> QDoubleSpinBox:
    box = number(0, 86400, 0, "Leave in ", " s")
    box.setToolTip("The time to leave the room, after the meter is aimed.")
    return box


def open_in_browser(page: Path) -> bool:
    return QDesktopServices.openUrl(QUrl.fromLocalFile(str(page.absolute())))


def file_to_open(parent: QWidget, title: str, near: Path | None, kinds: str = "") -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(near.parent) if near else "", kinds)
    return Path(name) if name else None


def file_to_write(parent: QWidget, title: str, proposed: Path, kinds: str = "") -> Path | None:
    name, _ = QFileDialog.getSaveFileName(parent, title, str(proposed), kinds)
    return Path(name) if name else None
