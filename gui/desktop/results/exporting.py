"""Writing a calibration for another program."""

from functools import partial
from pathlib import Path
from typing import Any, cast

from PyQt5.QtGui import QStandardItemModel

from photopic.formats.exporting import FORMATS
from photopic.gui.desktop import widgets
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import Form, button, column, row
from photopic.measure.record.model import Record
from photopic.service.records.transfer import export, parse_chromaticity
from photopic.solvers.contrast.targets import TARGET_HELP
from photopic.solvers.errors import InputError

# For each format, its words and the end of the name that is proposed.
TITLES = {
    "ptb": ("Psychtoolbox: gamma table", "gamma.mat"),
    "ptb-text": ("Psychtoolbox: gamma table as text", "gamma.txt"),
    "ptb-cal": ("Psychtoolbox: cal file", "cal.mat"),
    "ptb-3d": ("Psychtoolbox: 3D table", "3d.mat"),
    "psychopy": ("PsychoPy: monitor file", "monitor.json"),
    "psychopy-ramp": ("PsychoPy: gamma ramp", "ramp.txt"),
    "ti3": ("ArgyllCMS: readings", "readings.ti3"),
    "argyll-cal": ("ArgyllCMS: gamma table", "gamma.cal"),
    "cube": (".cube: 3D table", "3d.cube"),
    "cube-1d": (".cube: gamma table", "gamma.cube"),
    "mcalibrator2": ("Mcalibrator2: folder of .lut files", "luts"),
    "readings": ("CSV: readings", "readings.csv"),
    "searches": ("CSV: the colours found", "colours.csv"),
    "bit-stealing": ("Bit-stealing table", "bit-stealing.csv"),
    "bit-stealing-paper": ("Bit-stealing table, by the paper's method", "bit-stealing-paper.csv"),
}
IN_COLOUR = {"ptb-cal", "ptb-3d", "ti3", "cube"}
BY_CHANNEL = {"bit-stealing", "bit-stealing-paper"}
AXES = {"": "Each channel", "grey": "Grey (R = G = B)"}
FITS = {"": "The record's own", "gog": "GOG", "gogo": "GOGO", "spline": "Spline"}


def _rows(text: str) -> int:
    if not text.isdecimal():
        raise InputError(f"The rows are a whole number, such as 1024, not '{text}'.")
    return int(text)


class ExportTab(Tab):
    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared, "The lines that load the file appear here.")
        self.format = widgets.choice({name: TITLES[name][0] for name in FORMATS})
        self.axis, self.fit = widgets.choice(AXES), widgets.choice(FITS)
        self.rows, self.white = (
            widgets.entry("the format's usual"),
            widgets.entry("for grey; such as 0.3127,0.329"),
        )
        self.target = widgets.entry("linear; or power:2.2, srgb, gsdf, ambient")
        self.target.setToolTip(TARGET_HELP)
        self._form = Form(
            {
                "Format": self.format,
                "Make linear": self.axis,
                "Rows": self.rows,
                "Keep x,y at": self.white,
                "Response": self.target,
                "Fit": self.fit,
            }
        )
        self.export = button("E&xport…", self._export, "main")
        self.setLayout(column(self._form, row(self.export, None), self.console, stretch=self.console))
        for box in (self.format, self.axis):
            box.currentIndexChanged.connect(self._offer)
        self._offer()

    def changed(self, record: Record) -> None:
        """The formats that the record cannot fill are greyed out."""
        super().changed(record)
        lacking = set(IN_COLOUR if self.colourless else ())
        lacking |= BY_CHANNEL if record.fit and not record.fit.has_channels else set()
        lacking |= {name for name in ("readings", "searches") if not getattr(record, name)}
        if record.scripted or (record.origin == "by-eye" and not record.fit):
            lacking |= set(FORMATS) - {"readings"}
        for place, name in enumerate(FORMATS):
            if item := cast(QStandardItemModel, self.format.model()).item(place):
                item.setEnabled(name not in lacking)
        usable = [name for name in FORMATS if name not in lacking]
        if usable and self.format.currentData() in lacking:
            self.format.setCurrentIndex(self.format.findData(usable[0]))
        self.export.setEnabled(bool(usable))
        self._form.enable(self.fit, refits := record.origin != "by-eye" and not record.scripted)
        if not refits:
            self.fit.setCurrentIndex(0)

    def _heeded(self) -> set[str]:
        options = set(FORMATS[self.format.currentData()].options)
        return options if self.axis.currentData() else options - {"white"}

    def _offer(self) -> None:
        fields = {"axis": self.axis, "size": self.rows, "white": self.white, "target": self.target}
        for option, field in fields.items():
            self._form.enable(field, option in self._heeded())

    def _options(self) -> dict[str, Any]:
        typed = {"size": self.rows.text(), "white": self.white.text(), "target": self.target.text()}
        given = {**typed, "axis": self.axis.currentData()}
        read = {"size": _rows, "white": parse_chromaticity}
        return {
            key: read.get(key, str)(given[key].strip())
            for key in self._heeded()
            if given.get(key, "").strip()
        }

    def _export(self) -> None:
        name = self.format.currentData()
        proposed = self.path.with_name(f"{self.path.stem}-{TITLES[name][1]}")
        if file := widgets.file_to_write(self, "Export", proposed):
            file = file if file.suffix else Path(f"{file}{proposed.suffix}")
            with self.console.guard():
                work = partial(
                    export, self.path, file, name, self.fit.currentData() or None, **self._options()
                )
                self.console.run(work, "Writing…")
