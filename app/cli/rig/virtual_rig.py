"""A virtual display, an emulated meter and a virtual clock."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

import numpy as np

from photopic.cli.rig.rigs import OpenRig, meter_driver, virtual_meter
from photopic.drivers.clock import VirtualClock
from photopic.drivers.virtual.display import Display, display_names, load_display
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.measured_display import MeasuredDisplay
from photopic.drivers.virtual.screen import Conditions, VirtualScreen
from photopic.formats.importing import recognise
from photopic.gui.launch import has_display
from photopic.measure.files import read_bytes
from photopic.measure.plan import Plan
from photopic.measure.record.model import Record, as_samples
from photopic.measure.record.store import is_record, open_record
from photopic.measure.results.analysis import FITTED_STEPS
from photopic.measure.scheduler import Rig
from photopic.solvers.errors import InputError


@cache
def find_display(name: str) -> Display:
    """A virtual display by its name, or one made from a record or any file that can be imported."""
    if name in display_names() or not (Path(name).suffix or Path(name).exists()):
        return load_display(name)
    path = Path(name)
    try:
        readings = (
            open_record(path).in_steps(*FITTED_STEPS)
            if is_record(path)
            else recognise(read_bytes(path)).readings
        )
        return MeasuredDisplay(as_samples(readings), f"made from the readings in {path.name}")
    except InputError as error:
        raise InputError(
            f"{path} cannot be a virtual display: {str(error).rstrip('.')}. "
            "If it needs options, `photopic import` it first and name the record."
        ) from None


@contextmanager
def virtual_rig(
    plan: Plan,
    earlier: Record | None = None,
    pace: float = 0.0,
    conditions: Conditions | None = None,
    faults: Sequence[Fault] = (),
) -> Iterator[OpenRig]:
    assert plan.virtual.display
    readings = earlier.readings if earlier else []
    clock = VirtualClock(max([time.time(), *(reading.time for reading in readings[-1:])]), pace)
    screen = VirtualScreen(
        find_display(plan.virtual.display), plan.screen.bits, clock, conditions or Conditions()
    )
    rng = np.random.default_rng([plan.seed, 3, len(readings)])
    with closing(virtual_meter(plan, screen.light, clock, rng, faults)) as meter:
        about = meter.open()
        about["model"] = f"emulated {about['model']}"
        setup = {"meter": about, "screen": {"name": f"virtual {Path(plan.virtual.display).name}"}}
        rig = Rig(screen, meter, clock, by_hand=meter_driver(plan).by_hand)
        yield OpenRig(rig, setup, 0 if has_display() else None)
