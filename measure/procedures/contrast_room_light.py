"""The light that the screen reflects, by the meter: black in the lit room, less black in the dark."""

from collections.abc import Callable
from typing import Any

import numpy as np

from photopic.measure.scheduler import RunStopped, Scheduler
from photopic.solvers.arrays import Code, Floats

REPEATS = 5
BLACK: Code = (0, 0, 0)


def meter_room_light(
    scheduler: Scheduler, white: Code, relative: bool, pedestal: float, lights_on: Callable[[], None]
) -> dict[str, Any]:
    """The record's result. The room starts dark, and `lights_on` returns once it is lit."""

    def read(code: Code, step: str) -> Floats:
        """What is too dark for the meter counts as no light."""
        return np.nan_to_num([scheduler.measure(code, step).xyY[2] for _ in range(REPEATS)])

    brightest, dark = read(white, "room-dark"), read(BLACK, "room-dark")
    if not brightest.mean() > 1.5 * dark.mean():
        raise RunStopped("The meter does not see the patches. Check that it is uncapped, and its aim.")
    lights_on()
    lit = read(BLACK, "room-lit")
    reflected, span = float(lit.mean() - dark.mean()), float(brightest.mean() - dark.mean())
    return {
        "method": "meter",
        "pedestal": pedestal,
        "luminance": reflected / span if relative else reflected,
        "share": reflected / span,
        "error": float(np.sqrt((lit.var(ddof=1) + dark.var(ddof=1)) / REPEATS)) / span,
    }
