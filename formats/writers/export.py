"""What every writer is given, and what it gives back."""

from dataclasses import dataclass
from pathlib import Path

from photopic.measure.record.model import Record
from photopic.solvers.characterisation import Characterisation

ORIGINS = {
    "measured": "measured",
    "virtual": "VIRTUAL display and emulated meter: not a real measurement",
    "imported": "imported",
    "by-eye": "BY EYE: relative luminance, with no meter",
}


@dataclass(frozen=True)
class Export:
    source: Path
    record: Record
    fit: Characterisation
    warnings: list[str]
    out: Path
    size: int = 256
    axis: str = "channels"

    def provenance(self) -> dict[str, str]:
        return {
            "record": self.source.name,
            "date": self.record.created,
            "origin": ORIGINS[self.record.origin],
            "meter": str(self.record.setup.get("meter", {}).get("model", "unknown")),
            "fit": ", ".join(f"{name} {ramp.method}" for name, ramp in self.fit.ramps.items()),
            "axis": self.axis,
            "warnings": " ".join(self.warnings),
        }


@dataclass(frozen=True)
class Written:
    content: bytes
    usage: list[str]  # the lines that load it
