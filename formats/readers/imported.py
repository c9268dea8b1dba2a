"""What every reader is given, and what it returns."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

from photopic.drivers.meter import Quality
from photopic.measure.measurements.ramps import MIXED, RAMP
from photopic.measure.record.model import Reading, Step
from photopic.solvers.arrays import Floats, as_triple
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.search.result import SearchResult
from photopic.solvers.spectra import Spectrum

MOST_READINGS = 200_000
UNDER_IDENTITY = "Measure with no curves loaded."
ONE_CHANNEL = "If it is one channel's, use its table for that channel alone."
SPECTRA_ALONE = (
    "it holds only spectra with no levels, such as those of the primaries, and no ramp. Import a file with "
    "readings at four or more levels"
)
FINISHED = (
    "it is a finished look-up table, which holds no readings. Import the measurements that it was made from"
)
MODEL = (
    "it is a finished display model, with gammas or curves that were fitted, and holds no ramp of readings. "
    "Import the measurements that it was made from"
)
PRIMARIES = (
    "it holds only the primaries at full drive, and no ramp. Import a file with readings at four or more "
    "levels, from black to full drive"
)


class NoRamp(InputError):
    """A table with no levels, no readings or too few rows. It may be a list of targets."""


class OtherKind(NoRamp):
    """What is known to be something else than a ramp, so that no flag would help."""


@dataclass(frozen=True)
class Hints:
    """What a user says of a file that does not say it itself. Each is a flag of `photopic import`."""

    columns: str | None = None
    levels: str | None = None
    scale: str | None = None
    unit: str | None = None
    pick: str | None = None

    def allow(self, kind: str, *names: str) -> None:
        """A flag that would be ignored is refused."""
        for name, value in asdict(self).items():
            if value is not None and name not in names:
                raise InputError(f"--{name} does not apply to {kind}. Leave it out")


@dataclass(frozen=True)
class Imported:
    kind: str  # of file, in words
    readings: list[Reading]
    meter: str = "unknown"
    date: str = "unknown"
    notes: list[str] = field(default_factory=list)  # how the file was understood
    warnings: list[Finding] = field(default_factory=list)
    bits: int = 8
    relative: bool = False  # the unit of luminance is not known
    display: str = "unknown"
    searches: list[SearchResult] = field(default_factory=list)


def as_readings(drive: Floats, xyY: Floats, spectra: Sequence[Spectrum | None] = ()) -> list[Reading]:
    if len(drive) > MOST_READINGS:
        raise InputError(f"it has more than the limit of {MOST_READINGS:,} readings. Average its repeats")

    def step(levels: list[float]) -> Step:
        return RAMP if levels.count(0) >= 2 or min(levels) == max(levels) else MIXED

    return [
        Reading(as_triple(levels), as_triple(colour), Quality.OK, step(levels), spectrum=spectrum)
        for levels, colour, spectrum in zip(
            drive.tolist(), xyY.tolist(), spectra or [None] * len(drive), strict=True
        )
    ]


def picked(names: Sequence[str], pick: str | None, default: int | None, what: str) -> tuple[int, list[str]]:
    """The place of the one that --pick names, or numbers from 1. And a note, if there was a choice."""
    listed = "; ".join(f"{place}: {name}" for place, name in enumerate(names, 1))
    lower = [name.lower() for name in names]
    if pick is None and default is not None:
        place = default
    elif pick is None:
        raise InputError(f"it holds {len(names)} {what}s. Choose one with --pick ({listed})")
    elif lower.count(pick.lower()) == 1:
        place = lower.index(pick.lower())
    elif pick.isdecimal() and 1 <= int(pick) <= len(names):
        place = int(pick) - 1
    else:
        raise InputError(f"it holds no {what} '{pick}'. Give --pick one of these numbers ({listed})")
    if len(names) < 2:
        return place, []
    chosen = f"This is number {place + 1} ({names[place]})"
    return place, [f"It holds {len(names)} {what}s. {chosen}; --pick takes another."]
