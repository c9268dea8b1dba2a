"""A virtual display, an emulated meter and a virtual clock."""

import time
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from photopic.drivers.clock import VirtualClock
from photopic.drivers.screens.virtual import Conditions, VirtualScreen
from photopic.drivers.virtual.display import Display, display_names, load_display
from photopic.drivers.virtual.display_faults import with_faults
from photopic.drivers.virtual.faults import Fault
from photopic.drivers.virtual.measured_display import measured_display
from photopic.drivers.virtual.rig import emulated_meter
from photopic.formats.importing import recognise
from photopic.measure.files import read_bytes
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.plan import MeterSettings, VirtualSettings
from photopic.measure.record.model import Reading, as_samples
from photopic.measure.record.store import is_record, open_record
from photopic.measure.scheduler import Rig
from photopic.service.rig.meters import with_correction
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
        return measured_display(as_samples(readings), f"made from the readings in {path.name}")
    except InputError as error:
        raise InputError(
            f"{path} cannot be a virtual display: {str(error).rstrip('.')}. "
            "If it needs options, `photopic import` it first and name the record."
        ) from None


def virtual_display(
    virtual: VirtualSettings,
    conditions: Conditions = Conditions(),  # noqa: B008  (it is frozen)
) -> tuple[Display, Conditions]:
    return with_faults(find_display(str(virtual.display)), conditions, virtual.faults)


def virtual_rig(
    virtual: VirtualSettings,
    meter: MeterSettings,
    seed: int,
    earlier: Sequence[Reading] = (),
    pace: float = 0.0,
    conditions: Conditions = Conditions(),  # noqa: B008  (it is frozen)
    faults: Sequence[Fault] = (),
) -> Rig:
    """Its meter is not yet open. Its clock and its noise go on from the `earlier` readings."""
    clock = VirtualClock(max([time.time(), *(reading.time for reading in earlier[-1:])]), pace)
    display, conditions = virtual_display(virtual, conditions)
    screen = VirtualScreen(display, clock, conditions, seed + len(earlier))
    rng = np.random.default_rng([seed, 3, len(earlier)])
    emulated = emulated_meter(screen.light, clock, rng, virtual.noise, meter.name or "cs100a", faults)
    return Rig(screen, with_correction(emulated, meter.ccmx), clock)
