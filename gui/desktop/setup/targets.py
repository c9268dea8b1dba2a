"""The colours that a run should find: pasted, or in a file."""

from pathlib import Path

from PyQt5.QtCore import QSignalBlocker
from PyQt5.QtWidgets import QGroupBox, QPlainTextEdit

from photopic.formats.targets import read_targets
from photopic.gui.background import Background
from photopic.gui.desktop import widgets
from photopic.gui.desktop.setup.fields import Fields
from photopic.gui.desktop.widgets import Form, button, column, row
from photopic.solvers.search import plugins
from photopic.solvers.search.methods import METHODS

EXAMPLE = (
    "Paste a table with a header, such as:\n\nname,x,y,Y\ngrey,0.313,0.329,50\n\n"
    "or cone contrasts (0.05 is 5 %):\n\nname,L,M,S\nL-M,0.05,-0.05,0"
)


def _listing(path: Path) -> str:
    targets = read_targets(path)
    lines = ["{}  {:g}  {:g}  {:g}".format(target.name, *target.values) for target in targets]
    return "\n".join([f"From {path.name}, in {targets[0].space}:", "", *lines])


class TargetsPanel(QGroupBox):
    def __init__(self, fields: Fields) -> None:
        super().__init__("Colours to find (optional)")
        self._fields, self._background = fields, Background(self)
        self._file: str | None = None
        self.box = widgets.text_box(QPlainTextEdit(), "Targets", editable=True)
        self.box.setPlaceholderText(EXAMPLE)
        self.box.textChanged.connect(self._typed)
        self.load, self.clear = button("&Load a file…", self._load), button("Clear", self._clear)
        methods = {name: name for name in (*METHODS, *plugins.installed())}
        self.method = fields.choice("search.method", methods, "adaptive")
        tolerance = fields.number(
            "search.tolerance", widgets.number(0.01, 100, 2, unit=" % in x, y and Y"), 1
        )
        self.background = fields.numbers("search.background", "for L,M,S or DKL: x y Y; or half of white")
        field, age = widgets.observer_boxes()
        cones = widgets.side_by_side(
            fields.number("search.field_degrees", field, 2), fields.number("search.age", age, 32)
        )
        rows = {"Method": self.method, "Tolerance": tolerance, "Background": self.background}
        form = Form({**rows, "Cones": widgets.panel(cones)})
        self.setLayout(column(self.box, row(self.load, self.clear, None), form, stretch=self.box))
        fields.edited.connect(self._fit_to_plan)

    def _typed(self) -> None:
        self._fields.draft.pasted = self.box.toPlainText()
        self._fields.edited.emit()

    def _load(self) -> None:
        if path := widgets.file_to_open(self, "Load targets", Path(self._file) if self._file else None):
            self._file = None  # so that it is read again
            self._fields.set("search.targets", str(path))

    def _clear(self) -> None:
        self._fields.draft.pasted = ""
        self._fields.set("search.targets", None)

    def _show(self, text: str) -> None:
        if text != self.box.toPlainText():
            with QSignalBlocker(self.box):
                self.box.setPlainText(text)

    def _fit_to_plan(self) -> None:
        def listed(text: str) -> None:
            if file == self._file:
                self._show(text)

        before, file = self._file, self._fields.draft.get("search.targets")
        self._file = file
        self.box.setReadOnly(bool(file))
        if not file:
            self._show(self._fields.draft.pasted)
        elif file != before:
            self._background.run(lambda: _listing(Path(file)), listed, listed)
