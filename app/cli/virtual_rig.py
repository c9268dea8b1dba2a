"""A virtual display, an emulated meter and a virtual clock."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np

from photopic.cli.rigs import OpenRig, virtual_meter
from photopic.drivers.clock import VirtualClock
from photopic.drivers.virtual.display import load_display
from photopic.drivers.virtual.screen import VirtualScreen
from photopic.gui.launch import has_display
from photopic.measure.plan import Plan
from photopic.measure.record.model import Record
from photopic.measure.scheduler import Rig


@contextmanager
def virtual_rig(plan: Plan, earlier: Record | None = None, pace: float = 0.0) -> Iterator[OpenRig]:
    assert plan.virtual.display
    readings = earlier.readings if earlier else []
    clock = VirtualClock(max([time.time(), *(reading.time for reading in readings[-1:])]), pace)
    screen = VirtualScreen(load_display(plan.virtual.display), plan.screen.bits)
    rng = np.random.default_rng([plan.seed, 3, len(readings)])
    with closing(virtual_meter(plan, screen.light, clock, rng)) as meter:
        about = meter.open()
        about["model"] = f"emulated {about['model']}"
        setup = {"meter": about, "screen": {"name": f"virtual {plan.virtual.display}"}}
        yield OpenRig(Rig(screen, meter, clock), setup, 0 if has_display() else None)
