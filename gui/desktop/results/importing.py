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
from photopic.gui.sizing import FileName
from photopic.service.records.transfer import import_measurements

READS = (
    "Photopic reads the files of ArgyllCMS, Mcalibrator2, Psychtoolbox, BrainardLab, MGL, PsychoPy, HRL and "
    "HCFR, and tables of readings or spectra as text, in a spreadsheet or in a MATLAB file."
)
OPTIONS = {
    "columns": "such as level,x,y,Y",
    "levels": "for a table that has none, such as 0:15:255; or a file of them",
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
        (heading := FileName("heading")).setText(file.name)
        name = Form({"New record": self.record})
        body = column(heading, theme.label(READS, "hint"), name, options, self.console, None)
        widgets.lay_out_dialog(self, body, buttons, 85, 29)

    def _import(self) -> None:
        def done(_: object) -> None:
            self.imported.emit(record)
            self.accept()

        record = typed_path(self.record.text().strip())
        hints = Hints(**{name: box.text().strip() or None for name, box in self.options.items()})
        if not self.record.text().strip():
            self.console.complain("The new record has no name. Give it one, such as old.h5.")
        elif not self.console.busy:
            self.console.run(partial(import_measurements, self._file, record, hints), "Importing…", done)
