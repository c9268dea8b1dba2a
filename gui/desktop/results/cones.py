"""From cone contrasts and DKL to codes, and borrowing the spectra that they rest on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from photopic.formats.text.cones import AXES
from photopic.gui.desktop import widgets
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.setup.fields import numbers_in
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import button, column, row
from photopic.gui.sizing import Paragraph
from photopic.measure.cones.primaries import BORROWED
from photopic.measure.cones.sources import can_be_coloured
from photopic.measure.plan import SearchSettings
from photopic.measure.record.model import Record
from photopic.service.caller import Caller
from photopic.service.flags import Flags
from photopic.service.records.borrowing import borrow
from photopic.service.records.converting import Converted, convert
from photopic.solvers.arrays import as_triple
from photopic.solvers.search.result import Target

NO_CONES = "Cones need a calibration of red, green and blue, made with a meter."
PHOTOMETER = "This record holds luminance alone. Borrow the spectra of its primaries first."
FROM_XYZ = "With no spectra, cones are estimated from XYZ, and rods and melanopsin are unknown."


class ConesTab(Tab):
    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared, "The code appears here, with its contrast for cones, rods and melanopsin.")
        self.space = widgets.choice({"cones": "Cone contrast", "DKL": "DKL"})
        self.space.setAccessibleName("Space")
        self.space.currentIndexChanged.connect(self._name_axes)
        self.values = [widgets.number(-999, 999, 2, unit=" %") for _ in range(3)]
        self.field, self.age = widgets.observer_boxes()
        self.background = widgets.entry("Background: x y Y, or half of white")
        self.background.setAccessibleName("Background")
        self.to_code = button("Find its co&de", self._convert)
        self.measure = button("&Measure it", self._measure)
        self.borrow = button("&Borrow spectra…", self._borrow)
        self.give_up = button("Give them up", self._give_up)
        self.pick, self.source = widgets.entry("Which, if the file has several"), Paragraph(role="hint")
        self.pick.setAccessibleName("Which calibration of the file")
        self._name_axes()
        self.setLayout(
            column(
                widgets.side_by_side(self.space, *self.values),
                row(self.background, self.field, self.age, stretch=self.background),
                row(self.to_code, self.measure, None),
                self.console,
                self.source,
                row(self.borrow, self.pick, self.give_up),
                stretch=self.console,
            )
        )

    def _name_axes(self) -> None:
        for box, name in zip(self.values, AXES[self.space.currentData()].split(", "), strict=True):
            box.setPrefix(f"{name}  ")
            box.setAccessibleName(name)

    def opened(self, path: Path, record: Record) -> None:
        super().opened(path, record)
        planned = {**SearchSettings().model_dump(), **record.plan.get("search", {})}
        self.background.setText(" ".join(map(str, planned["background"] or [])))
        self.field.setValue(planned["field_degrees"])
        self.age.setValue(planned["age"])

    def changed(self, record: Record) -> None:
        super().changed(record)
        fit, borrowed = record.fit, record.results.get(BORROWED)
        coloured = not self.colourless
        possible = coloured or (fit is not None and can_be_coloured(fit))
        own = possible and any(one.spectrum for one in record.readings)
        for part in (self.to_code, self.measure):
            part.setEnabled(coloured or bool(possible and borrowed))
        for lending in (self.borrow, self.pick):
            lending.setEnabled(possible and record.status != "running")
        self.give_up.setVisible(bool(borrowed))
        if borrowed:
            self.source.setText(f"The spectra are borrowed from {borrowed.source}.")
        elif own:
            self.source.setText("The record has spectra of its own.")
        else:
            self.source.setText(FROM_XYZ if coloured else PHOTOMETER if possible else NO_CONES)

    def _work(self) -> Callable[[Flags | None, Caller], Converted]:
        wanted = Target("", as_triple([box.value() / 100 for box in self.values]), self.space.currentData())
        viewing = {
            "background": numbers_in(self.background.text()),
            "field_degrees": self.field.value(),
            "age": self.age.value(),
        }
        return partial(convert, self.path, wanted, viewing=viewing)

    def _convert(self) -> None:
        self.console.run(partial(self._work(), None, Caller()), "Converting…")

    def _measure(self) -> None:
        with self.console.guard():
            self.console.follow(self.shared.measure_for(self.record, self._work()), "Measuring…")

    def _borrow(self) -> None:
        if source := widgets.file_to_open(self, "Borrow the primaries' spectra from", self.path):
            self.console.run(
                partial(borrow, self.path, source, self.pick.text().strip() or None), "Reading the spectra…"
            )

    def _give_up(self) -> None:
        self.console.run(partial(borrow, self.path, None), "Giving up the spectra…")
