"""Between xyY and codes, and measuring the colour."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from photopic.formats.report.section import unit_of
from photopic.formats.text.lines import Text, section
from photopic.gui.desktop import widgets
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.state import SharedState
from photopic.gui.desktop.widgets import button, column, row
from photopic.gui.sizing import Paragraph
from photopic.measure.record.model import Record
from photopic.service.caller import Caller
from photopic.service.flags import Flags
from photopic.service.records.converting import Converted, convert
from photopic.solvers.arrays import as_code, as_triple
from photopic.solvers.search.result import Target

HINT = "Codes are those that reach the screen, through no gamma table."
NO_COLOUR = " This record has no model of colour, so it gives only a code's luminance."


@dataclass(frozen=True)
class WithError:
    converted: Converted

    def lines(self) -> Text:
        yield from self.converted.lines()
        record = self.converted.record
        # A calibration by eye has none, nor has one from the first format.
        if (fit := record.fit) and all(ramp.curve.error is not None for ramp in fit.ramps.values()):
            error = float(fit.uncertainty(np.divide(self.converted.found.code, record.top)))
            yield from section(
                "Standard error of the predicted Y",
                [f"{error:.2g} {unit_of(record)}. The meter's own scale error comes on top."],
            )


class ConvertTab(Tab):
    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared, "The code and its colour appear here.")
        self.xyY = [
            widgets.number(0, 1, 4, "x  "),
            widgets.number(0, 1, 4, "y  "),
            widgets.number(0, 1e5, 3, "Y  "),
        ]
        self.code = [widgets.number(0, 255, 0, f"{name}  ") for name in "RGB"]
        for box in self.xyY[:2]:
            box.setSingleStep(0.005)
        self.to_code = button("Find its co&de", lambda: self._convert(from_code=False))
        self.to_colour = button("&Predict its colour", lambda: self._convert(from_code=True))
        self.measure = button("&Measure this colour", self._measure)
        self._from_code = False
        for box in (*self.xyY, *self.code):
            box.valueChanged.connect(lambda _, box=box: self._edited(from_code=box in self.code))
        rows = widgets.side_by_side(*self.xyY, self.to_code), widgets.side_by_side(*self.code, self.to_colour)
        self.hint = hint = Paragraph(HINT, "hint")
        self.setLayout(
            column(*rows, row(hint, self.measure, stretch=hint), self.console, stretch=self.console)
        )

    def opened(self, path: Path, record: Record) -> None:
        super().opened(path, record)
        self.xyY[2].setSuffix(" of white" if record.relative else " cd/m²")
        for box in self.code:
            box.setMaximum(record.top)
            box.setValue(record.top // 2)
        half = record.fit.white / 2 if record.fit else 50
        for box, value in zip(self.xyY, (0.3127, 0.329, float(f"{half:.2g}")), strict=True):  # D65
            box.setValue(value)
        self._edited(from_code=not (record.fit and record.fit.gamut))

    def changed(self, record: Record) -> None:
        super().changed(record)
        for part in (*self.xyY, self.to_code):
            part.setVisible(not self.colourless)
        self.hint.setText(HINT + NO_COLOUR * self.colourless)
        if self.colourless:
            self._edited(from_code=True)

    def _edited(self, *, from_code: bool) -> None:
        self._from_code = from_code
        self.measure.setText("&Measure this code" if from_code else "&Measure this colour")

    def _work(self) -> Callable[[Flags | None, Caller], WithError]:
        path, code = self.path, as_code([int(box.value()) for box in self.code])
        asked = code if self._from_code else Target("", as_triple([box.value() for box in self.xyY]))
        return lambda flags, caller: WithError(convert(path, asked, flags, caller))

    def _convert(self, *, from_code: bool) -> None:
        self._edited(from_code=from_code)
        self.console.run(partial(self._work(), None, Caller()), "Converting…", self._show)

    def _measure(self) -> None:
        with self.console.guard():
            self.console.follow(self.shared.measure_for(self.record, self._work()), "Measuring…", self._show)

    def _show(self, result: WithError) -> None:
        found = result.converted.found
        from_code = not found.target
        boxes, values = (self.xyY, found.predicted) if from_code else (self.code, found.code)
        for box, value in zip(boxes, np.nan_to_num(values), strict=True):
            box.setValue(value)
        self._edited(from_code=from_code)
        if not found.in_gamut:
            self.console.complain("Out of gamut: the display cannot show that colour. This is the nearest.")
