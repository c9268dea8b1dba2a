"""The light that the screen reflects. To a meter it is black in the lit room, less black in the dark."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from photopic.measure.record.model import Record, Step
from photopic.measure.record.results import ResultKey
from photopic.measure.scheduler import BLACK, RunStopped, Scheduler
from photopic.solvers.arrays import Code, Floats
from photopic.solvers.contrast.ambient import why_no_remap

DARK, LIT = Step("room-dark"), Step("room-lit")
REPEATS = 5


@dataclass(frozen=True)
class RoomLight:
    method: str  # meter, tableau or staircase
    pedestal: float
    luminance: float  # in the record's units
    share: float  # of the display's range
    error: float  # the standard error of that
    thresholds: list[float] | None = None  # by eye: in the dark, and in the light

    def why_no_remap(self) -> str | None:
        if self.share > 0:
            return why_no_remap(self.pedestal, self.share)
        seen = "Black read no brighter" if self.method == "meter" else "The threshold was no higher"
        return (
            f"{seen} with the lights on, so no reflected light was found, and the remap changes nothing. "
            "That is usual for a matt screen in a dim room."
        )

    def lines(self, relative: bool) -> Iterator[str]:
        absolute = "" if relative else f", or {self.luminance:.3g} cd/m²"
        yield (
            f"Reflected: {100 * self.share:.2g} ± {100 * self.error:.2g} % of the display's range"
            f"{absolute} ({self.method}; the remap's pedestal is {self.pedestal:g})"
        )
        if reason := self.why_no_remap():
            yield reason
        elif self.share < 2 * self.error:
            yield "That is within two standard errors of none, so the remap may do no good."


RESULT = ResultKey("room_light", RoomLight)


def measure(scheduler: Scheduler, white: Code, pedestal: float, lights_on: Callable[[], None]) -> RoomLight:
    """The room starts dark, and `lights_on` returns once it is lit."""

    def read(code: Code, step: Step) -> Floats:
        return np.array([scheduler.take(code, step).xyY[2] for _ in range(REPEATS)])

    brightest, dark = read(white, DARK), read(BLACK, DARK)
    if not brightest.mean() > 1.5 * dark.mean():
        raise RunStopped("The meter does not see the patches. Check that it is uncapped, and its aim.")
    lights_on()
    lit = read(BLACK, LIT)
    reflected, span = float(lit.mean() - dark.mean()), float(brightest.mean() - dark.mean())
    error = float(np.sqrt((lit.var(ddof=1) + dark.var(ddof=1)) / REPEATS)) / span
    luminance = reflected / span if scheduler.record.relative else reflected
    return RoomLight("meter", pedestal, luminance, reflected / span, error)


def lines(record: Record) -> Iterable[str]:
    return found.lines(record.relative) if (found := record.results.get(RESULT)) else ()
