"""A plan's meter, and the real screen that it looks at."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from photopic.cli.terminal import out
from photopic.drivers.catalogue import DRIVERS, Driver, find_driver
from photopic.drivers.clock import Clock, SystemClock
from photopic.drivers.meter import Meter, MeterOptions
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.rig import emulated_meter
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.plan import Plan
from photopic.measure.scheduler import Rig
from photopic.solvers.arrays import Floats
from photopic.solvers.errors import InputError


@dataclass(frozen=True)
class OpenRig:
    rig: Rig
    setup: dict[str, Any]  # for the record
    spare_screen: int | None  # where live plots cannot disturb the meter


def attended() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def meter_driver(plan: Plan) -> Driver:
    """The plan's meter. A virtual rig has a CS-100A unless another is named."""
    return find_driver(plan.meter.name or "cs100a")


def check_meter(plan: Plan, *, needs_colour: bool) -> None:
    """All that can be checked without the hardware."""
    if needs_colour and not meter_driver(plan).colour:
        raise InputError(
            f"The {plan.meter.name} measures luminance alone, so it cannot find colours. "
            "Leave the targets out, or use a colorimeter."
        )
    meter_driver(plan)


def virtual_meter(
    plan: Plan,
    light: Callable[[], Floats],
    clock: Clock,
    rng: np.random.Generator,
    faults: Sequence[Fault] = (),
) -> Meter:
    return emulated_meter(light, clock, rng, plan.virtual.noise, plan.meter.name or "cs100a", faults)


def _let_user_aim(screen: PatchScreen, plan: Plan) -> None:
    message = (
        f"Aim the meter at the cross and focus it. Check that it is switched to {plan.meter.unit}. "
        "Darken the room, then press Enter. Esc stops."
    )
    screen.show_aiming_pattern(message)
    out.print(message)

    def wait_for_enter() -> None:
        sys.stdin.readline()
        screen.confirmed.set()

    threading.Thread(target=wait_for_enter, daemon=True).start()
    while not screen.confirmed.wait(0.1):
        if screen.escaped():
            raise KeyboardInterrupt


@contextmanager
def real_rig(plan: Plan) -> Iterator[OpenRig]:
    if not plan.meter.name:
        raise InputError(f"No meter is named. Choose one with --meter: {', '.join(DRIVERS)}.")
    clock = SystemClock()
    options = MeterOptions(**plan.meter.model_dump(exclude={"name", "ccmx"}))
    with closing(find_driver(plan.meter.name).make(options, clock)) as meter:
        about = meter.open()
        with closing(PatchScreen(plan.screen)) as screen:
            if attended():
                _let_user_aim(screen, plan)
            yield OpenRig(
                Rig(screen, meter, clock), {"meter": about, "screen": screen.about}, screen.spare_screen
            )
