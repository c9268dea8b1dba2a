"""What every reader returns."""

from dataclasses import dataclass, field

from photopic.measure.record.model import Reading
from photopic.solvers.arrays import Floats, as_triple


@dataclass(frozen=True)
class Imported:
    kind: str  # of file, in words
    readings: list[Reading]
    meter: str = "unknown"
    date: str = "unknown"
    notes: list[str] = field(default_factory=list)  # how the file was understood
    warnings: list[str] = field(default_factory=list)


def as_readings(drive: Floats, xyY: Floats) -> list[Reading]:
    def step(levels: Floats) -> str:
        lit = levels[levels > 0]
        return "ramp" if len(lit) < 2 or (len(lit) == 3 and lit.min() == lit.max()) else "mixed"

    return [
        Reading(as_triple(d), as_triple(colour), step=step(d)) for d, colour in zip(drive, xyY, strict=True)
    ]
