"""What every writer is given, and what it gives back."""

from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import numpy as np

from photopic.measure.cones.primaries import BORROWED
from photopic.measure.record.model import Record
from photopic.measure.results.viewing import viewing
from photopic.solvers.arrays import Floats
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.targets import target_table
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding

ORIGINS = {
    "measured": "measured",
    "virtual": "VIRTUAL display and emulated meter: not a real measurement",
    "imported": "imported",
    "by-eye": "BY EYE: relative luminance, with no meter",
}
FINE = 4097  # rows of a table that is interpolated


def one_line(text: str) -> str:
    """Text that cannot end a comment or a quoted value. Octave and MATLAB agree only on ASCII."""
    words = "".join(letter if letter.isprintable() else " " for letter in text).split()
    return " ".join(words).replace('"', "'").replace("²", "2").encode("ascii", "backslashreplace").decode()


def display_name(record: Record) -> str:
    setup = record.setup
    screen = {} if record.painted else setup.get("screen", {})  # a painter does not know its display's name
    return str(screen.get("name") or setup.get("source", {}).get("display") or "unknown")


def meter_name(record: Record) -> str:
    return "none" if record.origin == "by-eye" else str(record.setup.get("meter", {}).get("model", "unknown"))


@dataclass(frozen=True)
class Export:
    source: Path
    record: Record
    fit: Characterisation
    warnings: list[Finding]
    out: Path
    size: int | None = None  # each format has its own default
    axis: str = "channels"
    target: str = "linear"
    room_light: float | None = None
    white: tuple[float, float] | None = None  # a chromaticity for the grey axis to keep

    @property
    def deep(self) -> bool:
        """Whether the codes have more bits than a video card sends, and so travel encoded in its pixels."""
        return self.record.bits > 10

    def rows(self, default: int = 256) -> int:
        return default if self.size is None else self.size

    def table(self, size: int | None = None) -> Floats:
        """The gamma table as it was asked for."""
        size = size or self.rows()
        if self.white is None:
            return self.plain_table(self.axis, size)
        linear = self.fit.gamma_table(size, self.axis, self.white)
        if self.target == "linear":
            return linear
        if self.target.lower().startswith(("gsdf", "ambient")):
            raise InputError("--white lowers the luminance of white, which this --target rests on. Give one.")
        fine, shares = self.fit.gamma_table(FINE, self.axis, self.white), self.shares(np.linspace(0, 1, size))
        return np.column_stack([np.interp(shares, np.linspace(0, 1, FINE), column) for column in fine.T])

    def plain_table(self, axis: str, size: int | None = None) -> Floats:
        """For each channel alone, or for R = G = B, whatever the axis and white that were asked for."""
        seen = viewing(self.record, self.room_light)
        return target_table(self.fit, size or self.rows(), axis, self.target, seen)

    def shares(self, inputs: Floats) -> Floats:
        """The share of the range above black that the target asks for at each input (0..1)."""
        column, curve = max(enumerate(self.fit.table_curves()), key=lambda pair: pair[1].span)
        light = curve(self.plain_table("channels", FINE)[:, column])
        return np.asarray(np.interp(inputs, np.linspace(0, 1, FINE), light / curve.span))

    def provenance(self) -> dict[str, str]:
        origin = ORIGINS[self.record.origin]
        origin += " through a painter's window, with whatever table was loaded there" * self.record.painted
        if source := self.record.setup.get("source"):
            origin += f" from {source['name']} (measured: {source['date']})"
        lent = self.record.results.get(BORROWED)
        room = "" if self.room_light is None else f", with a room light of {self.room_light:g}"
        return {
            "software": f"Photopic {version('photopic')}",
            "record": self.source.name,
            "date": self.record.created,
            "origin": origin,
            "meter": meter_name(self.record),
            "fit": ", ".join(f"{name} {ramp.method}" for name, ramp in self.fit.ramps.items()),
            "axis": self.axis + (" at x = {:g}, y = {:g}".format(*self.white) if self.white else ""),
            "target": self.target + room,
            **({"spectra": f"borrowed from {lent.source}"} if lent else {}),
            "unit": "share of white" if self.record.relative else "cd/m²",
            "warnings": " ".join(map(str, self.warnings)),
        }

    def comments(self, mark: str) -> list[str]:
        return [f"{mark}{key}: {one_line(text)}" for key, text in self.provenance().items() if text]


@dataclass(frozen=True)
class Written:
    content: bytes | dict[str, bytes]  # one file, or the files of a folder by name
    usage: list[str]  # the lines that load it
    warnings: list[Finding] = field(default_factory=list)  # about this format alone


def number_rows(values: Floats, pattern: str = "{:.8f}") -> list[str]:
    return [" ".join(map(pattern.format, row)) for row in values.tolist()]


def text_bytes(lines: list[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()
