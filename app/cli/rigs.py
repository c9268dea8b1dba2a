"""Putting a screen, a meter and a clock together."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from photopic.cli.terminal import out
from photopic.drivers.catalogue import DRIVERS, MeterOptions, find_driver
from photopic.drivers.clock import SystemClock, VirtualClock
from photopic.drivers.virtual.display import load_display
from photopic.drivers.virtual.rig import emulated_meter
from photopic.drivers.virtual.screen import VirtualScreen
from photopic.gui.launch import has_display
from photopic.gui.patch_screen import PatchScreen
from photopic.measure.plan import Plan
from photopic.measure.record.model import Record
from photopic.measure.scheduler import Rig
from photopic.solvers.errors import InputError


@dataclass(frozen=True)
class OpenRig:
    rig: Rig
    setup: dict[str, Any]  # for the record
    spare_screen: int | None  # where live plots cannot disturb the meter


def attended() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


@contextmanager
def virtual_rig(plan: Plan, earlier: Record | None = None, pace: float = 0.0) -> Iterator[OpenRig]:
    assert plan.virtual.display
    readings = earlier.readings if earlier else []
    clock = VirtualClock(max([time.time(), *(reading.time for reading in readings[-1:])]), pace)
    screen = VirtualScreen(load_display(plan.virtual.display), plan.screen.bits)
    rng = np.random.default_rng([plan.seed, 3, len(readings)])
    with closing(emulated_meter(screen.light, clock, rng, plan.virtual.noise)) as meter:
        about = meter.open()
        about["model"] = f"emulated {about['model']}"
        setup = {"meter": about, "screen": {"name": f"virtual {plan.virtual.display}"}}
        yield OpenRig(Rig(screen, meter, clock), setup, 0 if has_display() else None)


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
    options = MeterOptions(**plan.meter.model_dump(exclude={"name"}))
    with closing(find_driver(plan.meter.name).make(options, clock)) as meter:
        about = meter.open()
        with closing(PatchScreen(plan.screen)) as screen:
            if attended():
                _let_user_aim(screen, plan)
            yield OpenRig(
                Rig(screen, meter, clock), {"meter": about, "screen": screen.about}, screen.spare_screen
            )
