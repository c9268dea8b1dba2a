"""What the first readings showed of the rig, and how the rest of the run allows for it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from photopic.measure.record.model import Record
from photopic.measure.record.results import ResultKey
from photopic.solvers.finding import Finding

MEMORY = "memory"
DIM_HUE = 0.02  # in x, y at 1 cd/m²
USUAL_WAIT = 3.0  # seconds: many meters and displays need up to this
DYNAMIC = (
    "Turn off dynamic contrast, local dimming and power saving on the monitor, adaptive brightness in the "
    "operating system, and any averaging in the meter."
)


@dataclass(frozen=True)
class Cure:
    """What frees a reading from the patches before it."""

    wait: float = 0.0  # seconds
    lead_in: int = 0  # readings of the same patch, which are not used


@dataclass(frozen=True)
class Noise:
    """Standard deviations of one reading. They are 0 where the rig is as quiet as meters usually are."""

    share: float = 0.0  # of its luminance
    floor: float = 0.0  # cd/m²
    hue: float = 0.0  # in x and y

    def difference(self, Y: float) -> float:
        """The most by which two readings of a luminance differ."""
        return 6 * math.hypot(self.share * Y, self.floor)

    def relative(self, Y: float) -> float:
        """As a share of a luminance."""
        return math.hypot(self.share, self.floor / max(Y, 1e-9))

    def hue_difference(self, Y: float) -> float:
        """And their x, y. Colorimeters are rough in dim light."""
        return 6 * self.hue + DIM_HUE / max(Y, 0.01)


@dataclass(frozen=True)
class Opening:
    memory: float = 0.0  # by how much mid-grey depended on the patches before it, as a share of itself
    cure: Cure | None = None
    noise: Noise = Noise()
    dark: list[str] = field(default_factory=list)  # channels
    refusal: Finding | None = None  # of the channels


RESULT = ResultKey("opening", Opening)
MISSED_MEMORY = ResultKey("missed_memory", float)  # as `Opening.memory`, but seen only in the ramps


def of(record: Record) -> Opening:
    return record.results.get(RESULT) or Opening()


def memory_finding(found: Opening) -> Finding:
    seen = f"A reading depends on the patches before it: mid-grey differed by {100 * found.memory:.2g} %."
    seen = seen if found.memory < 1 else "The readings lag behind the patches: mid-grey read like another."
    if not found.cure:
        message = f"{seen} Neither a longer wait nor a second reading cures that, so no table would hold."
        return Finding(
            MEMORY, message, f"{DYNAMIC} A very slow display needs a very long --settle.", "failed"
        )
    if found.cure.lead_in:
        cure = f"Each patch was therefore read {found.cure.lead_in + 1} times, and only the last is used."
    else:
        cure = f"Each patch was therefore shown for {found.cure.wait:g} s or more first."
    if not found.cure.lead_in and found.cure.wait <= USUAL_WAIT:
        return Finding(MEMORY, f"{seen} {cure}", f"For brief stimuli that may matter. {DYNAMIC}", "note")
    return Finding(MEMORY, f"{seen} {cure} The tables hold for steady pictures alone.", DYNAMIC)


def findings(record: Record) -> Iterator[Finding]:
    found = of(record)
    if missed := record.results.get(MISSED_MEMORY):
        message = (
            f"A reading depends on the patches before it, by about {100 * missed:.2g} % between black and "
            "white. That showed only in the ramps, so the tables are off by more than their error bars."
        )
        yield Finding(MEMORY, message, f"{DYNAMIC} Then run again.")
    elif found.memory:
        yield memory_finding(found)
    yield from filter(None, [found.refusal])
