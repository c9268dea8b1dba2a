"""The fields of the Set up page, each bound to a setting of the plan."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from PyQt5.QtCore import QObject, QSignalBlocker, pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit

from photopic.gui.desktop.setup.draft import Draft
from photopic.gui.desktop.widgets import choice, entry

W = TypeVar("W", QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit)


def _number_or_word(text: str) -> float | str:
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return text


def numbers_in(text: str) -> list[float | str] | None:
    """Words stay, for the plan's check to name. Commas are decimal marks only where blanks part numbers."""
    parts = re.split(r",?[\s;]+" if re.search(r"\S[\s;]+\S", text) else ",", text.strip())
    return [_number_or_word(part) for part in parts if part] or None


class Fields(QObject):
    """A field changes its setting only when it is edited, so a loaded plan keeps all that it says."""

    edited = pyqtSignal()

    def __init__(self, parent: QObject, draft: Draft) -> None:
        super().__init__(parent)
        self.draft = draft
        self._refreshers: list[Callable[[], None]] = []

    def load(self, draft: Draft) -> None:
        self.draft = draft
        self.refresh()
        self.edited.emit()

    def refresh(self) -> None:
        for refresher in self._refreshers:
            refresher()

    def set(self, key: str, value: Any) -> None:
        self.draft.set(key, value)
        self.edited.emit()

    def _bind(self, field: W, show: Callable[[], object]) -> W:
        def refresher() -> None:
            with QSignalBlocker(field):
                show()

        self._refreshers.append(refresher)
        return field

    def choice(self, key: str, options: dict[Any, str], default: Any) -> QComboBox:
        def show() -> None:
            if box.findData(value := self.draft.get(key, default)) < 0:
                box.addItem(str(value), value)
            box.setCurrentIndex(box.findData(value))

        box = choice(options)
        box.currentIndexChanged.connect(lambda: self.set(key, box.currentData()))
        return self._bind(box, show)

    def suggested(self, key: str) -> QComboBox:
        """Text, with a list to choose from."""
        box = choice({})
        box.setEditable(True)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        box.setCompleter(None)  # or COM1 would become COM10
        box.editTextChanged.connect(lambda text: self.set(key, text.strip() or None))
        return self._bind(box, lambda: box.setEditText(self.draft.get(key, "")))

    def text(self, key: str, example: str = "", *, numeric: bool = False) -> QLineEdit:
        def read(text: str) -> None:
            words = text.strip()
            self.set(key, (_number_or_word(words) if numeric else words) if words else None)

        line = entry(example)
        line.textChanged.connect(read)
        return self._bind(line, lambda: line.setText(str(self.draft.get(key, ""))))

    def numbers(self, key: str, example: str) -> QLineEdit:
        line = entry(example)
        line.textChanged.connect(lambda text: self.set(key, numbers_in(text)))
        return self._bind(line, lambda: line.setText(" ".join(map(str, self.draft.get(key) or []))))

    def words(self, key: str, example: str) -> QLineEdit:
        line = entry(example)
        line.textChanged.connect(lambda text: self.set(key, text.replace(",", " ").split() or None))
        return self._bind(line, lambda: line.setText(", ".join(self.draft.get(key) or [])))

    def number(self, key: str, box: QDoubleSpinBox, default: float, scale: float = 1.0) -> QDoubleSpinBox:
        box.valueChanged.connect(lambda value: self.set(key, value / scale))
        return self._bind(box, lambda: box.setValue(scale * self.draft.get(key, default)))

    def tick(self, key: str, words: str) -> QCheckBox:
        box = QCheckBox(words)
        box.toggled.connect(lambda ticked: self.set(key, ticked or None))
        return self._bind(box, lambda: box.setChecked(self.draft.get(key, False)))
