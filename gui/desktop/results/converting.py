"""Between xyY and codes, and measuring the colour."""

from pathlib import Path
from typing import Any

from photopic.gui import theme
from photopic.gui.desktop import widgets
from photopic.gui.desktop.bench import Bench
from photopic.gui.desktop.command import Command
from photopic.gui.desktop.results.tab import Tab
from photopic.gui.desktop.widgets import button, column, row
from photopic.measure.record.model import Record

HINT = "Codes are those that reach the screen, through no gamma table."


def _colour(xyY: list[float | None]) -> str:
    parts = zip("xyY", xyY, (".4f", ".4f", ".5g"), strict=True)
    return "  ".join(f"{name} {value:{form}}" for name, value, form in parts if value is not None)


def _in_words(found: dict[str, Any]) -> str:
    lines = [f"{'Code':<11}{'  '.join(map(str, found['code']))}"]
    for key, name in (("target", "Wanted"), ("predicted", "Predicted"), ("measured", "Measured")):
        if found.get(key):
            lines.append(f"{name:<11}{_colour(found[key])}")
    if found.get("error") is not None:
        lines.append(f"{'Error':<11}{found['error']:.2f} %")
    if found["origin"] == "virtual":
        lines.append("\nThe display is virtual.")
    return "\n".join(lines + [f"\nWarning: {warning}" for warning in found["warnings"]])


class ConvertTab(Tab):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench, "The code and its colour appear here.")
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
        hint = theme.label(HINT, "hint")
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

    def _edited(self, *, from_code: bool) -> None:
        self._from_code = from_code
        self.measure.setText("&Measure this code" if from_code else "&Measure this colour")

    def _arguments(self) -> list[object]:
        given: list[object] = ["--xyY", *(box.value() for box in self.xyY)]
        if self._from_code:
            given = ["--code", *(int(box.value()) for box in self.code)]
        return ["convert", self.path, *given, "--json"]

    def _convert(self, *, from_code: bool) -> None:
        self._edited(from_code=from_code)
        with self.console.guard():
            self.console.follow(self.bench.start(self._arguments()), "Converting…", self._show)

    def _measure(self) -> None:
        with self.console.guard():
            command = self.bench.measure_for(self.record, [*self._arguments(), "--measure"])
            self.console.follow(command, "Measuring…", self._show)

    def _show(self, command: Command) -> None:
        if command.status:
            self.console.complain("It was not measured.")
            return
        found = command.json()
        from_code = not found["target"]
        boxes, values = (self.xyY, found["predicted"]) if from_code else (self.code, found["code"])
        for box, value in zip(boxes, values, strict=True):
            box.setValue(value or 0)
        self._edited(from_code=from_code)
        self.console.text.setPlainText(_in_words(found))
        if not found["in_gamut"]:
            self.console.complain("Out of gamut: the display cannot show that colour. This is the nearest.")
