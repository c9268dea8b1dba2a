"""Making a record of another program's measurements."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QDialog, QWidget

from photopic.formats.readers.imported import Hints
from photopic.gui import theme
from photopic.gui.desktop import widgets
from photopic.gui.desktop.console import Console
from photopic.gui.desktop.setup.draft import free_record, typed_path
from photopic.gui.desktop.widgets import Form, button, column, group, row
from photopic.service.records.transfer import import_measurements

OPTIONS = {
    "columns": "such as level,x,y,Y",
    "levels": "for a table that has none, such as 0:15:255",
    "scale": "of the levels, such as 255 or -1..1",
    "unit": "cd/m2, fL, watts or relative",
    "pick": "one of several calibrations or sheets",
}


class ImportDialog(QDialog):
    """It stays open after a refusal, which names the option to give."""

    imported = pyqtSignal(Path)

    def __init__(self, parent: QWidget, file: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import measurements")
        self._file = file
        self.record, self.console = widgets.entry(), Console(with_text=False)
        self.record.setText(str(free_record(file.parent, file.stem)))
        self.options = {name: widgets.entry(example) for name, example in OPTIONS.items()}
        options = group(
            "Only if they are asked for", Form({f"--{n}": box for n, box in self.options.items()})
        )
        self.go = button("&Import", self._import, "main")
        buttons = row(None, self.go, button("Cancel", self.reject))
        heading = theme.label(file.name, "heading")
        self.setLayout(
            column(heading, Form({"New record": self.record}), options, self.console, None, buttons)
        )
        self.resize(620, 400)

    def _import(self) -> None:
        def done(_: object) -> None:
            self.imported.emit(record)
            self.accept()

        record = typed_path(self.record.text().strip())
        hints = Hints(**{name: box.text().strip() or None for name, box in self.options.items()})
        if not self.console.busy:
            self.console.run(partial(import_measurements, self._file, record, hints), "Importing…", done)
